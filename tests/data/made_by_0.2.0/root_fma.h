// root_fma(x) approximates sqrt(x) on [1, 2] in float64.
// Method: polynomial of degree 2, Horner scheme, fused.
//
// Largest absolute error:
// - of this code as it runs: 0.000764 (proved)
// - of its coefficients in exact arithmetic: 0.0007639 (proved)
// Largest error in ulps: 3.441e+12 (proved)
//
// The figures hold for every x from 1.0 to 2.0, whether or not the compiler
// fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
// nearest, and no fast-math. The code calls fma, which is slow where that is
// no instruction. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'sqrt(x)' --interval 1 2 --fma --tol 0.001 --name root_fma -o root_fma.h
//
// cfgen-claim
// {"format":1,"name":"root_fma","function":"sqrt(x)","interval":["1","2"],
// "error":"absolute","weight":null,"dtype":"float64","valid":["1.0","2.0"],
// "total_error":{"value":0.000763919,"proved":true},
// "ulp_error":{"value":3440390000000.0,"proved":true}}
// cfgen-end 23f4fedb
// cfgen-seal b3891a8e24bfb843 099aae926fb37d26

#ifndef CFGEN_ROOT_FMA_D361D42FABD69843_H
#define CFGEN_ROOT_FMA_D361D42FABD69843_H

#include <float.h>
#include <math.h>
#include <stddef.h>

// Arithmetic that would void the stated error is refused.
#ifndef CFGEN_ALLOW_FAST_MATH
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || \
    defined(__NO_SIGNED_ZEROS__) || defined(_M_FP_FAST) || \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "-ffast-math and its parts void the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that."
#endif
#if FLT_EVAL_METHOD != 0 && FLT_EVAL_METHOD != 16 && FLT_EVAL_METHOD != 32
#error "Excess precision, as on x87, voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that."
#endif
#ifdef __clang__ // clang and icx have no macro for most parts, but reject this pragma under them
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wunknown-pragmas"
#pragma clang diagnostic ignored "-Wignored-pragmas"
#pragma float_control(except, on, push) // use -ffp-model=precise, or define CFGEN_ALLOW_FAST_MATH
#pragma float_control(pop)
#pragma clang diagnostic pop
#endif
#if defined(__OPTIMIZE__) && (defined(__clang__) || (defined(__GNUC__) && __GNUC__ < 12))
// Never called. Only an optimiser that ignores NaN, infinity, -0 or rounding finds a constant here.
__attribute__((used)) static void root_fma_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
typedef char root_fma_needs_double_constants[sizeof 1.0 == 8 ? 1 : -1]; // or define CFGEN_ALLOW_FAST_MATH
#endif

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline double root_fma_core(double x)
{
    const double p0 = 0x1.c860753f919b9p-2; // 0.44568045807354967
    const double p1 = 0x1.40a80cefc104dp-1; // 0.6262821238201554
    const double p2 = -0x1.23a14b97e1e72p-4; // -0.07119874504689408

    // sqrt(x) ~ a polynomial of degree 2, for x in [1, 2]
    const double p = fma(x, p2, p1);
    return fma(x, p, p0);
}

// The rest is plumbing. It compiles the kernel for several kinds of processor, and picks one at run
// time. Define CFGEN_PLAIN to switch that off.
#if defined(__GNUC__) && !defined(_WIN32) && !defined(__CUDACC__) && !defined(CFGEN_PLAIN)
#if defined(__x86_64__)
#define CFGEN_X86_64 1
#elif defined(__AARCH64EL__)
#define CFGEN_AARCH64 1
#endif
#endif

#if defined(CFGEN_X86_64) && !defined(__FMA__) // each fma would be a call of the library
__attribute__((target("fma"))) static inline double root_fma_fused(double x) { return root_fma_core(x); }
__attribute__((noinline)) static double root_fma_unfused(double x) { return root_fma_core(x); }
static inline double root_fma_chosen(double x)
{
    return __builtin_cpu_supports("fma") ? root_fma_fused(x) : root_fma_unfused(x);
}
#else
static inline double root_fma_chosen(double x) { return root_fma_core(x); }
#endif

// The same number. It keeps a product from being fused with a sum on the other side of the call.
static inline double root_fma_rounded(double x)
{
    return copysign(x + 0.0, x);
}

static inline double root_fma(double x)
{
    return root_fma_chosen(root_fma_rounded(x));
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void root_fma_loop(const double *x, double *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = root_fma_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = root_fma_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void root_fma_avx512(const double *x, double *y, size_t n)
{
    root_fma_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void root_fma_avx2(const double *x, double *y, size_t n)
{
    root_fma_loop(x, y, n);
}
#endif

// y[i] = root_fma(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline, unused))
#else
inline
#endif
static void root_fma_array(const double *x, double *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        root_fma_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        root_fma_avx2(x, y, n);
        return;
    }
#endif
    root_fma_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#endif
