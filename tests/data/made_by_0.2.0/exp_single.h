// exp_single(x) approximates exp(x) on [0, 1] in float32.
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
//   cfgen build 'exp(x)' --interval 0 1 --dtype float32 --arithmetic float32 --fma --ulp 2 --optimize size --name exp_single -o exp_single.h
//
// cfgen-claim
// {"format":1,"name":"exp_single","function":"exp(x)","interval":["0","1"],
// "error":"relative","weight":null,"dtype":"float32","valid":["0.0","1.0"],
// "total_error":{"value":1.12499e-07,"proved":true},
// "ulp_error":{"value":1.28649,"proved":true}}
// cfgen-end cdf0e02a
// cfgen-seal e82b3e65fc165bbf 3bd83bf0301aa0a3

#ifndef CFGEN_EXP_SINGLE_1D0D9CB3AD7F038C_H
#define CFGEN_EXP_SINGLE_1D0D9CB3AD7F038C_H

#include <float.h>
#include <stddef.h>
#if defined(__GNUC__) && !__STDC_HOSTED__ // -ffreestanding would make each of these a call of the library
#define copysignf __builtin_copysignf
#define fabsf __builtin_fabsf
#define fmaf __builtin_fmaf
#define memcpy __builtin_memcpy
#define sqrtf __builtin_sqrtf
#ifndef NAN
#define INFINITY __builtin_inff()
#define NAN __builtin_nanf("")
#endif
#else
#include <math.h>
#include <string.h>
#endif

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
__attribute__((used)) static void exp_single_probe(float x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0f / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
#endif

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float exp_single_core(float x)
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

// The same number. It keeps a product from being fused with a sum on the other side of the call.
static inline float exp_single_rounded(float x)
{
    return copysignf(x + 0.0f, x);
}

static inline float exp_single(float x)
{
    return exp_single_core(exp_single_rounded(x));
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// y[i] = exp_single(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline, unused))
#else
inline
#endif
static void exp_single_array(const float *x, float *y, size_t n)
{
    for (size_t i = 0; i < n; i++)
        y[i] = exp_single(x[i]);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#if defined(__GNUC__) && !__STDC_HOSTED__
#undef copysignf
#undef fabsf
#undef fmaf
#undef memcpy
#undef sqrtf
#endif

#endif
