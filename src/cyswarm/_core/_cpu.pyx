"""What the processor can run, asked before any AVX2 code is loaded."""

cdef extern from "portable.h":
    bint cyswarm_has_avx2()


def has_avx2():
    return cyswarm_has_avx2()
