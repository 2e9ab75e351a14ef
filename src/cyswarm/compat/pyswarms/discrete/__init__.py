"""The optimizer of bits."""

from .binary import BinaryPSO

__all__ = ["BinaryPSO"]
