// sin_approx(x) approximates sin(x) on [-10000, 10000] in float32.
// Method: symmetry; reduction by pi in 2 terms to a polynomial of degree 9,
// Horner scheme, fused, in float64.
//
// Largest relative error:
// - of this code as it runs: 6.574e-08 (proved)
// - of its core's coefficients in exact arithmetic: 6.69e-09 (proved);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 0.6133 (proved)
//
// The figures hold for every x from -10000.0 to 10000.0, whether or not the
// compiler fuses a*b + c. They assume IEEE 754 arithmetic with subnormals,
// rounding to nearest, and no fast-math. A divisor below the least normal
// number counts as that number. Special values: nan->nan, inf->nan, -inf->nan,
// 0.0->0.0, -0.0->-0.0. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'sin(x)' --interval -10000 10000 --dtype float32 --fma --ulp 1 --name sin_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"sin_approx","function":"sin(x)","interval":["-10000",
// "10000"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["-10000.0","10000.0"],"special":[["nan","nan"],["inf","nan"],
// ["-inf","nan"],["0.0","0.0"],["-0.0","-0.0"]],
// "total_error":{"value":6.57334e-08,"proved":true},
// "ulp_error":{"value":0.61329,"proved":true}}
// cfgen-end cea02d77
// cfgen-seal 236c24478fc7aa15 196d7ac552e89504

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
__attribute__((used)) static void sin_approx_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
typedef char sin_approx_needs_double_constants[sizeof 1.0 == 8 ? 1 : -1]; // or define CFGEN_ALLOW_FAST_MATH
#endif

static inline float sin_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline double sin_approx_to_double(int64_t value)
{
    double result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t sin_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int64_t sin_approx_double_bits(double value)
{
    int64_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float sin_approx_core(float x)
{
    const double shifter = 0x1.8p+52; // 6755399441055744.0
    const double inverse_pi = 0x1.45f306dc9c883p-2; // 0.3183098861837907
    const double pi0 = -0x1.921fb54442d18p+1; // -3.141592653589793
    const double pi1 = -0x1.1a62633145c07p-53; // -1.2246467991473532e-16
    const double p3 = -0x1.55554affda1bdp-3; // -0.16666658967302608
    const double p5 = 0x1.110eb0e738881p-7; // 0.00833305013515351
    const double p7 = -0x1.9f6948eb74fdep-13; // -0.00019808352895600475
    const double p9 = 0x1.5d5a720632adap-19; // 2.6028849361194703e-06

    // sin(x) = sign(x)*sin(a), where a = |x|
    const float a = fabsf(x);
    // sin(a) = (-1)^k*sin(r), where a = k*pi + r
    const double w = (double)a;
    // The sum rounds k to an integer
    const double z = fma(w, inverse_pi, shifter);
    const double k = z - shifter;
    const double rest = fma(k, pi0, w);
    const double r = fma(k, pi1, rest);
    // sin(r) ~ a polynomial of degree 9, for r in [0, 1.58594]
    const double r2 = r * r;
    double p = fma(r2, p9, p7);
    p = fma(r2, p, p5);
    p = fma(r2, p, p3);
    const double r3 = r2 * r;
    const double sine = fma(r3, p, r);
    // Each pi flips the sign
    const float y = (float)sin_approx_to_double(sin_approx_double_bits(sine) ^ (int64_t)((uint64_t)sin_approx_double_bits(z) << 63));
    return sin_approx_to_float(sin_approx_float_bits(y) ^ (sin_approx_float_bits(x) & INT32_MIN));
}

#ifdef __cplusplus
extern "C" {
#endif

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float sin_approx(float x)
{
    return sin_approx_core(x);
}

// y[i] = sin_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void sin_approx_array(const float *x, float *y, size_t n)
{
    if (y == x) { // a loop of its own, so that no overlap test keeps it from vectorising
        for (size_t i = 0; i < n; i++)
            y[i] = sin_approx_core(y[i]);
    } else {
        for (size_t i = 0; i < n; i++)
            y[i] = sin_approx_core(x[i]);
    }
}

#ifdef __cplusplus
}
#endif
