"""Reads the official shifts and matrices of CEC 2005 from the user's folder."""

import codecs
import os

import numpy as np

from .._base import checks
from .._base.types import Floats, PathLike

# The stems of the shift's file and the matrix's.
FILES = {
    "shifted_sphere": ("sphere_func_data", None),
    "shifted_schwefel_1_2": ("schwefel_102_data", None),
    "shifted_rotated_elliptic": ("high_cond_elliptic_rot_data", "elliptic"),
    "shifted_noisy_schwefel_1_2": ("schwefel_102_data", None),
    "shifted_rosenbrock": ("rosenbrock_func_data", None),
    "shifted_rotated_griewank": ("griewank_func_data", "griewank"),
    "shifted_rotated_ackley": ("ackley_func_data", "ackley"),
    "shifted_rotated_rastrigin": ("rastrigin_func_data", "rastrigin"),
}

_REMEDY = (
    "give the folder of the official text files (github.com/P-N-Suganthan/CEC2005) and a dim "
    "they cover, such as 10, 30 or 50, or leave cec2005 out for seeded instances"
)


def read(folder: PathLike, name: str, dim: int) -> tuple[Floats, Floats | None]:
    """The shift and the matrix of one function."""
    if not isinstance(folder, (str, os.PathLike)):
        raise TypeError(f"cec2005 must be the path of a folder, got {checks.brief(folder)}")
    shift_stem, matrix_stem = FILES[name]
    shift = _block(folder, f"{shift_stem}.txt", 1, dim)[0]
    if matrix_stem is None:
        return shift, None
    return shift, _block(folder, f"{matrix_stem}_M_D{dim}.txt", dim, dim)


def _block(folder: PathLike, file: str, rows: int, columns: int) -> Floats:
    path = os.path.join(os.path.expanduser(folder), file)
    where = f"cec2005={os.fspath(folder)!r}"
    if not os.path.isfile(path):
        raise FileNotFoundError(f"{where} has no {file}; {_REMEDY}")
    problem = f"{where}: {file} does not hold {rows} x {columns} finite numbers; {_REMEDY}"
    with open(path, "rb") as raw:
        is_wide = raw.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    try:
        with open(path, encoding="utf-16" if is_wide else "utf-8-sig") as text:
            block = np.array([line.split()[:columns] for line in text if line.strip()], float)
    except ValueError as error:
        raise ValueError(problem) from error
    if block.shape != (rows, columns) or not np.isfinite(block).all():
        raise ValueError(problem)
    return block
