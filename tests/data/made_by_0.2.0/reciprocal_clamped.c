// f_approx(x) approximates 1/x on [0, 1] in float32.
// Method: saturation; a power of the distance to the end, with a polynomial of
// degree 0, Horner scheme.
//
// Largest relative error:
// - of this code as it runs: 5.969e-08 (proved)
// - of its core's coefficients in exact arithmetic: 4.706e-97 (measured);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 0.5015 (proved)
//
// The figures hold for every x from 1e-45 to 1.0, whether or not the compiler
// fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
// nearest, and no fast-math. A divisor below the least normal number counts as
// that number. Infinity, and any true value that overflows, count as 2^128.
// Any other x gets the result of the nearer end, and NaN gets NaN.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 1/x --interval 0 1 --dtype float32 --ulp 4 --optimize size --outside clamp --name f_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"f_approx","function":"1/x","interval":["0","1"],
// "error":"relative","weight":null,"dtype":"float32",
// "valid":["1.401298464324817e-45","1.0"],"outside":"clamp",
// "total_error":{"value":5.96845e-08,"proved":true},
// "ulp_error":{"value":0.50149,"proved":true}}
// cfgen-end 5bef9092
// cfgen-seal dabeabdc918c1843 ca77eea756c1a03a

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
__attribute__((used)) static void f_approx_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
#endif

static inline float f_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t f_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float f_approx_core(float x)
{
    const int32_t first = 1;
    const int32_t last = 0x3f800000;
    const float p0 = 1.0f;
    const float start = 0x1.000008p-128f; // 2.938737e-39

    const int32_t bits = f_approx_float_bits(x);
    // The bits as an integer that orders as x does
    const int32_t key = bits ^ ((bits >> 31) & 0x7fffffff);
    int32_t inside = key > first ? key : first;
    inside = inside < last ? inside : last;
    const float clamped = f_approx_to_float(inside ^ ((inside >> 31) & 0x7fffffff));
    // f(x) = g(u)/x, where u = x*x
    float y = p0 / clamped;
    // f(x) ~ inf for x < 2.93874e-39
    int32_t mask = clamped < start ? -1 : 0;
    int32_t y_bits = f_approx_float_bits(y);
    y = f_approx_to_float(y_bits ^ ((y_bits ^ f_approx_float_bits(INFINITY)) & mask));
    mask = f_approx_float_bits(clamped) < 0 ? -1 : 0;
    y_bits = f_approx_float_bits(INFINITY);
    const int32_t mask_1 = clamped == 0.0f ? -1 : 0;
    const int32_t y_bits_1 = f_approx_float_bits(y);
    y = f_approx_to_float(y_bits_1 ^ ((y_bits_1 ^ f_approx_float_bits(f_approx_to_float(y_bits ^ ((y_bits ^ f_approx_float_bits(-INFINITY)) & mask)))) & mask_1));
    const int32_t nan_bits = (bits & 0x7fffffff) < 0x7f800001 ? 0 : 0x7fc00000;
    return f_approx_to_float(f_approx_float_bits(y) | nan_bits);
}

#ifdef __cplusplus
extern "C" {
#endif

float f_approx(float x);
void f_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float f_approx(float x)
{
    return f_approx_core(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// y[i] = f_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void f_approx_array(const float *x, float *y, size_t n)
{
    for (size_t i = 0; i < n; i++)
        y[i] = f_approx(x[i]);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
