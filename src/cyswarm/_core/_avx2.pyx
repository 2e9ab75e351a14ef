"""The core, compiled with AVX2."""

include "core.pxi"
