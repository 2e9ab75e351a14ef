"""What needs a process of its own: signals, forks, the choice of build, the import."""

import os
import subprocess
import sys

import pytest

from cyswarm._core import SIMD, core

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and fork")


def python(code, cwd=None, **environment):
    command = [sys.executable, "-c", "import cyswarm\nfrom cyswarm.benchmarks import get\n" + code]
    env = {**os.environ, **environment}
    done = subprocess.run(command, env=env, cwd=cwd, capture_output=True, text=True, timeout=100)
    assert done.returncode == 0, done.stderr
    return done.stdout


@posix
@pytest.mark.parametrize("problem", ["get('rastrigin', 30)", "get('ackley', 500, rotate=1)"])
def test_ctrl_c_in_the_compiled_loop(problem):
    """The delay is taken in processor time, which other processes do not stretch."""
    code = f"""
import signal, time
signal.signal(signal.SIGPROF, signal.default_int_handler)
problem = {problem}
signal.setitimer(signal.ITIMER_PROF, 0.4)
started = time.process_time()
try:
    cyswarm.minimize(problem, method="pso", n_particles=10_000, maxiter=10**9, threads=1)
except KeyboardInterrupt as error:
    print(time.process_time() - started - 0.4, error.result.fun == problem(error.result.x))
"""
    delay, consistent = python(code, OPENBLAS_NUM_THREADS="1").split()
    assert float(delay) < 0.2
    assert consistent == "True"


@posix
def test_forked_child_does_not_hang():
    code = """
import os, signal
run = lambda: cyswarm.minimize(get("sphere", 9), method="pso", maxiter=20, threads=2, rng=1).fun
expected = run()
if os.fork() == 0:
    signal.alarm(20)
    os._exit(run() != expected)
print(os.wait()[1])
"""
    assert python(code) == "0\n"


@pytest.mark.skipif(SIMD != "avx2", reason="compares the AVX2 build with the baseline")
def test_the_builds_differ_by_rounding_only():
    code = """
cyswarm.show_config()
for problem in cyswarm.benchmarks.suite("zou", 7).values():
    print(cyswarm.minimize(problem, method="sgpso", maxiter=5, rng=1).fun)
"""
    baseline, avx2 = (python(code, CYSWARM_SIMD=b).splitlines() for b in ("baseline", "avx2"))
    assert (baseline[1], avx2[1]) == ("SIMD: baseline", "SIMD: avx2")
    assert list(map(float, baseline[4:])) == pytest.approx(list(map(float, avx2[4:])), rel=1e-4)


@pytest.mark.skipif("CYSWARM_OPENMP" not in os.environ, reason="the build was left to choose")
def test_openmp_is_as_requested():
    assert int(os.environ["CYSWARM_OPENMP"]) == core.OPENMP


def test_thread_limit_is_respected():
    assert "threads: 1\n" in python("cyswarm.show_config()", OMP_NUM_THREADS="1")


def test_a_run_needs_numpy_only_and_leaves_no_trace(tmp_path):
    code = """
import sys
cyswarm.minimize(lambda x: x @ x, [(0, 1)], maxiter=3)
assert not {"scipy", "matplotlib", "tqdm", "joblib"} & set(sys.modules)
assert sys.float_info.min / 4 > 0
"""
    assert python(code, cwd=tmp_path) == ""
    assert not list(tmp_path.iterdir())
