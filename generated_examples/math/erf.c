// erf_approx(x) approximates erf(x) on [-inf, inf] in float32.
// Method: symmetry, saturation and a rational function of type (11, 10),
// Horner scheme, fused, in float64.
//
// Largest relative error:
// - of this code as it runs: 7.532e-08 (proved)
// - of its core's coefficients in exact arithmetic: 1.572e-08 (proved);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 0.7642 (proved)
//
// The figures hold for every x from -3.4028235e+38 to 3.4028235e+38, whether
// or not the compiler fuses a*b + c. They assume IEEE 754 arithmetic with
// subnormals, rounding to nearest, and no fast-math. A divisor below the least
// normal number counts as that number. Special values: nan->nan, inf->1.0,
// -inf->-1.0, 0.0->0.0, -0.0->-0.0. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'erf(x)' --interval -inf inf --dtype float32 --fma --ulp 1 --name erf_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"erf_approx","function":"erf(x)","interval":["-inf",
// "inf"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["-3.4028234663852886e+38","3.4028234663852886e+38"],
// "special":[["nan","nan"],["inf","1.0"],["-inf","-1.0"],["0.0","0.0"],
// ["-0.0","-0.0"]],"total_error":{"value":7.53182e-08,"proved":true},
// "ulp_error":{"value":0.764131,"proved":true}}
// cfgen-end 1afa1fce
// cfgen-seal 87497b8b86014e2f fa45af23cd370d7f

#include <float.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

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
__attribute__((used)) static void erf_approx_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
typedef char erf_approx_needs_double_constants[sizeof 1.0 == 8 ? 1 : -1]; // or define CFGEN_ALLOW_FAST_MATH
#endif

static inline float erf_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t erf_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float erf_approx_core(float x)
{
    const double p1 = 0x1.20dd74b802889p+0; // 1.128379149364749
    const double p3 = 0x1.82998cfbcbb8ep-3; // 0.18876943725032586
    const double p5 = 0x1.aeaaedfca8015p-5; // 0.05257173997711121
    const double p7 = 0x1.e5b10be9b431p-9; // 0.003705532745563629
    const double p9 = 0x1.2b33b8c43f49ap-12; // 0.0002853412991184551
    const double p11 = 0x1.1824694b7b175p-19; // 2.0872222756732948e-06
    const double q0 = 1.0;
    const double q2 = 0x1.0051f8848ce69p-1; // 0.5006253873638801
    const double q4 = 0x1.d0c416ecbf001p-4; // 0.11346825556751129
    const double q6 = 0x1.e68c8690d74p-7; // 0.014848294931363526
    const double q8 = 0x1.2dcc9f646f80dp-10; // 0.0011512729916911574
    const double q10 = 0x1.42f22a511900fp-15; // 3.849815824066859e-05
    const float end = 3.875f;

    const float a = fabsf(x);
    const double w = (double)a;
    const double w2 = w * w;
    double p = fma(w2, p11, p9);
    p = fma(w2, p, p7);
    p = fma(w2, p, p5);
    p = fma(w2, p, p3);
    p = fma(w2, p, p1);
    p = w * p;
    double q = fma(w2, q10, q8);
    q = fma(w2, q, q6);
    q = fma(w2, q, q4);
    q = fma(w2, q, q2);
    q = fma(w2, q, q0);
    float y = (float)(p / q);
    int32_t mask = end < a ? -1 : 0;
    int32_t y_bits = erf_approx_float_bits(y);
    const float y_1 = erf_approx_to_float(y_bits ^ ((y_bits ^ erf_approx_float_bits(1.0f)) & mask));
    mask = 1.0f < y ? -1 : 0;
    y_bits = erf_approx_float_bits(y_1);
    y = erf_approx_to_float(y_bits ^ ((y_bits ^ erf_approx_float_bits(1.0f)) & mask));
    // The function is odd
    return erf_approx_to_float(erf_approx_float_bits(y) ^ (erf_approx_float_bits(x) & INT32_MIN));
}

#ifdef __cplusplus
extern "C" {
#endif

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float erf_approx(float x)
{
    return erf_approx_core(x);
}

// y[i] = erf_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void erf_approx_array(const float *x, float *y, size_t n)
{
    if (y == x) { // a loop of its own, so that no overlap test keeps it from vectorising
        for (size_t i = 0; i < n; i++)
            y[i] = erf_approx_core(y[i]);
    } else {
        for (size_t i = 0; i < n; i++)
            y[i] = erf_approx_core(x[i]);
    }
}

#ifdef __cplusplus
}
#endif
