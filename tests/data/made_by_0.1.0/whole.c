// log_approx(x) approximates log(x) on [0, inf] in float32.
// Method: exponent split and a rational function of type (3, 3) with its
// leading term added last, Estrin scheme of one level, last 2 steps serial.
//
// Largest relative error:
// - of this code as it runs: 1.763e-07 (proved)
// - of its coefficients in exact arithmetic: 1.729e-08 (proved)
// Largest error in ulps: 2.029 (proved)
//
// The figures hold for every x from 1e-45 to 3.4028235e+38, whether or not the
// compiler fuses a*b + c. They assume IEEE 754 arithmetic with subnormals,
// rounding to nearest, and no fast-math. A divisor below the least normal
// number counts as that number. Infinity, and any true value that overflows,
// count as 2^128. Special values: nan->nan, -inf->nan, -1.0->nan, -1e-45->nan,
// inf->inf, 0.0->-inf, -0.0->-inf, 1.0->0.0. For any other x the result is
// unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'log(x)' --interval 0 inf --dtype float32 --ulp 4 --name log_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"log_approx","function":"log(x)","interval":["0","inf"],
// "error":"relative","weight":null,"dtype":"float32",
// "valid":["1.401298464324817e-45","3.4028234663852886e+38"],
// "special":[["nan","nan"],["-inf","nan"],["-1.0","nan"],["-1e-45","nan"],
// ["inf","inf"],["0.0","-inf"],["-0.0","-inf"],["1.0","0.0"]],
// "total_error":{"value":1.76257e-07,"proved":true},
// "ulp_error":{"value":2.02886,"proved":true}}
// cfgen-end 7693bccd
// cfgen-seal 3469dbba9925ab4d e48d90b316e15e69

#include <float.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if (defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || \
     FLT_EVAL_METHOD == 1 || FLT_EVAL_METHOD == 2) && !defined(CFGEN_ALLOW_FAST_MATH)
#error "-ffast-math and x87 arithmetic void the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that."
#endif

static inline float log_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t log_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline uint32_t log_approx_min_uint32(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float log_approx_core(float x)
{
    const float boost = 0x1p+24f; // 16777216.0
    const float step = 0x1.62e43p-1f; // 0.6931472
    const float p2 = -0x1.000006p-1f; // -0.5000002
    const float p3 = -0x1.cee1fap-2f; // -0.4520339
    const float p4 = -0x1.11fe3ap-4f; // -0.06689284
    const float q0 = 1.0f;
    const float q1 = 0x1.921b84p+0f; // 1.5707324
    const float q2 = 0x1.5ca6d4p-1f; // 0.6809603
    const float q3 = 0x1.193e14p-4f; // 0.06866272

    const int32_t bits = log_approx_float_bits(x);
    // A subnormal is scaled up; for any other x this is a constant
    const float boosted = log_approx_to_float((int32_t)log_approx_min_uint32((uint32_t)bits, (uint32_t)0x800000)) * boost;
    const int32_t rest = bits > 0x800000 ? bits : 0x800000;
    // x = 2^e (1 + t), with 1 + t from 0.668 to twice that
    const int32_t offset = (rest - 0x4bab0000) + log_approx_float_bits(boosted);
    const float t = log_approx_to_float((offset & 0x7fffff) + 0x3f2b0000) - 1.0f;
    const float e = (float)(offset >> 23);
    const float p2_3 = p2 + t * p3;
    const float t2 = t * t;
    float p = p2_3 + t2 * p4;
    const float q0_1 = q0 + t * q1;
    const float q2_3 = q2 + t * q3;
    const float q = q0_1 + t2 * q2_3;
    const float ratio = p / q;
    p = t + t2 * ratio;
    const float sum = p + e * step;
    // Infinity stays; a negative number becomes NaN
    const int32_t other = (int32_t)log_approx_min_uint32((uint32_t)bits, (uint32_t)0x7fc00000);
    int32_t special = (int32_t)log_approx_min_uint32((uint32_t)bits, (uint32_t)0x7f7fffff) == bits ? 0 : other;
    special = x == 0.0f ? log_approx_float_bits(-INFINITY) : special;
    // The sum is always finite
    return sum + log_approx_to_float(special);
}

#ifdef __cplusplus
extern "C" {
#endif

float log_approx(float x)
{
    return log_approx_core(x);
}

// y[i] = log_approx(x[i]) for i < n. y may be x.
void log_approx_array(const float *x, float *y, size_t n)
{
    if (y == x) { // a loop of its own, so that no overlap test keeps it from vectorising
        for (size_t i = 0; i < n; i++)
            y[i] = log_approx_core(y[i]);
    } else {
        for (size_t i = 0; i < n; i++)
            y[i] = log_approx_core(x[i]);
    }
}

#ifdef __cplusplus
}
#endif
