"""Optimizers of real variables."""

from .general_optimizer import GeneralOptimizerPSO
from .global_best import GlobalBestPSO
from .local_best import LocalBestPSO

__all__ = ["GeneralOptimizerPSO", "GlobalBestPSO", "LocalBestPSO"]
