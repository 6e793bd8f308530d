// gamma_core(x) approximates gamma(x) on [1, 2] in float64.
// Method: rational function of type (7, 7), Horner scheme.
//
// Largest relative error:
// - of this code as it runs: 4.45e-16 (proved)
// - of its coefficients in exact arithmetic: 3.67e-17 (proved)
// Largest error in ulps: 4.008 (proved)
//
// The figures hold for every x from 1.0 to 2.0, whether or not the compiler
// fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
// nearest, and no fast-math. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'gamma(x)' --interval 1 2 -m 7 -n 7 --error relative --name gamma_core --lang c
//
// cfgen-claim
// {"format":1,"name":"gamma_core","function":"gamma(x)","interval":["1","2"],
// "error":"relative","weight":null,"dtype":"float64","valid":["1.0","2.0"],
// "total_error":{"value":4.44911e-16,"proved":true},
// "ulp_error":{"value":4.0071,"proved":true}}
// cfgen-end 206b2533

#include <float.h>
#include <stddef.h>

#if (defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || \
     FLT_EVAL_METHOD == 1 || FLT_EVAL_METHOD == 2) && !defined(CFGEN_ALLOW_FAST_MATH)
#error "-ffast-math and x87 arithmetic void the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that."
#endif

static inline double gamma_core_core(double x)
{
    const double centre = 1.0;
    const double p0 = 1.0;
    const double p1 = 0x1.335312975ea84p-1; // 0.6002431688096554
    const double p2 = 0x1.0fc70ca18931ap-2; // 0.2654077504724214
    const double p3 = 0x1.2c818f547cf04p-4; // 0.0733657454327919
    const double p4 = 0x1.1420631934a2bp-6; // 0.016853424812163603
    const double p5 = 0x1.6117c3ff8703dp-9; // 0.0026938845401343323
    const double p6 = 0x1.6c9626106644fp-12; // 0.000347696798621626
    const double p7 = 0x1.d52c84ec195dap-16; // 2.7964943840072056e-05
    const double q0 = 1.0;
    const double q1 = 0x1.2d6df12f2d052p+0; // 1.177458833711189
    const double q2 = -0x1.6873dd73de3b9p-5; // -0.0440005612608227
    const double q3 = -0x1.ac4a19b8d402ep-3; // -0.20912571044255074
    const double q4 = 0x1.b167d20d67c79p-6; // 0.02645297539640665
    const double q5 = 0x1.65dc8b921b175p-7; // 0.010921066427010054
    const double q6 = -0x1.86faaca3b41e3p-9; // -0.00298293454566355
    const double q7 = 0x1.c4ea250d3ec75p-13; // 0.0002159665240596163

    const double t = x - centre;
    double p = p6 + t * p7;
    p = p5 + t * p;
    p = p4 + t * p;
    p = p3 + t * p;
    p = p2 + t * p;
    p = p1 + t * p;
    p = p0 + t * p;
    double q = q6 + t * q7;
    q = q5 + t * q;
    q = q4 + t * q;
    q = q3 + t * q;
    q = q2 + t * q;
    q = q1 + t * q;
    q = q0 + t * q;
    return p / q;
}

#ifdef __cplusplus
extern "C" {
#endif

double gamma_core(double x)
{
    return gamma_core_core(x);
}

// y[i] = gamma_core(x[i]) for i < n. y may be x.
void gamma_core_array(const double *x, double *y, size_t n)
{
    if (y == x) { // a loop of its own, so that no overlap test keeps it from vectorising
        for (size_t i = 0; i < n; i++)
            y[i] = gamma_core_core(y[i]);
    } else {
        for (size_t i = 0; i < n; i++)
            y[i] = gamma_core_core(x[i]);
    }
}

#ifdef __cplusplus
}
#endif
