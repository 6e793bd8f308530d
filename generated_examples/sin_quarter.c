// sin_quarter(x) approximates sin(x) on [-pi/4, pi/4] in float32.
// Method: polynomial of degree 7, Horner scheme.
//
// Largest relative error:
// - of this code as it runs: 7.256e-08 (proved)
// - of its coefficients in exact arithmetic: 3.968e-09 (proved)
// Largest error in ulps: 0.7762 (proved)
//
// The figures hold for every x from -0.7853982 to 0.7853982, whether or not
// the compiler fuses a*b + c. They assume IEEE 754 arithmetic with subnormals,
// rounding to nearest, and no fast-math. A divisor below the least normal
// number counts as that number. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'sin(x)' --interval -pi/4 pi/4 -m 7 --error relative --dtype float32 --name sin_quarter --lang c
//
// cfgen-claim
// {"format":1,"name":"sin_quarter","function":"sin(x)","interval":["-pi/4",
// "pi/4"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["-0.7853981852531433","0.7853981852531433"],
// "total_error":{"value":7.25593e-08,"proved":true},
// "ulp_error":{"value":0.776147,"proved":true}}
// cfgen-end f1dd4c40
// cfgen-seal ce5b2f68c18cf114 aca895ddf510bb76

#include <float.h>
#include <stddef.h>

#if (defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || \
     FLT_EVAL_METHOD == 1 || FLT_EVAL_METHOD == 2) && !defined(CFGEN_ALLOW_FAST_MATH)
#error "-ffast-math and x87 arithmetic void the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that."
#endif

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float sin_quarter_core(float x)
{
    const float p3 = -0x1.555546p-3f; // -0.16666655
    const float p5 = 0x1.110778p-7f; // 0.008332189
    const float p7 = -0x1.995402p-13f; // -0.00019518287

    const float x2 = x * x;
    float p = p5 + x2 * p7;
    p = p3 + x2 * p;
    // Adding 0 makes the correction -0 at both zeros, which keeps the sign of zero.
    const float x3 = 0.0f + x * x2;
    return x + x3 * p;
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
