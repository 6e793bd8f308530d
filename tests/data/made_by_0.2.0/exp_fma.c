// exp_fma(x) approximates exp(x) on [0, 1] in float32.
// Method: polynomial of degree 6, Horner scheme, fused.
//
// Largest relative error:
// - of this code as it runs: 1.125e-07 (proved)
// - of its coefficients in exact arithmetic: 2.621e-08 (proved)
// Largest error in ulps: 1.287 (proved)
//
// The figures hold for every x from 0.0 to 1.0, whether or not the compiler
// fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
// nearest, and no fast-math. The code calls fma, which is slow where that is
// no instruction. A divisor below the least normal number counts as that
// number. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'exp(x)' --interval 0 1 --dtype float32 --fma --ulp 2 --name exp_fma --lang c
//
// cfgen-claim
// {"format":1,"name":"exp_fma","function":"exp(x)","interval":["0","1"],
// "error":"relative","weight":null,"dtype":"float32","valid":["0.0","1.0"],
// "total_error":{"value":1.12499e-07,"proved":true},
// "ulp_error":{"value":1.28649,"proved":true}}
// cfgen-end c6fe793b
// cfgen-seal 0391e48dee3dc032 0f40d0067aac0735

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
__attribute__((used)) static void exp_fma_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
#endif

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float exp_fma_core(float x)
{
    const float p0 = 1.0f;
    const float p1 = 0x1.ffffc4p-1f; // 0.9999982
    const float p2 = 0x1.0004fcp-1f; // 0.500038
    const float p3 = 0x1.54cc32p-3f; // 0.1664051
    const float p4 = 0x1.5bf24ap-5f; // 0.04247393
    const float p5 = 0x1.d1dcf4p-8f; // 0.0071085067
    const float p6 = 0x1.27f55cp-9f; // 0.0022579837

    // exp(x) ~ a polynomial of degree 6, for x in [0, 1]
    float p = fmaf(x, p6, p5);
    p = fmaf(x, p, p4);
    p = fmaf(x, p, p3);
    p = fmaf(x, p, p2);
    p = fmaf(x, p, p1);
    return fmaf(x, p, p0);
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
__attribute__((target("fma"))) static inline float exp_fma_fused(float x) { return exp_fma_core(x); }
__attribute__((noinline)) static float exp_fma_unfused(float x) { return exp_fma_core(x); }
static inline float exp_fma_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? exp_fma_fused(x) : exp_fma_unfused(x);
}
#else
static inline float exp_fma_chosen(float x) { return exp_fma_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float exp_fma(float x);
void exp_fma_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float exp_fma(float x)
{
    return exp_fma_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void exp_fma_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = exp_fma_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = exp_fma_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void exp_fma_avx512(const float *x, float *y, size_t n)
{
    exp_fma_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void exp_fma_avx2(const float *x, float *y, size_t n)
{
    exp_fma_loop(x, y, n);
}
#endif

// y[i] = exp_fma(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void exp_fma_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        exp_fma_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        exp_fma_avx2(x, y, n);
        return;
    }
#endif
    exp_fma_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
