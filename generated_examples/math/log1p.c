// log1p_approx(x) approximates log1p(x) on [-1, inf] in float32.
// Method: the expression as it is written in float64, with a polynomial of
// degree 11, Horner scheme, fused.
//
// Largest relative error:
// - of this code as it runs: 6.024e-08 (proved)
// - of its core's coefficients in exact arithmetic: 6.33e-10 (proved);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 0.5109 (proved)
//
// The figures hold for every x from -0.99999994 to 3.4028235e+38, whether or
// not the compiler fuses a*b + c. They assume IEEE 754 arithmetic with
// subnormals, rounding to nearest, and no fast-math. They need an fma that
// rounds once, which is slow in software. A divisor below the least normal
// number counts as that number. Infinity, and any true value that overflows,
// count as 2^128. Special values: nan->nan, inf->inf, 0.0->0.0, -0.0->-0.0,
// -1.0->-inf, -inf->nan. Any x below -1.0 gets NaN. For any other x the result
// is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'log1p(x)' --interval -1 inf --dtype float32 --fma --ulp 1 --name log1p_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"log1p_approx","function":"log1p(x)","interval":["-1",
// "inf"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["-0.9999999403953552","3.4028234663852886e+38"],"special":[["nan",
// "nan"],["inf","inf"],["0.0","0.0"],["-0.0","-0.0"],["-1.0","-inf"],["-inf",
// "nan"]],"domain":["-1.0","inf"],"total_error":{"value":6.02356e-08,
// "proved":true},"ulp_error":{"value":0.510813,"proved":true}}
// cfgen-end d7232d30
// cfgen-seal 03c148d176e5cbb2 d73fcb14d8f7dcde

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
__attribute__((used)) static void log1p_approx_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
typedef char log1p_approx_needs_double_constants[sizeof 1.0 == 8 ? 1 : -1]; // or define CFGEN_ALLOW_FAST_MATH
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
double log1p_approx_llvm_fma(double, double, double) __asm__("llvm.fma.f64");
#undef fma
#define fma log1p_approx_llvm_fma
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fma may round twice, which voids the stated error. Compile for a processor with a double fma instruction, remake this file with --arithmetic float32 or without --fma, or define CFGEN_TRUST_FMA if the fma that you link rounds once."
#endif
#endif

static inline float log1p_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline double log1p_approx_to_double(int64_t value)
{
    double result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t log1p_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int64_t log1p_approx_double_bits(double value)
{
    int64_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline uint32_t log1p_approx_min_uint32(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float log1p_approx_core(float x)
{
    const double log1p_shifter = 0x1.8p+52; // 6755399441055744.0
    const double log1p_p2 = -0x1.000000a976822p-1; // -0.5000000197280807
    const double log1p_p3 = 0x1.5555577c5828bp-2; // 0.33333336540639696
    const double log1p_p4 = -0x1.fffe2008c7b09p-3; // -0.2499964239768462
    const double log1p_p5 = 0x1.999760390aebdp-3; // 0.19999575780945192
    const double log1p_p6 = -0x1.55b2d42c14918p-3; // -0.16684499511263406
    const double log1p_p7 = 0x1.24f2ac86ed0b5p-3; // 0.14304098879586538
    const double log1p_p8 = -0x1.f15a9e011c62ep-4; // -0.1214243099255092
    const double log1p_p9 = 0x1.b9004de99c03fp-4; // 0.10766630587181768
    const double log1p_p10 = -0x1.0b22e1729d6d8p-3; // -0.13043762331988407
    const double log1p_p11 = 0x1.e8c7f5122de24p-4; // 0.11933131914963063
    const double log1p_step = 0x1.62e42fefa39efp-1; // 0.6931471805599453
    const float exact_x1 = INFINITY; // inf
    const float exact_y1 = INFINITY; // inf
    const float exact_x4 = -1.0f;
    const float exact_y4 = -INFINITY; // -inf

    // log1p(x) = log1p(x)
    int32_t bits = log1p_approx_float_bits(x);
    bits = bits < 0x7f7fffff ? bits : 0x7f7fffff;
    bits = (int32_t)log1p_approx_min_uint32((uint32_t)bits, (uint32_t)(-0x40800001));
    // Kept within the range, so that every later value is an ordinary number
    const float w = log1p_approx_to_float(bits);
    const double w_1 = (double)w;
    // log1p(w) = e*log(2) + log1p(t), where 1 + w = 2^e*(1 + t)
    const double log1p_w = w_1 + 1.0;
    const int64_t log1p_bits = log1p_approx_double_bits(log1p_w);
    // The bits less those of 0.668
    const int64_t log1p_offset = log1p_bits - 0x3fe5600000000000;
    const int64_t log1p_count = log1p_offset >> 52;
    const int64_t log1p_count_1 = log1p_count < 1022 ? log1p_count : 1022;
    // 2^-e
    const double log1p_scale = log1p_approx_to_double(0x3ff0000000000000 - (int64_t)((uint64_t)(log1p_count_1 > (-1022) ? log1p_count_1 : (-1022)) << 52));
    const double log1p_offset_1 = log1p_scale - 1.0;
    const double log1p_t = fma(w_1, log1p_scale, log1p_offset_1);
    const double log1p_e = log1p_approx_to_double(log1p_count + 0x4338000000000000) - log1p_shifter;
    // log1p(t) ~ a polynomial of degree 11, for t in [-0.332031, 0.335938]
    double log1p_p = fma(log1p_t, log1p_p11, log1p_p10);
    log1p_p = fma(log1p_t, log1p_p, log1p_p9);
    log1p_p = fma(log1p_t, log1p_p, log1p_p8);
    log1p_p = fma(log1p_t, log1p_p, log1p_p7);
    log1p_p = fma(log1p_t, log1p_p, log1p_p6);
    log1p_p = fma(log1p_t, log1p_p, log1p_p5);
    log1p_p = fma(log1p_t, log1p_p, log1p_p4);
    log1p_p = fma(log1p_t, log1p_p, log1p_p3);
    log1p_p = fma(log1p_t, log1p_p, log1p_p2);
    const double log1p_t2 = log1p_t * log1p_t;
    log1p_p = fma(log1p_t2, log1p_p, log1p_t);
    const double log1p_wide = fma(log1p_e, log1p_step, log1p_p);
    float y = (float)log1p_wide;
    // Outside the function's domain
    int32_t mask = x < (-1.0f) ? -1 : 0;
    int32_t y_bits = log1p_approx_float_bits(y);
    y = log1p_approx_to_float(y_bits ^ ((y_bits ^ log1p_approx_float_bits(NAN)) & mask));
    // NaN gives NaN
    mask = x == x ? -1 : 0;
    const int32_t x_bits = log1p_approx_float_bits(x);
    y = log1p_approx_to_float(x_bits ^ ((x_bits ^ log1p_approx_float_bits(y)) & mask));
    mask = x == exact_x1 ? -1 : 0;
    y_bits = log1p_approx_float_bits(y);
    y = log1p_approx_to_float(y_bits ^ ((y_bits ^ log1p_approx_float_bits(exact_y1)) & mask));
    mask = x == exact_x4 ? -1 : 0;
    y_bits = log1p_approx_float_bits(y);
    y = log1p_approx_to_float(y_bits ^ ((y_bits ^ log1p_approx_float_bits(exact_y4)) & mask));
    mask = x == 0.0f ? -1 : 0;
    y_bits = log1p_approx_float_bits(y);
    return log1p_approx_to_float(y_bits ^ ((y_bits ^ log1p_approx_float_bits(x)) & mask));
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
__attribute__((target("fma"))) static inline float log1p_approx_fused(float x) { return log1p_approx_core(x); }
__attribute__((noinline)) static float log1p_approx_unfused(float x) { return log1p_approx_core(x); }
static inline float log1p_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? log1p_approx_fused(x) : log1p_approx_unfused(x);
}
#else
static inline float log1p_approx_chosen(float x) { return log1p_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float log1p_approx(float x);
void log1p_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float log1p_approx(float x)
{
    return log1p_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void log1p_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = log1p_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = log1p_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void log1p_approx_avx512(const float *x, float *y, size_t n)
{
    log1p_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void log1p_approx_avx2(const float *x, float *y, size_t n)
{
    log1p_approx_loop(x, y, n);
}
#endif

// y[i] = log1p_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void log1p_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        log1p_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        log1p_approx_avx2(x, y, n);
        return;
    }
#endif
    log1p_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
