// lgamma_approx(x) approximates lgamma(x) on [0, inf] in float32.
// Method: saturation; up to 4, up to 0.5, a logarithm of the distance to the
// end in pairs, with a polynomial of degree 6, Horner scheme, fused; beyond,
// rational function of type (6, 4), Horner scheme, fused, in float64; beyond,
// a logarithm of the distance to the end in pairs, with a polynomial of degree
// 4, Horner scheme, fused, 1 compensated step.
//
// Largest relative error:
// - of this code as it runs: 8.871e-08 (proved)
// - of its core's coefficients in exact arithmetic: 2.964e-08 (measured);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 0.9879 (proved)
//
// The figures hold for every x from 1e-45 to 3.4028235e+38, whether or not the
// compiler fuses a*b + c. They assume IEEE 754 arithmetic with subnormals,
// rounding to nearest, and no fast-math. They need an fma that rounds once,
// which is slow in software. A divisor below the least normal number counts as
// that number. Infinity, and any true value that overflows, count as 2^128.
// Special values: nan->nan, inf->inf, 0.0->inf, -0.0->inf, 1.0->0.0, 2.0->0.0,
// -inf->nan, -1.0->nan, -1.401298464324817e-45->nan. Any x below 0.0 gets NaN.
// For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'lgamma(x)' --interval 0 inf --dtype float32 --fma --ulp 1 --name lgamma_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"lgamma_approx","function":"lgamma(x)","interval":["0",
// "inf"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["1.401298464324817e-45","3.4028234663852886e+38"],
// "special":[["nan","nan"],["inf","inf"],["0.0","inf"],["-0.0","inf"],["1.0",
// "0.0"],["2.0","0.0"],["-inf","nan"],["-1.0","nan"],
// ["-1.401298464324817e-45","nan"]],"domain":["0.0","inf"],
// "total_error":{"value":8.87046e-08,"proved":true},
// "ulp_error":{"value":0.987829,"proved":true}}
// cfgen-end 37308e4d
// cfgen-seal c805889b49f021c1 da6480a521cefea6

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
__attribute__((used)) static void lgamma_approx_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
typedef char lgamma_approx_needs_double_constants[sizeof 1.0 == 8 ? 1 : -1]; // or define CFGEN_ALLOW_FAST_MATH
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
#undef fmaf
#define fmaf __builtin_fmaf
#undef fma
#define fma __builtin_fma
#elif defined(__clang__) && (defined(__FMA__) || (defined(__ARM_FEATURE_FMA) && (__ARM_FP & 8)) || \
    (defined(__riscv_flen) && __riscv_flen >= 64)) // its builtin may call the library, to set errno
float lgamma_approx_llvm_fmaf(float, float, float) __asm__("llvm.fma.f32");
#undef fmaf
#define fmaf lgamma_approx_llvm_fmaf
double lgamma_approx_llvm_fma(double, double, double) __asm__("llvm.fma.f64");
#undef fma
#define fma lgamma_approx_llvm_fma
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fma may round twice, which voids the stated error. Compile for a processor with a double fma instruction, remake this file with --arithmetic float32 or without --fma, or define CFGEN_TRUST_FMA if the fma that you link rounds once."
#endif
#endif

static inline float lgamma_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t lgamma_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline uint32_t lgamma_approx_min_uint32(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float lgamma_approx_core(float x)
{
    const float log_boost = 0x1p+24f; // 16777216.0
    const float log_p2_lo = -0x1.52ea3p-26f; // -1.9727437e-08
    const float log_p3_lo = -0x1.06a628p-27f; // -7.644093e-09
    const float log_p4_lo = -0x1.38c2cp-32f; // -2.8445424e-10
    const float log_p1 = 1.0f;
    const float log_p2 = -0.5f;
    const float log_p3 = 0x1.555558p-2f; // 0.33333337
    const float log_p4 = -0x1.fffe2p-3f; // -0.24999642
    const float log_p5 = 0x1.99976p-3f; // 0.19999576
    const float log_p6 = -0x1.55b2d4p-3f; // -0.166845
    const float log_p7 = 0x1.24f2b2p-3f; // 0.14304103
    const float log_p8 = -0x1.f15aa4p-4f; // -0.12142433
    const float log_p9 = 0x1.b8ffe6p-4f; // 0.10766592
    const float log_p10 = -0x1.0b22d2p-3f; // -0.13043751
    const float log_p11 = 0x1.e8c948p-4f; // 0.11933258
    const float log_step_hi = 0x1.62e4p-1f; // 0.69314575
    const float log_step_lo = 0x1.7f7d1cp-20f; // 1.4286068e-06
    const float centre = 0.5f;
    const float p0 = -0x1.eeb958p-4f; // -0.12078223
    const float p1 = 0x1.2af276p-5f; // 0.036492568
    const float p2 = 0x1.deb74ap-2f; // 0.46749607
    const float p3 = -0x1.18556ep-3f; // -0.1368817
    const float p4 = 0x1.0f53e2p-4f; // 0.066242106
    const float p5 = -0x1.c6756ap-8f; // -0.0069344887
    const float p6 = 0x1.685808p-5f; // 0.04398729
    const double tail_centre = 1.0;
    const double tail_p1 = 0x1.2788cfcc5d6a7p-1; // 0.5772156655281905
    const double tail_p2 = 0x1.cf39e0b43411p-1; // 0.9047384471869311
    const double tail_p3 = 0x1.a0bd2e16404ddp-2; // 0.4069716645318076
    const double tail_p4 = 0x1.8fbc7a05a68b1p-5; // 0.048795927357063625
    const double tail_p5 = 0x1.a92eb09746693p-12; // 0.0004054855175624563
    const double tail_q0 = 1.0;
    const double tail_q1 = 0x1.fe07bc96f21c8p+0; // 1.9923055523414508
    const double tail_q2 = 0x1.4843a160fc0a8p+0; // 1.282281957795968
    const double tail_q3 = 0x1.2b5dd5fd9ed6fp-2; // 0.29235014305569157
    const double tail_q4 = 0x1.1acbf5c486ebap-6; // 0.01726054192304958
    const float join = 0.5f;
    const float log_2_p2_lo = -0x1.52ea3p-26f; // -1.9727437e-08
    const float log_2_p3_lo = -0x1.06a628p-27f; // -7.644093e-09
    const float log_2_p4_lo = -0x1.38c2cp-32f; // -2.8445424e-10
    const float log_2_p1 = 1.0f;
    const float log_2_p2 = -0.5f;
    const float log_2_p3 = 0x1.555558p-2f; // 0.33333337
    const float log_2_p4 = -0x1.fffe2p-3f; // -0.24999642
    const float log_2_p5 = 0x1.99976p-3f; // 0.19999576
    const float log_2_p6 = -0x1.55b2d4p-3f; // -0.166845
    const float log_2_p7 = 0x1.24f2b2p-3f; // 0.14304103
    const float log_2_p8 = -0x1.f15aa4p-4f; // -0.12142433
    const float log_2_p9 = 0x1.b8ffe6p-4f; // 0.10766592
    const float log_2_p10 = -0x1.0b22d2p-3f; // -0.13043751
    const float log_2_p11 = 0x1.e8c948p-4f; // 0.11933258
    const float log_2_step_hi = 0x1.62e4p-1f; // 0.69314575
    const float log_2_step_lo = 0x1.7f7d1cp-20f; // 1.4286068e-06
    const float tail_2_p0 = -1.0f;
    const float tail_2_p1 = 0x1.d67f14p-1f; // 0.9189383
    const float tail_2_p2 = 0x1.555cfcp-4f; // 0.08334063
    const float tail_2_p3 = -0x1.18b2fap-14f; // -6.692389e-05
    const float tail_2_p4 = -0x1.4ff7dcp-9f; // -0.002563234
    const float join_1 = 4.0f;
    const float end = 0x1.895f1ap+121f; // 4.085003e+36
    const float exact_x3 = 1.0f;
    const float exact_y3 = 0.0f;
    const float exact_y0 = INFINITY; // inf

    // lgamma(x) = -log(x)+g(u), where u = x
    int32_t bits = lgamma_approx_float_bits(x);
    bits = bits < 0x3f000000 ? bits : 0x3f000000;
    bits = bits > 1 ? bits : 1;
    // Kept within the range, so that every later value is an ordinary number
    const float w = lgamma_approx_to_float(bits);
    // log(w) = e*log(2) + log1p(t), where w = 2^e*(1 + t)
    const int32_t log_bits = lgamma_approx_float_bits(w);
    // A subnormal is scaled up; for any other x this is a constant
    const float log_boosted = lgamma_approx_to_float((int32_t)lgamma_approx_min_uint32((uint32_t)log_bits, (uint32_t)0x800000)) * log_boost;
    const int32_t log_rest = log_bits > 0x800000 ? log_bits : 0x800000;
    // The bits less those of 0.668
    const int32_t log_offset = ((log_rest - 0xc800000) + lgamma_approx_float_bits(log_boosted)) - 0x3f2b0000;
    const float log_t = lgamma_approx_to_float((log_offset & 0x7fffff) + 0x3f2b0000) - 1.0f;
    const float log_e = (float)(log_offset >> 23);
    // log1p(t) ~ a polynomial of degree 11, for t in [-0.332031, 0.335938]
    float log_p = fmaf(log_t, log_p11, log_p10);
    log_p = fmaf(log_t, log_p, log_p9);
    log_p = fmaf(log_t, log_p, log_p8);
    log_p = fmaf(log_t, log_p, log_p7);
    log_p = fmaf(log_t, log_p, log_p6);
    log_p = fmaf(log_t, log_p, log_p5);
    log_p = fmaf(log_t, log_p, log_p4);
    // hi + lo keeps what rounding this sum would lose
    float log_hi = fmaf(log_t, log_p, log_p3);
    float log_lo = fmaf(log_t, log_p4_lo, fmaf(log_t, log_p, log_p3 - log_hi));
    log_lo = log_lo + log_p3_lo;
    // hi + lo keeps what rounding this sum would lose
    float log_hi_1 = fmaf(log_t, log_hi, log_p2);
    log_lo = fmaf(log_t, log_lo, fmaf(log_t, log_hi, log_p2 - log_hi_1));
    log_lo = log_lo + log_p2_lo;
    // hi + lo keeps what rounding this sum would lose
    log_hi = fmaf(log_t, log_hi_1, log_p1);
    log_lo = fmaf(log_t, log_lo, fmaf(log_t, log_hi_1, log_p1 - log_hi));
    // Adding 0 keeps compilers from fusing this product into a later sum
    log_hi_1 = fmaf(log_t, log_hi, 0.0f);
    const float log_hi_lo = fmaf(log_t, log_hi, -log_hi_1);
    log_lo = log_hi_lo + log_t * log_lo;
    const float log_whole = log_e * log_step_hi;
    const float log_sum = log_whole + log_hi_1;
    const float log_sum_lo = (log_whole - log_sum) + log_hi_1;
    log_lo = log_sum_lo + fmaf(log_e, log_step_lo, log_lo);
    float term = -log_sum;
    // g(u) ~ a polynomial of degree 6, for u in [0, 0.5]
    const float t = w - centre;
    float p = fmaf(t, p6, p5);
    p = fmaf(t, p, p4);
    p = fmaf(t, p, p3);
    p = fmaf(t, p, p2);
    p = fmaf(t, p, p1);
    const float term_1 = fmaf(t, p, p0);
    const float sum = term + term_1;
    const float sum_lo = (term - sum) + term_1;
    const float lo = sum_lo + (-log_lo);
    float y = sum + lo;
    // lgamma(x) ~ a rational function of type (6, 4), for x in [0.5, 4]
    const double tail_w = (double)x;
    const double tail_t = tail_w - tail_centre;
    double tail_p = fma(tail_t, tail_p5, tail_p4);
    tail_p = fma(tail_t, tail_p, tail_p3);
    tail_p = fma(tail_t, tail_p, tail_p2);
    tail_p = fma(tail_t, tail_p, tail_p1);
    tail_p = tail_t * tail_p;
    double tail_q = fma(tail_t, tail_q4, tail_q3);
    tail_q = fma(tail_t, tail_q, tail_q2);
    tail_q = fma(tail_t, tail_q, tail_q1);
    tail_q = fma(tail_t, tail_q, tail_q0);
    // lgamma(x) takes one form up to x = 0.5, and one beyond
    int32_t mask = join < x ? -1 : 0;
    int32_t y_bits = lgamma_approx_float_bits(y);
    y = lgamma_approx_to_float(y_bits ^ ((y_bits ^ lgamma_approx_float_bits((float)((tail_w - 2.0) * (tail_p / tail_q)))) & mask));
    // lgamma(x) = ((1+-0.5*(1/x))*log(x)+g(u))*x, where u = 1/x
    int32_t tail_2_bits = lgamma_approx_float_bits(x);
    tail_2_bits = tail_2_bits < 0x7c44af8d ? tail_2_bits : 0x7c44af8d;
    tail_2_bits = tail_2_bits > 0x40800000 ? tail_2_bits : 0x40800000;
    // Kept within the range, so that every later value is an ordinary number
    const float tail_2_w = lgamma_approx_to_float(tail_2_bits);
    const float tail_2_u = 1.0f / tail_2_w;
    term = tail_2_u * (-0.5f);
    float tail_2_sum = 1.0f + term;
    float tail_2_sum_lo = (1.0f - tail_2_sum) + term;
    // log(w) = e*log(2) + log1p(t), where w = 2^e*(1 + t)
    const int32_t log_2_bits = lgamma_approx_float_bits(tail_2_w);
    // The bits less those of 0.668
    const int32_t log_2_offset = log_2_bits - 0x3f2b0000;
    const float log_2_t = lgamma_approx_to_float((log_2_offset & 0x7fffff) + 0x3f2b0000) - 1.0f;
    const float log_2_e = (float)(log_2_offset >> 23);
    // log1p(t) ~ a polynomial of degree 11, for t in [-0.332031, 0.335938]
    float log_2_p = fmaf(log_2_t, log_2_p11, log_2_p10);
    log_2_p = fmaf(log_2_t, log_2_p, log_2_p9);
    log_2_p = fmaf(log_2_t, log_2_p, log_2_p8);
    log_2_p = fmaf(log_2_t, log_2_p, log_2_p7);
    log_2_p = fmaf(log_2_t, log_2_p, log_2_p6);
    log_2_p = fmaf(log_2_t, log_2_p, log_2_p5);
    log_2_p = fmaf(log_2_t, log_2_p, log_2_p4);
    // hi + lo keeps what rounding this sum would lose
    float log_2_hi = fmaf(log_2_t, log_2_p, log_2_p3);
    float log_2_lo = fmaf(log_2_t, log_2_p4_lo, fmaf(log_2_t, log_2_p, log_2_p3 - log_2_hi));
    log_2_lo = log_2_lo + log_2_p3_lo;
    // hi + lo keeps what rounding this sum would lose
    float log_2_hi_1 = fmaf(log_2_t, log_2_hi, log_2_p2);
    log_2_lo = fmaf(log_2_t, log_2_lo, fmaf(log_2_t, log_2_hi, log_2_p2 - log_2_hi_1));
    log_2_lo = log_2_lo + log_2_p2_lo;
    // hi + lo keeps what rounding this sum would lose
    log_2_hi = fmaf(log_2_t, log_2_hi_1, log_2_p1);
    log_2_lo = fmaf(log_2_t, log_2_lo, fmaf(log_2_t, log_2_hi_1, log_2_p1 - log_2_hi));
    // Adding 0 keeps compilers from fusing this product into a later sum
    log_2_hi_1 = fmaf(log_2_t, log_2_hi, 0.0f);
    const float log_2_hi_lo = fmaf(log_2_t, log_2_hi, -log_2_hi_1);
    log_2_lo = log_2_hi_lo + log_2_t * log_2_lo;
    const float log_2_whole = log_2_e * log_2_step_hi;
    const float log_2_sum = log_2_whole + log_2_hi_1;
    const float log_2_sum_lo = (log_2_whole - log_2_sum) + log_2_hi_1;
    log_2_lo = log_2_sum_lo + fmaf(log_2_e, log_2_step_lo, log_2_lo);
    // Adding 0 keeps compilers from fusing this product into a later sum
    const float tail_2_product = fmaf(tail_2_sum, log_2_sum, 0.0f);
    const float tail_2_product_lo = fmaf(tail_2_sum, log_2_sum, -tail_2_product);
    float tail_2_lo = fmaf(tail_2_sum, log_2_lo, tail_2_product_lo);
    tail_2_lo = fmaf(log_2_sum, tail_2_sum_lo, tail_2_lo);
    // g(u) ~ a polynomial of degree 4, for u in [0, 0.25]
    float tail_2_p = fmaf(tail_2_u, tail_2_p4, tail_2_p3);
    tail_2_p = fmaf(tail_2_u, tail_2_p, tail_2_p2);
    tail_2_p = fmaf(tail_2_u, tail_2_p, tail_2_p1);
    // hi + lo keeps what rounding this sum would lose
    const float tail_2_hi = fmaf(tail_2_u, tail_2_p, tail_2_p0);
    const float tail_2_lo_1 = fmaf(tail_2_u, tail_2_p, tail_2_p0 - tail_2_hi);
    tail_2_sum = tail_2_product + tail_2_hi;
    tail_2_sum_lo = (tail_2_product - tail_2_sum) + tail_2_hi;
    tail_2_lo = tail_2_sum_lo + (tail_2_lo + tail_2_lo_1);
    tail_2_lo = tail_2_w * tail_2_lo;
    // lgamma(x) takes one form up to x = 4, and one beyond
    mask = join_1 < x ? -1 : 0;
    y_bits = lgamma_approx_float_bits(y);
    y = lgamma_approx_to_float(y_bits ^ ((y_bits ^ lgamma_approx_float_bits(fmaf(tail_2_sum, tail_2_w, tail_2_lo))) & mask));
    // lgamma(x) ~ inf for x > 4.085e+36
    mask = end < x ? -1 : 0;
    y_bits = lgamma_approx_float_bits(y);
    y = lgamma_approx_to_float(y_bits ^ ((y_bits ^ lgamma_approx_float_bits(INFINITY)) & mask));
    // Outside the function's domain
    mask = x < 0.0f ? -1 : 0;
    y_bits = lgamma_approx_float_bits(y);
    y = lgamma_approx_to_float(y_bits ^ ((y_bits ^ lgamma_approx_float_bits(NAN)) & mask));
    // NaN gives NaN
    mask = x == x ? -1 : 0;
    const int32_t x_bits = lgamma_approx_float_bits(x);
    y = lgamma_approx_to_float(x_bits ^ ((x_bits ^ lgamma_approx_float_bits(y)) & mask));
    mask = x == exact_x3 ? -1 : 0;
    y_bits = lgamma_approx_float_bits(y);
    y = lgamma_approx_to_float(y_bits ^ ((y_bits ^ lgamma_approx_float_bits(exact_y3)) & mask));
    mask = x == 0.0f ? -1 : 0;
    y_bits = lgamma_approx_float_bits(y);
    return lgamma_approx_to_float(y_bits ^ ((y_bits ^ lgamma_approx_float_bits(exact_y0)) & mask));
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
__attribute__((target("fma"))) static inline float lgamma_approx_fused(float x) { return lgamma_approx_core(x); }
__attribute__((noinline)) static float lgamma_approx_unfused(float x) { return lgamma_approx_core(x); }
static inline float lgamma_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? lgamma_approx_fused(x) : lgamma_approx_unfused(x);
}
#else
static inline float lgamma_approx_chosen(float x) { return lgamma_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float lgamma_approx(float x);
void lgamma_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float lgamma_approx(float x)
{
    return lgamma_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void lgamma_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = lgamma_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = lgamma_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void lgamma_approx_avx512(const float *x, float *y, size_t n)
{
    lgamma_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void lgamma_approx_avx2(const float *x, float *y, size_t n)
{
    lgamma_approx_loop(x, y, n);
}
#endif

// y[i] = lgamma_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void lgamma_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        lgamma_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        lgamma_approx_avx2(x, y, n);
        return;
    }
#endif
    lgamma_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
