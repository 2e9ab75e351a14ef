/* What differs between compilers and systems. Everything else is Cython. */
#ifndef CYSWARM_PORTABLE_H
#define CYSWARM_PORTABLE_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#ifdef _OPENMP
#include <omp.h>
#define CYSWARM_OPENMP 1
#define cyswarm_thread_number() omp_get_thread_num()
#else
#define CYSWARM_OPENMP 0
#define cyswarm_thread_number() 0
#endif

#ifndef CYSWARM_CHECKED
#define CYSWARM_CHECKED 0
#endif

/* Kernels hold no GIL and return no error, so a broken invariant ends the process. */
static inline void cyswarm_invariant(int holds, const char *claim) {
    if (!holds) {
        fprintf(stderr, "cyswarm: broken invariant: %s\n", claim);
        abort();
    }
}

/* One word for each thread. */
static inline int *cyswarm_thread_word(void) {
#ifdef _MSC_VER
    static __declspec(thread) int word;
#else
    static __thread int word;
#endif
    int *volatile address = &word; /* or a compiler looks it up again at each use */
    return address;
}

#ifdef _WIN32
/* Not from windows.h, whose macros take plain names such as `near`. */
union _LARGE_INTEGER;
__declspec(dllimport) int __stdcall QueryPerformanceCounter(union _LARGE_INTEGER *);
__declspec(dllimport) int __stdcall QueryPerformanceFrequency(union _LARGE_INTEGER *);
static inline double cyswarm_clock(void) {
    long long ticks, frequency;
    QueryPerformanceCounter((union _LARGE_INTEGER *)&ticks);
    QueryPerformanceFrequency((union _LARGE_INTEGER *)&frequency);
    return (double)ticks / (double)frequency;
}
#else
#include <time.h>
static inline double cyswarm_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
#endif

/* The nearest integer, ties to even. SSE2 has no such instruction. */
static inline double cyswarm_nearest(double x) {
#if defined(__AVX__) || defined(__aarch64__)
    return rint(x);
#else
    double shift = fabs(x) < 4503599627370496.0 ? 4503599627370496.0 : 0.0;
    return copysign((fabs(x) + shift) - shift, x);
#endif
}

/* a * b + c. Only the AVX2 build rounds it once; the compiler fuses nothing by itself. */
#ifdef __AVX2__
#define cyswarm_mad(a, b, c) fma(a, b, c)
#define cyswarm_madf(a, b, c) fmaf(a, b, c)
#else
#define cyswarm_mad(a, b, c) ((double)(a) * (double)(b) + (double)(c))
#define cyswarm_madf(a, b, c) ((float)(a) * (float)(b) + (float)(c))
#endif

/* Intel's processors take a hundred times as long over a product that underflows, as those of a
   swarm that has converged on 0 do. The baseline build keeps such numbers, for the same bits
   everywhere. */
#ifdef __AVX2__
#include <xmmintrin.h>
static inline unsigned cyswarm_flush_subnormals(void) {
    unsigned before = _mm_getcsr();
    _mm_setcsr(before | _MM_FLUSH_ZERO_ON);
    return before;
}
#define cyswarm_restore_arithmetic(before) _mm_setcsr(before)
#else
#define cyswarm_flush_subnormals() 0u
#define cyswarm_restore_arithmetic(before) ((void)(before))
#endif

/* AVX2 with FMA. */
#if defined(_MSC_VER) && defined(_M_X64)
#include <intrin.h>
static inline int cyswarm_has_avx2(void) {
    int registers[4];
    const int needed = (1 << 12) | (1 << 27) | (1 << 28); /* FMA, XSAVE, AVX */
    __cpuid(registers, 0);
    if (registers[0] < 7) return 0;
    __cpuid(registers, 1);
    if ((registers[2] & needed) != needed || (_xgetbv(0) & 6) != 6) return 0;
    __cpuidex(registers, 7, 0);
    return (registers[1] >> 5) & 1;
}
#elif defined(__x86_64__)
static inline int cyswarm_has_avx2(void) {
    __builtin_cpu_init(); /* no constructor does it in a DLL from Clang */
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}
#else
static inline int cyswarm_has_avx2(void) { return 0; }
#endif

/* For single functions of the AVX2 build. MSVC cannot compile one for another processor. */
#if defined(__AVX2__) && defined(__GNUC__)
#define CYSWARM_AVX512 __attribute__((target("avx512f")))
#define cyswarm_has_avx512() (cyswarm_has_avx2() && __builtin_cpu_supports("avx512f"))
#else
#define CYSWARM_AVX512
#define cyswarm_has_avx512() 0
#endif

#endif
