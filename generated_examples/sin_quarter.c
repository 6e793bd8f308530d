// sin_quarter(x) approximates sin(x) on [-pi/4, pi/4] in float32.
// Method: polynomial of degree 7, Horner scheme.
//
// Largest relative error:
// - of this code as it runs: 8.514e-08 (measured)
// - of its coefficients in exact arithmetic: 6.029e-09 (measured)
// Largest error in ulps: 0.9514 (measured)
//
// The figures assume IEEE 754 arithmetic, rounding to nearest, and no
// fast-math. For any other argument the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'sin(x)' --interval -pi/4 pi/4 -m 7 --error relative --dtype float32 --name sin_quarter --lang c
//
// cfgen-claim
// {"format":1,"name":"sin_quarter","function":"sin(x)","interval":["-pi/4",
// "pi/4"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["-0.7853981852531433","0.7853981852531433"],
// "total_error":{"value":8.513427228247878e-08,"proved":false},
// "ulp_error":{"value":0.9513529502452226,"proved":false}}
// cfgen-end f0f58f63

#include <float.h>
#include <stddef.h>

#if (defined(__FAST_MATH__) || FLT_EVAL_METHOD == 2) && !defined(CFGEN_ALLOW_FAST_MATH)
#error "Fast-math and x87 arithmetic void the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that."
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
