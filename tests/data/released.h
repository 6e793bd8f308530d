// exp_approx(x) approximates exp(x) on [0, 1] in float64.
// Method: polynomial of degree 3, Horner scheme.
//
// Largest absolute error:
// - of this code as it runs: 0.0005449 (proved)
// - of its coefficients in exact arithmetic: 0.0005449 (proved)
// Largest error in ulps: 2.454e+12 (proved)
//
// The figures hold for every x from 0.0 to 1.0, whether or not the compiler
// fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
// nearest, and no fast-math. Any other x gets the result of the nearer end,
// and NaN gets NaN.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'exp(x)' --interval 0 1 -m 3 --outside clamp --name exp_approx -o exp_approx.h
//
// cfgen-claim
// {"format":1,"name":"exp_approx","function":"exp(x)","interval":["0","1"],
// "error":"absolute","weight":null,"dtype":"float64","valid":["0.0","1.0"],
// "total_error":{"value":0.000544813,"proved":true},
// "ulp_error":{"value":2453620000000.0,"proved":true}}
// cfgen-end 28916498
// cfgen-seal 6c3649cdd1602dde 04246b5124b51584

#ifndef CFGEN_EXP_APPROX_H
#define CFGEN_EXP_APPROX_H

#include <float.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if (defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || \
     FLT_EVAL_METHOD == 1 || FLT_EVAL_METHOD == 2) && !defined(CFGEN_ALLOW_FAST_MATH)
#error "-ffast-math and x87 arithmetic void the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that."
#endif

static inline double exp_approx_to_double(int64_t value)
{
    double result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int64_t exp_approx_double_bits(double value)
{
    int64_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline double exp_approx_core(double x)
{
    const int64_t first = -1;
    const int64_t last = 0x3ff0000000000000;
    const double p0 = 0x1.ffb897d407ff5p-1; // 0.9994552084281155
    const double p1 = 0x1.04400cd0de1e2p+0; // 1.016602326386526
    const double p2 = 0x1.afd2ea263d8ecp-2; // 0.4217030130233883
    const double p3 = 0x1.1eb2282075ad5p-2; // 0.2799764890491308

    const int64_t bits = exp_approx_double_bits(x);
    // The bits as an integer that orders as x does
    const int64_t key = bits ^ ((bits >> 63) & 0x7fffffffffffffff);
    int64_t inside = key > first ? key : first;
    inside = inside < last ? inside : last;
    const double clamped = exp_approx_to_double(inside ^ ((inside >> 63) & 0x7fffffffffffffff));
    double p = p2 + clamped * p3;
    p = p1 + clamped * p;
    const double y = p0 + clamped * p;
    const int64_t nan_bits = (bits & 0x7fffffffffffffff) < 0x7ff0000000000001 ? 0 : 0x7ff8000000000000;
    return exp_approx_to_double(exp_approx_double_bits(y) | nan_bits);
}

static inline double exp_approx(double x)
{
    return exp_approx_core(x);
}

// y[i] = exp_approx(x[i]) for i < n. y may be x.
static inline void exp_approx_array(const double *x, double *y, size_t n)
{
    if (y == x) { // a loop of its own, so that no overlap test keeps it from vectorising
        for (size_t i = 0; i < n; i++)
            y[i] = exp_approx_core(y[i]);
    } else {
        for (size_t i = 0; i < n; i++)
            y[i] = exp_approx_core(x[i]);
    }
}

#endif
