// sin_approx(x) approximates sin(x) on [-1, 2] in float32.
// Method: polynomial of degree 7, Horner scheme.
//
// Largest absolute error:
// - of this code as it runs: 5.211e-06 (proved)
// - of its coefficients in exact arithmetic: 4.988e-06 (proved)
// Largest error in ulps: 379.6 (proved)
//
// The figures hold for every x from -1.0 to 2.0, whether or not the compiler
// fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
// nearest, and no fast-math. Any other x gets the result of the nearer end,
// and NaN gets NaN.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'sin(x)' --interval -1 2 --dtype float32 --tol 0.0001 --outside clamp --name sin_approx -o sin_approx.h
//
// cfgen-claim
// {"format":1,"name":"sin_approx","function":"sin(x)","interval":["-1","2"],
// "error":"absolute","weight":null,"dtype":"float32","valid":["-1.0","2.0"],
// "total_error":{"value":5.21096e-06,"proved":true},
// "ulp_error":{"value":379.6,"proved":true}}
// cfgen-end dd5cf1a1
// cfgen-seal 0f993b96e03cba33 5d69186b6c588706

#ifndef CFGEN_SIN_APPROX_H
#define CFGEN_SIN_APPROX_H

#include <float.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if (defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || \
     FLT_EVAL_METHOD == 1 || FLT_EVAL_METHOD == 2) && !defined(CFGEN_ALLOW_FAST_MATH)
#error "-ffast-math and x87 arithmetic void the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that."
#endif

static inline float sin_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t sin_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float sin_approx_core(float x)
{
    const int32_t first = -0x3f800001;
    const int32_t last = 0x40000000;
    const float p1 = 0x1.fffd0cp-1f; // 0.99997747
    const float p3 = -0x1.552dap-3f; // -0.16659093
    const float p5 = 0x1.0ececap-7f; // 0.008264397
    const float p7 = -0x1.6eeeb6p-13f; // -0.00017496703

    const int32_t bits = sin_approx_float_bits(x);
    // The bits as an integer that orders as x does
    const int32_t key = bits ^ ((bits >> 31) & 0x7fffffff);
    int32_t inside = key > first ? key : first;
    inside = inside < last ? inside : last;
    const float clamped = sin_approx_to_float(inside ^ ((inside >> 31) & 0x7fffffff));
    const float x2 = clamped * clamped;
    float p = p5 + x2 * p7;
    p = p3 + x2 * p;
    p = p1 + x2 * p;
    p = clamped * p;
    const int32_t nan_bits = (bits & 0x7fffffff) < 0x7f800001 ? 0 : 0x7fc00000;
    return sin_approx_to_float(sin_approx_float_bits(p) | nan_bits);
}

static inline float sin_approx(float x)
{
    return sin_approx_core(x);
}

// y[i] = sin_approx(x[i]) for i < n. y may be x.
static inline void sin_approx_array(const float *x, float *y, size_t n)
{
    if (y == x) { // a loop of its own, so that no overlap test keeps it from vectorising
        for (size_t i = 0; i < n; i++)
            y[i] = sin_approx_core(y[i]);
    } else {
        for (size_t i = 0; i < n; i++)
            y[i] = sin_approx_core(x[i]);
    }
}

#endif
