// erf_approx(x) approximates erf(x) on [-inf, inf] in float32.
// Method: symmetry; saturation; rational function of type (11, 10), Horner
// scheme, fused, in float64.
//
// Largest relative error:
// - of this code as it runs: 7.397e-08 (proved)
// - of its core's coefficients in exact arithmetic: 1.437e-08 (proved);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 0.86 (proved)
//
// The figures hold for every x from -3.4028235e+38 to 3.4028235e+38, whether
// or not the compiler fuses a*b + c. They assume IEEE 754 arithmetic with
// subnormals, rounding to nearest, and no fast-math. They need an fma that
// rounds once, which is slow in software. A divisor below the least normal
// number counts as that number. Special values: nan->nan, inf->1.0,
// -inf->-1.0, 0.0->0.0, -0.0->-0.0. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'erf(x)' --interval -inf inf --dtype float32 --fma --ulp 1 --name erf_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"erf_approx","function":"erf(x)","interval":["-inf",
// "inf"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["-3.4028234663852886e+38","3.4028234663852886e+38"],
// "special":[["nan","nan"],["inf","1.0"],["-inf","-1.0"],["0.0","0.0"],
// ["-0.0","-0.0"]],"total_error":{"value":7.39645e-08,"proved":true},
// "ulp_error":{"value":0.859925,"proved":true}}
// cfgen-end d285bd1a
// cfgen-seal 9380554207160f24 f461436f7588bbd7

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
__attribute__((used)) static void erf_approx_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
typedef char erf_approx_needs_double_constants[sizeof 1.0 == 8 ? 1 : -1]; // or define CFGEN_ALLOW_FAST_MATH
#endif
#if FLT_RADIX != 2 || FLT_MANT_DIG != 24 || DBL_MANT_DIG != 53
#error "This code needs IEEE 754's float and double. If double has 32 bits, as on AVR, remake it with --dtype float32 --arithmetic float32."
#endif

// Conversions between integers must wrap, and >> must keep the sign, as in gcc, clang and MSVC.
// int may have 16 bits.

// The stated error needs an fma that rounds once: the processor's, glibc's or Apple's. That of
// newlib, picolibc, avr-libc, uClibc, musl or Windows may not, so the instruction takes its place.
#if (!defined(__GLIBC__) || defined(__UCLIBC__)) && !defined(__APPLE__) && !defined(CFGEN_TRUST_FMA)
#if defined(__FP_FAST_FMA) && !defined(__clang__)
#undef fma
#define fma __builtin_fma
#elif defined(__clang__) && (defined(__FMA__) || (defined(__ARM_FEATURE_FMA) && (__ARM_FP & 8)) || \
    (defined(__riscv_flen) && __riscv_flen >= 64)) // its builtin may call the library, to set errno
double erf_approx_llvm_fma(double, double, double) __asm__("llvm.fma.f64");
#undef fma
#define fma erf_approx_llvm_fma
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fma may round twice, which voids the stated error. Compile for a processor with a double fma instruction, remake this file with --arithmetic float32 or without --fma, or define CFGEN_TRUST_FMA if the fma that you link rounds once."
#endif
#endif

static inline float erf_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t erf_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float erf_approx_core(float x)
{
    const double p1 = 0x1.20dd74be920e2p+0; // 1.1283791508922651
    const double p3 = 0x1.80edd20ea66c1p-3; // 0.18795360667427555
    const double p5 = 0x1.adf64efbcc421p-5; // 0.05248561312181033
    const double p7 = 0x1.e1d0c8a1e95d7p-9; // 0.003675961009281119
    const double p9 = 0x1.2b87a9c62eab6p-12; // 0.00028565400533479433
    const double p11 = 0x1.1ac9b16f6224bp-19; // 2.1069337702887535e-06
    const double q0 = 1.0;
    const double q2 = 0x1.ffe66b6979a9bp-2; // 0.4999024184348088
    const double q4 = 0x1.cf77227432df4p-4; // 0.1131507249694364
    const double q6 = 0x1.e49acf69a8207p-7; // 0.014788962627165793
    const double q8 = 0x1.2c623fd6d9e15p-10; // 0.0011458732094186176
    const double q10 = 0x1.44c8258038be4p-15; // 3.8717010285592245e-05
    const float end = 0x1.edp+1f; // 3.8515625

    // erf(x) = sign(x)*erf(a), where a = |x|
    const float a = fabsf(x);
    // erf(a) ~ a rational function of type (11, 10), for a in [0, 3.85156]
    const double w = (double)a;
    const double w2 = w * w;
    double p = fma(w2, p11, p9);
    p = fma(w2, p, p7);
    p = fma(w2, p, p5);
    p = fma(w2, p, p3);
    p = fma(w2, p, p1);
    p = w * p;
    double q = fma(w2, q10, q8);
    q = fma(w2, q, q6);
    q = fma(w2, q, q4);
    q = fma(w2, q, q2);
    q = fma(w2, q, q0);
    float y = (float)(p / q);
    // erf(a) ~ 1 for a > 3.85156
    int32_t mask = end < a ? -1 : 0;
    int32_t y_bits = erf_approx_float_bits(y);
    const float y_1 = erf_approx_to_float(y_bits ^ ((y_bits ^ erf_approx_float_bits(1.0f)) & mask));
    // The function never leaves its range
    mask = 1.0f < y ? -1 : 0;
    y_bits = erf_approx_float_bits(y_1);
    y = erf_approx_to_float(y_bits ^ ((y_bits ^ erf_approx_float_bits(1.0f)) & mask));
    return erf_approx_to_float(erf_approx_float_bits(y) ^ (erf_approx_float_bits(x) & INT32_MIN));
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

#if defined(CFGEN_X86_64) && !defined(__FMA__) // each fma would be a call of the library
__attribute__((target("fma"))) static inline float erf_approx_fused(float x) { return erf_approx_core(x); }
__attribute__((noinline)) static float erf_approx_unfused(float x) { return erf_approx_core(x); }
static inline float erf_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? erf_approx_fused(x) : erf_approx_unfused(x);
}
#else
static inline float erf_approx_chosen(float x) { return erf_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float erf_approx(float x);
void erf_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float erf_approx(float x)
{
    return erf_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void erf_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = erf_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = erf_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void erf_approx_avx512(const float *x, float *y, size_t n)
{
    erf_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void erf_approx_avx2(const float *x, float *y, size_t n)
{
    erf_approx_loop(x, y, n);
}
#endif

// y[i] = erf_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void erf_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        erf_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        erf_approx_avx2(x, y, n);
        return;
    }
#endif
    erf_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
