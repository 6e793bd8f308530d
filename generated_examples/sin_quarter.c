// sin_quarter(x) approximates sin(x) on [-pi/4, pi/4] in float32.
// Method: polynomial of degree 7, Horner scheme.
//
// Largest relative error:
// - of this code as it runs: 1.202e-07 (proved)
// - of its coefficients in exact arithmetic: 6.029e-09 (proved)
// Largest error in ulps: 2.017 (proved)
//
// The figures hold for every x from -0.7853982 to 0.7853982, whether or not
// the compiler fuses a*b + c. They assume IEEE 754 arithmetic with subnormals,
// rounding to nearest, and no fast-math. For any other x the result is
// unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'sin(x)' --interval -pi/4 pi/4 -m 7 --error relative --dtype float32 --name sin_quarter --lang c
//
// cfgen-claim
// {"format":1,"name":"sin_quarter","function":"sin(x)","interval":["-pi/4",
// "pi/4"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["-0.7853981852531433","0.7853981852531433"],
// "total_error":{"value":1.20165e-07,"proved":true},
// "ulp_error":{"value":2.01603,"proved":true}}
// cfgen-end 212b97fe

#include <float.h>
#include <stddef.h>

#if (defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || \
     FLT_EVAL_METHOD == 1 || FLT_EVAL_METHOD == 2) && !defined(CFGEN_ALLOW_FAST_MATH)
#error "-ffast-math and x87 arithmetic void the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that."
#endif

static inline float sin_quarter_core(float x)
{
    const float p1 = 1.0f;
    const float p3 = -0x1.55554p-3f; // -0.16666651
    const float p5 = 0x1.110606p-7f; // 0.008332017
    const float p7 = -0x1.98fb9cp-13f; // -0.00019501822

    const float x2 = x * x;
    float p = p5 + x2 * p7;
    p = p3 + x2 * p;
    p = p1 + x2 * p;
    return x * p;
}

#ifdef __cplusplus
extern "C" {
#endif

float sin_quarter(float x)
{
    return sin_quarter_core(x);
}

// y[i] = sin_quarter(x[i]) for i < n. y may be x.
void sin_quarter_array(const float *x, float *y, size_t n)
{
    if (y == x) { // a loop of its own, so that no overlap test keeps it from vectorising
        for (size_t i = 0; i < n; i++)
            y[i] = sin_quarter_core(y[i]);
    } else {
        for (size_t i = 0; i < n; i++)
            y[i] = sin_quarter_core(x[i]);
    }
}

#ifdef __cplusplus
}
#endif
