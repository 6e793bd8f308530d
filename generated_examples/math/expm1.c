// expm1_approx(x) approximates expm1(x) on [-inf, inf] in float32.
// Method: saturation; the expression as it is written in float64, with a
// polynomial of degree 7, Horner scheme, fused.
//
// Largest relative error:
// - of this code as it runs: 5.985e-08 (proved)
// - of its core's coefficients in exact arithmetic: 2.523e-10 (proved);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 0.892 (proved)
//
// The figures hold for every x from -3.4028235e+38 to 3.4028235e+38, whether
// or not the compiler fuses a*b + c. They assume IEEE 754 arithmetic with
// subnormals, rounding to nearest, and no fast-math. They need an fma that
// rounds once, which is slow in software. A divisor below the least normal
// number counts as that number. Infinity, and any true value that overflows,
// count as 2^128. Special values: nan->nan, inf->inf, -inf->-1.0, 0.0->0.0,
// -0.0->-0.0. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'expm1(x)' --interval -inf inf --dtype float32 --fma --ulp 1 --name expm1_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"expm1_approx","function":"expm1(x)","interval":["-inf",
// "inf"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["-3.4028234663852886e+38","3.4028234663852886e+38"],
// "special":[["nan","nan"],["inf","inf"],["-inf","-1.0"],["0.0","0.0"],
// ["-0.0","-0.0"]],"total_error":{"value":5.98459e-08,"proved":true},
// "ulp_error":{"value":0.891905,"proved":true}}
// cfgen-end 167a125c
// cfgen-seal 3884d9ac32d6711e e96593c76e3fe84b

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
__attribute__((used)) static void expm1_approx_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
typedef char expm1_approx_needs_double_constants[sizeof 1.0 == 8 ? 1 : -1]; // or define CFGEN_ALLOW_FAST_MATH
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
double expm1_approx_llvm_fma(double, double, double) __asm__("llvm.fma.f64");
#undef fma
#define fma expm1_approx_llvm_fma
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fma may round twice, which voids the stated error. Compile for a processor with a double fma instruction, remake this file with --arithmetic float32 or without --fma, or define CFGEN_TRUST_FMA if the fma that you link rounds once."
#endif
#endif

static inline float expm1_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline double expm1_approx_to_double(int64_t value)
{
    double result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t expm1_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int64_t expm1_approx_double_bits(double value)
{
    int64_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline uint32_t expm1_approx_min_uint32(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float expm1_approx_core(float x)
{
    const double expm1_shifter = 0x1.8p+52; // 6755399441055744.0
    const double expm1_inverse_step = 0x1.71547652b82fep+0; // 1.4426950408889634
    const double expm1_step_hi = -0x1.62e42fefa38p-1; // -0.6931471805598903
    const double expm1_step_lo = -0x1.ef35793c7673p-45; // -5.497923018708371e-14
    const double expm1_p2 = 0x1.00000027adba1p-1; // 0.5000000046191994
    const double expm1_p3 = 0x1.555554ead214ap-3; // 0.16666666356673893
    const double expm1_p4 = 0x1.5554ac2b54d2dp-5; // 0.041666351574031736
    const double expm1_p5 = 0x1.11118d20e926ap-7; // 0.008333391104153171
    const double expm1_p6 = 0x1.6d773e5dffea1p-10; // 0.0013941413703832189
    const double expm1_p7 = 0x1.a03313b2bf754p-13; // 0.00019845939603862584
    const float start = -16.75f;
    const float end = 0x1.62e42ep+6f; // 88.72283

    // expm1(x) = expm1(x)
    int32_t bits = expm1_approx_float_bits(x);
    bits = bits < 0x42b17217 ? bits : 0x42b17217;
    bits = (int32_t)expm1_approx_min_uint32((uint32_t)bits, (uint32_t)(-0x3e7a0000));
    // Kept within the range, so that every later value is an ordinary number
    const float w = expm1_approx_to_float(bits);
    const double w_1 = (double)w;
    // expm1(w) = 2^k*expm1(r) + 2^k - 1, where w = k*log(2) + r
    // The sum rounds k to an integer
    const double expm1_z = fma(w_1, expm1_inverse_step, expm1_shifter);
    const double expm1_k = expm1_z - expm1_shifter;
    // Exact, as step_hi is short
    const double expm1_r_hi = fma(expm1_k, expm1_step_hi, w_1);
    const double expm1_r = fma(expm1_k, expm1_step_lo, expm1_r_hi);
    const int64_t expm1_count = expm1_approx_double_bits(expm1_z) - 0x4338000000000000;
    // expm1(r) ~ a polynomial of degree 7, for r in [-0.349243, 0.349243]
    double expm1_p = fma(expm1_r, expm1_p7, expm1_p6);
    expm1_p = fma(expm1_r, expm1_p, expm1_p5);
    expm1_p = fma(expm1_r, expm1_p, expm1_p4);
    expm1_p = fma(expm1_r, expm1_p, expm1_p3);
    expm1_p = fma(expm1_r, expm1_p, expm1_p2);
    const double expm1_r2 = expm1_r * expm1_r;
    const int64_t expm1_up = expm1_count > 0 ? expm1_count : 0;
    const int64_t expm1_down = expm1_count - expm1_up;
    const double expm1_scale = expm1_approx_to_double((int64_t)((uint64_t)((expm1_down > (-916) ? expm1_down : (-916)) + 1023) << 52));
    const int64_t expm1_minus_up = 0 - expm1_up;
    const double expm1_scale_1 = expm1_approx_to_double((int64_t)((uint64_t)((expm1_minus_up > (-916) ? expm1_minus_up : (-916)) + 1023) << 52));
    const double scale = expm1_approx_to_double((int64_t)((uint64_t)(expm1_up + 1023) << 52));
    const double wide = fma(expm1_scale, fma(expm1_r2, expm1_p, expm1_r), expm1_scale - expm1_scale_1) * scale;
    float y = (float)wide;
    // expm1(x) ~ -1 for x < -16.75, and inf for x > 88.7228
    int32_t mask = x < start ? -1 : 0;
    int32_t y_bits = expm1_approx_float_bits(y);
    y = expm1_approx_to_float(y_bits ^ ((y_bits ^ expm1_approx_float_bits(-1.0f)) & mask));
    mask = end < x ? -1 : 0;
    y_bits = expm1_approx_float_bits(y);
    y = expm1_approx_to_float(y_bits ^ ((y_bits ^ expm1_approx_float_bits(INFINITY)) & mask));
    // The function never leaves its range
    mask = y < (-1.0f) ? -1 : 0;
    y_bits = expm1_approx_float_bits(y);
    y = expm1_approx_to_float(y_bits ^ ((y_bits ^ expm1_approx_float_bits(-1.0f)) & mask));
    // NaN gives NaN
    mask = x == x ? -1 : 0;
    const int32_t x_bits = expm1_approx_float_bits(x);
    y = expm1_approx_to_float(x_bits ^ ((x_bits ^ expm1_approx_float_bits(y)) & mask));
    mask = x == 0.0f ? -1 : 0;
    y_bits = expm1_approx_float_bits(y);
    return expm1_approx_to_float(y_bits ^ ((y_bits ^ expm1_approx_float_bits(x)) & mask));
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
__attribute__((target("fma"))) static inline float expm1_approx_fused(float x) { return expm1_approx_core(x); }
__attribute__((noinline)) static float expm1_approx_unfused(float x) { return expm1_approx_core(x); }
static inline float expm1_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? expm1_approx_fused(x) : expm1_approx_unfused(x);
}
#else
static inline float expm1_approx_chosen(float x) { return expm1_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float expm1_approx(float x);
void expm1_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float expm1_approx(float x)
{
    return expm1_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void expm1_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = expm1_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = expm1_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void expm1_approx_avx512(const float *x, float *y, size_t n)
{
    expm1_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void expm1_approx_avx2(const float *x, float *y, size_t n)
{
    expm1_approx_loop(x, y, n);
}
#endif

// y[i] = expm1_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void expm1_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        expm1_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        expm1_approx_avx2(x, y, n);
        return;
    }
#endif
    expm1_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
