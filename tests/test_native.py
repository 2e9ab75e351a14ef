"""Compiled objectives."""

import ctypes
import importlib
import subprocess
import sys
import threading
import time
from functools import partial
from pathlib import Path

import cffi
import numba
import pytest
from helpers import BOX, assert_same
from scipy import LowLevelCallable

import cyswarm

run = partial(cyswarm.minimize, bounds=BOX, method="sgpso", maxiter=20, rng=1)
PLAIN = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_int, ctypes.POINTER(ctypes.c_double))
WITH_DATA = ctypes.CFUNCTYPE(ctypes.c_double, *PLAIN._argtypes_, ctypes.c_void_p)


def cone(n, x):
    value = abs(x[0] - 1) + abs(x[n - 1])
    x[0] = 99.0  # the array is the objective's to change
    return value


@pytest.mark.parametrize("extra", [{}, {"threads": 2}, {"workers": 2}])
def test_numba_ctypes_and_cffi(extra):
    compiled = numba.cfunc("float64(intc, CPointer(float64))")(cone)
    pointer = cffi.FFI().cast("double (*)(int, double *)", compiled.address)
    for features in ({}, {"constraints": lambda x: x[1], "integrality": [0, 0, 1], "polish": True}):
        expected = run(lambda x: cone(3, x), **features)
        for fun in (compiled, compiled.ctypes, LowLevelCallable(compiled.ctypes), pointer):
            assert_same(run(fun, **features, **extra), expected)


def test_user_data():
    offset = ctypes.c_double(7)
    fun = WITH_DATA(lambda n, x, data: cone(n, x) + ctypes.c_double.from_address(data).value)
    wrapped = LowLevelCallable(fun, ctypes.cast(ctypes.pointer(offset), ctypes.c_void_p))
    assert_same(run(wrapped), run(lambda x: cone(3, x) + 7))


@pytest.mark.parametrize("threads", [None, 2])
def test_threads_only_on_request(threads):
    seen = set()
    fun = PLAIN(lambda n, x: seen.add(threading.get_ident()) or time.sleep(0.001) or 0.0)
    run(fun, threads=threads, maxiter=2)
    assert len(seen) == (threads or 1)


def test_other_signatures_are_refused():
    unary = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(abs)
    for fun in (unary, LowLevelCallable(unary)):
        with pytest.raises(TypeError, match=r"got 'double \(double\)'"):
            run(fun)
    with pytest.raises(ValueError, match="null"):
        run(PLAIN())


def test_cython_through_the_pxd(tmp_path, monkeypatch):
    (tmp_path / "compiled_cone.pyx").write_text(
        "# cython: language_level=3\n"
        "from cyswarm.objective cimport wrap, wrap_batch\n"
        "cdef double cone(int n, double* x) noexcept nogil:\n"
        "    return abs(x[0] - 1) + abs(x[n - 1])\n"
        "cdef void cones(int count, int n, double* x, double* values) noexcept nogil:\n"
        "    cdef int i\n"
        "    for i in range(count):\n"
        "        values[i] = cone(n, x + i * n)\n"
        "objectives = wrap(cone), wrap_batch(cones)\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(Path(cyswarm.__file__).parents[1]))
    command = [sys.executable, "-m", "Cython.Build.Cythonize", "-i", "compiled_cone.pyx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    monkeypatch.syspath_prepend(tmp_path)
    for objective in importlib.import_module("compiled_cone").objectives:
        assert_same(run(objective), run(lambda x: cone(3, x)))
