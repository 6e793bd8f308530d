// sin_quarter(x) approximates sin(x) on [-pi/4, pi/4] in float32.
// Method: polynomial of degree 7, Horner scheme.
//
// Largest relative error:
// - of this code as it runs: 7.251e-08 (proved)
// - of its coefficients in exact arithmetic: 3.968e-09 (proved)
// Largest error in ulps: 0.7761 (proved)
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
// "total_error":{"value":7.25012e-08,"proved":true},
// "ulp_error":{"value":0.776092,"proved":true}}
// cfgen-end f3408bcd
// cfgen-seal 84b4c3d22b6a1df2 76bb8efbbe69c459

#include <float.h>
#include <stddef.h>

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
__attribute__((used)) static void sin_quarter_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
#endif
#if FLT_RADIX != 2 || FLT_MANT_DIG != 24
#error "This code needs IEEE 754's float."
#endif

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float sin_quarter_core(float x)
{
    const float p3 = -0x1.555546p-3f; // -0.16666655
    const float p5 = 0x1.110778p-7f; // 0.008332189
    const float p7 = -0x1.995402p-13f; // -0.00019518287

    // sin(x) ~ a polynomial of degree 7, for x in [-0.785398, 0.785398]
    const float x2 = x * x;
    float p = p5 + x2 * p7;
    p = p3 + x2 * p;
    // Adding 0 makes the correction -0 at both zeros, which keeps the sign of zero.
    const float x3 = 0.0f + x * x2;
    return x + x3 * p;
}

// The rest is plumbing. It compiles the kernel for several kinds of processor, and picks one at run
// time. Define CFGEN_PLAIN to switch that off.
#if defined(__GNUC__) && !defined(_WIN32) && !defined(__CUDACC__) && !defined(CFGEN_PLAIN)
#if defined(__x86_64__)
#define CFGEN_X86_64 1
#elif defined(__AARCH64EL__)
#define CFGEN_AARCH64 1
#endif
#endif

#ifdef __cplusplus
extern "C" {
#endif

float sin_quarter(float x);
void sin_quarter_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float sin_quarter(float x)
{
    return sin_quarter_core(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void sin_quarter_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = sin_quarter_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = sin_quarter_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void sin_quarter_avx512(const float *x, float *y, size_t n)
{
    sin_quarter_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void sin_quarter_avx2(const float *x, float *y, size_t n)
{
    sin_quarter_loop(x, y, n);
}
#endif

// y[i] = sin_quarter(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void sin_quarter_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        sin_quarter_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        sin_quarter_avx2(x, y, n);
        return;
    }
#endif
    sin_quarter_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
