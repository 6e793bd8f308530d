// log2_approx(x) approximates log2(x) on [0, inf] in float32.
// Method: exponent split and a polynomial of degree 11, Horner scheme, fused,
// tail apart, split constants, 1 compensated step.
//
// Largest relative error:
// - of this code as it runs: 8.319e-08 (proved)
// - of its core's coefficients in exact arithmetic: 9.699e-10 (proved);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 0.9654 (proved)
//
// The figures hold for every x from 1e-45 to 3.4028235e+38, whether or not the
// compiler fuses a*b + c. They assume IEEE 754 arithmetic with subnormals,
// rounding to nearest, and no fast-math. They need an fma that rounds once,
// which is slow in software. A divisor below the least normal number counts as
// that number. Infinity, and any true value that overflows, count as 2^128.
// Special values: nan->nan, inf->inf, 0.0->-inf, -0.0->-inf, 1.0->0.0,
// -inf->nan, -1.0->nan, -1.401298464324817e-45->nan. Any x below 0.0 gets NaN.
// For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'log2(x)' --interval 0 inf --dtype float32 --fma --ulp 1 --name log2_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"log2_approx","function":"log2(x)","interval":["0",
// "inf"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["1.401298464324817e-45","3.4028234663852886e+38"],
// "special":[["nan","nan"],["inf","inf"],["0.0","-inf"],["-0.0","-inf"],
// ["1.0","0.0"],["-inf","nan"],["-1.0","nan"],["-1.401298464324817e-45",
// "nan"]],"domain":["0.0","inf"],"total_error":{"value":8.31839e-08,
// "proved":true},"ulp_error":{"value":0.965377,"proved":true}}
// cfgen-end b0411441
// cfgen-seal 6af5605d7a11e7b3 41e606117efa5837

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
__attribute__((used)) static void log2_approx_probe(double x)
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

// Conversions between integers must wrap, and >> must keep the sign, as in gcc, clang and MSVC.
// int may have 16 bits.

// The stated error needs an fma that rounds once: the processor's, glibc's or Apple's. That of
// newlib, picolibc, avr-libc, uClibc, musl or Windows may not, so the instruction takes its place.
#if (!defined(__GLIBC__) || defined(__UCLIBC__)) && !defined(__APPLE__) && !defined(CFGEN_TRUST_FMA)
#if defined(__FP_FAST_FMAF) && !defined(__clang__)
#undef fmaf
#define fmaf __builtin_fmaf
#elif defined(__clang__) && (defined(__FMA__) || (defined(__ARM_FEATURE_FMA) && (__ARM_FP & 4)) || \
    (defined(__riscv_flen) && __riscv_flen >= 32)) // its builtin may call the library, to set errno
float log2_approx_llvm_fmaf(float, float, float) __asm__("llvm.fma.f32");
#undef fmaf
#define fmaf log2_approx_llvm_fmaf
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fmaf may round twice, which voids the stated error. Compile for a processor with a float fma instruction, remake this file without --fma, or define CFGEN_TRUST_FMA if the fmaf that you link rounds once."
#endif
#endif

static inline float log2_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t log2_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline uint32_t log2_approx_min_uint32(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float log2_approx_core(float x)
{
    const float boost = 0x1p+24f; // 16777216.0
    const float p1_lo = 0x1.480e98p-26f; // 1.9095431e-08
    const float p1 = 0x1.715476p+0f; // 1.442695
    const float p2 = -0x1.715476p-1f; // -0.7213475
    const float p3 = 0x1.ec70ap-2f; // 0.48089838
    const float p4 = -0x1.715408p-2f; // -0.36067212
    const float p5 = 0x1.2775b8p-2f; // 0.288535
    const float p6 = -0x1.ecc40ep-3f; // -0.24060832
    const float p7 = 0x1.a67f4ep-3f; // 0.2062975
    const float p8 = -0x1.68f34ep-3f; // -0.17624532
    const float p9 = 0x1.3fb846p-3f; // 0.15611319
    const float p10 = -0x1.7940ep-3f; // -0.18420577
    const float p11 = 0x1.5a4158p-3f; // 0.16906995

    // log2(x) = e + g(t), where x = 2^e*(1 + t) and g(t) = log2(1 + t)
    int32_t bits = log2_approx_float_bits(x);
    // A subnormal is scaled up; for any other x this is a constant
    const float boosted = log2_approx_to_float((int32_t)log2_approx_min_uint32((uint32_t)bits, (uint32_t)0x800000)) * boost;
    const int32_t rest = bits > 0x800000 ? bits : 0x800000;
    // The bits less those of 0.668
    const int32_t offset = ((rest - 0xc800000) + log2_approx_float_bits(boosted)) - 0x3f2b0000;
    const float t = log2_approx_to_float((offset & 0x7fffff) + 0x3f2b0000) - 1.0f;
    const float e = (float)(offset >> 23);
    // g(t) ~ a polynomial of degree 11, for t in [-0.332031, 0.335938]
    float p = fmaf(t, p11, p10);
    p = fmaf(t, p, p9);
    p = fmaf(t, p, p8);
    p = fmaf(t, p, p7);
    p = fmaf(t, p, p6);
    p = fmaf(t, p, p5);
    p = fmaf(t, p, p4);
    p = fmaf(t, p, p3);
    p = fmaf(t, p, p2);
    float lo = fmaf(t, p, p1_lo);
    // hi + lo keeps what rounding this sum would lose
    const float hi = fmaf(t, p1, e);
    lo = fmaf(t, lo, fmaf(t, p1, e - hi));
    const float sum = hi + lo;
    bits = log2_approx_float_bits(x);
    // Infinity stays; a negative number becomes NaN
    const int32_t other = (int32_t)log2_approx_min_uint32((uint32_t)bits, (uint32_t)0x7fc00000);
    int32_t special = (int32_t)log2_approx_min_uint32((uint32_t)bits, (uint32_t)0x7f7fffff) == bits ? 0 : other;
    special = x == 0.0f ? log2_approx_float_bits(-INFINITY) : special;
    // The sum is always finite
    return sum + log2_approx_to_float(special);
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
__attribute__((target("fma"))) static inline float log2_approx_fused(float x) { return log2_approx_core(x); }
__attribute__((noinline)) static float log2_approx_unfused(float x) { return log2_approx_core(x); }
static inline float log2_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? log2_approx_fused(x) : log2_approx_unfused(x);
}
#else
static inline float log2_approx_chosen(float x) { return log2_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float log2_approx(float x);
void log2_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float log2_approx(float x)
{
    return log2_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void log2_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = log2_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = log2_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void log2_approx_avx512(const float *x, float *y, size_t n)
{
    log2_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void log2_approx_avx2(const float *x, float *y, size_t n)
{
    log2_approx_loop(x, y, n);
}
#endif

// y[i] = log2_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void log2_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        log2_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        log2_approx_avx2(x, y, n);
        return;
    }
#endif
    log2_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
