"""Builds the core: one source, as a baseline and (on x86-64) an AVX2 extension.

Environment switches:
    CYSWARM_OPENMP=0 or 1   never use OpenMP, or fail without it (default: if it works)
    CYSWARM_CHECKED=1       bounds checks and invariants, and little optimization
    CYSWARM_BUILDS=avx2     only this build, to iterate faster
    CYSWARM_ABI3=0          the full C API in place of the stable one
"""

import os
import sys
import sysconfig
import tempfile
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError, LinkError

CORE = Path("src/cyswarm/_core")
CHECKED = os.environ.get("CYSWARM_CHECKED") == "1"
ABI3 = os.environ.get("CYSWARM_ABI3") != "0" and not sysconfig.get_config_var(
    "Py_GIL_DISABLED"
)
# Directives do not pass through `include`, so they are set here.
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "freethreading_compatible": True,
}


def targets_x86_64() -> bool:
    # ARCHFLAGS overrides the interpreter's platform on macOS.
    target = os.environ.get("ARCHFLAGS") or sysconfig.get_platform()
    return ("x86_64" in target or "amd64" in target) and "arm64" not in target


def extension(name: str) -> Extension:
    macros: list[tuple[str, str | None]] = [("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")]
    if CHECKED:
        macros.append(("CYSWARM_CHECKED", "1"))
    if ABI3:
        macros.append(("Py_LIMITED_API", "0x030B0000"))
    return Extension(
        f"cyswarm._core._{name}",
        [(CORE / f"_{name}.pyx").as_posix()],
        include_dirs=[CORE.as_posix(), numpy.get_include()],
        define_macros=macros,
        py_limited_api=ABI3,
    )


class BuildExtensions(build_ext):
    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or 2

    def build_extensions(self) -> None:
        # Here, so that making an sdist or the metadata does not wait for it.
        folder = "build/checked" if CHECKED else "build/cython"
        made = cythonize(self.extensions, build_dir=folder, compiler_directives=DIRECTIVES)
        for module, translated in zip(self.extensions, made, strict=True):
            module.sources, module.depends = translated.sources, translated.depends
        msvc = self.compiler.compiler_type == "msvc"
        # No contraction and no fast-math: the bits must not depend on the compiler.
        flags = ["/O2", "/fp:precise"] if msvc else self.unix_flags()
        openmp = self.openmp_flags(msvc)
        for module in self.extensions:
            module.extra_compile_args = list(flags)
            if module.name.endswith("_avx2"):
                module.extra_compile_args += ["/arch:AVX2"] if msvc else ["-mavx2", "-mfma"]
            if not module.name.endswith("_cpu"):
                module.extra_compile_args += openmp
                module.extra_link_args = [] if msvc else openmp
        super().build_extensions()

    def unix_flags(self) -> list[str]:
        flags = ["-O3", "-g0", "-fno-math-errno", "-fno-trapping-math", "-ffp-contract=off"]
        flags.append("-fno-wrapv")
        if CHECKED:
            flags += ["-O1", "-UNDEBUG", "-fsanitize=bounds", "-fsanitize-undefined-trap-on-error"]
        # GCC would unroll a loop over eight lanes before its vectorizer has seen it, and
        # would leave the vectors of one row in sequence where interleaving hides latency.
        gcc = ["--param=max-completely-peel-times=4", "-fschedule-insns", "-fsched-pressure"]
        gcc.append("-fno-loop-unroll-and-jam")  # it spills the sums of a rotation
        # It would clear and copy lanes in halves, and a whole vector that is read next then waits.
        whole_vectors = ["-mmove-max=512", "-mstore-max=512"]
        for tuning in gcc, whole_vectors:
            if self.builds("int main(void) { return 0; }", ["-Werror", *tuning]):
                flags += tuning
        return flags

    def openmp_flags(self, msvc: bool) -> list[str]:
        # Two copies of libomp in one process crash on macOS, so there it is opt-in.
        wanted = os.environ.get("CYSWARM_OPENMP", "0" if sys.platform == "darwin" else "")
        if wanted == "0":
            return []
        flags = ["/openmp"] if msvc else ["-fopenmp"]
        program = "#include <omp.h>\nint main(void) { return omp_get_thread_num(); }"
        if msvc or self.builds(program, flags):
            return flags
        if wanted == "1":
            raise CompileError("CYSWARM_OPENMP=1, but the compiler has no OpenMP")
        return []

    def builds(self, program: str, flags: list[str]) -> bool:
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "probe.c")
            source.write_text(program + "\n")
            try:
                objects = self.compiler.compile([str(source)], folder, extra_postargs=flags)
                self.compiler.link_executable(objects, "probe", folder, extra_postargs=flags)
            except (CompileError, LinkError):
                return False
        return True


builds = os.environ.get("CYSWARM_BUILDS", "baseline,avx2" if targets_x86_64() else "baseline")
setup(
    ext_modules=[extension(name) for name in ["cpu", *builds.split(",")]],
    cmdclass={"build_ext": BuildExtensions},
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if ABI3 else {},
)
