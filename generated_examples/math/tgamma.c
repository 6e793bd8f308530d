// gamma_approx(x) approximates gamma(x) on [0, inf] in float32.
// Method: saturation; up to 1, up to 0.5, a power of the distance to the end,
// with a polynomial of degree 8, Horner scheme, fused; beyond, polynomial of
// degree 10, Horner scheme, fused; beyond, an exponential in float64, with a
// polynomial of degree 6, Horner scheme, fused.
//
// Largest relative error:
// - of this code as it runs: 1.146e-07 (proved)
// - of its core's coefficients in exact arithmetic: 1.129e-08 (measured);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 1.422 (proved)
//
// The figures hold for every x from 1e-45 to 3.4028235e+38, whether or not the
// compiler fuses a*b + c. They assume IEEE 754 arithmetic with subnormals,
// rounding to nearest, and no fast-math. They need an fma that rounds once,
// which is slow in software. A divisor below the least normal number counts as
// that number. Infinity, and any true value that overflows, count as 2^128.
// Special values: nan->nan, inf->inf, 0.0->inf, -0.0->-inf, -inf->nan,
// -1.0->nan, -1.401298464324817e-45->nan. Any x below 0.0 gets NaN. For any
// other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'gamma(x)' --interval 0 inf --dtype float32 --fma --ulp 1.5 --name gamma_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"gamma_approx","function":"gamma(x)","interval":["0",
// "inf"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["1.401298464324817e-45","3.4028234663852886e+38"],
// "special":[["nan","nan"],["inf","inf"],["0.0","inf"],["-0.0","-inf"],
// ["-inf","nan"],["-1.0","nan"],["-1.401298464324817e-45","nan"]],
// "domain":["0.0","inf"],"total_error":{"value":1.14542e-07,"proved":true},
// "ulp_error":{"value":1.42133,"proved":true}}
// cfgen-end d15a0ea6
// cfgen-seal e554609d8a60d580 417f020773a2a8c1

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
__attribute__((used)) static void gamma_approx_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
typedef char gamma_approx_needs_double_constants[sizeof 1.0 == 8 ? 1 : -1]; // or define CFGEN_ALLOW_FAST_MATH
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
float gamma_approx_llvm_fmaf(float, float, float) __asm__("llvm.fma.f32");
#undef fmaf
#define fmaf gamma_approx_llvm_fmaf
double gamma_approx_llvm_fma(double, double, double) __asm__("llvm.fma.f64");
#undef fma
#define fma gamma_approx_llvm_fma
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fma may round twice, which voids the stated error. Compile for a processor with a double fma instruction, remake this file with --arithmetic float32 or without --fma, or define CFGEN_TRUST_FMA if the fma that you link rounds once."
#endif
#endif

static inline float gamma_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline double gamma_approx_to_double(int64_t value)
{
    double result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t gamma_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int64_t gamma_approx_double_bits(double value)
{
    int64_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float gamma_approx_core(float x)
{
    const float p0 = 1.0f;
    const float p1 = -0x1.2788c2p-1f; // -0.57721525
    const float p2 = 0x1.fa61ccp-1f; // 0.9890274
    const float p3 = -0x1.d04864p-1f; // -0.9068023
    const float p4 = 0x1.f2a59ep-1f; // 0.9739198
    const float p5 = -0x1.dcb04cp-1f; // -0.93103254
    const float p6 = 0x1.94c998p-1f; // 0.79060054
    const float p7 = -0x1.f10e72p-2f; // -0.48540667
    const float p8 = 0x1.3650f6p-3f; // 0.15152161
    const float tail_centre = 0x1.805cp-1f; // 0.7507019
    const float tail_p0 = 0x1.3977c6p+0f; // 1.2244838
    const float tail_p1 = -0x1.53d2ep+0f; // -1.3274364
    const float tail_p2 = 0x1.2301dp+1f; // 2.2734928
    const float tail_p3 = -0x1.830cfep+1f; // -3.023834
    const float tail_p4 = 0x1.093958p+2f; // 4.144125
    const float tail_p5 = -0x1.64121ap+2f; // -5.563605
    const float tail_p6 = 0x1.dc732cp+2f; // 7.4445295
    const float tail_p7 = -0x1.2ef8cp+3f; // -9.467865
    const float tail_p8 = 0x1.90e578p+3f; // 12.528011
    const float tail_p9 = -0x1.829668p+4f; // -24.16172
    const float tail_p10 = 0x1.069b5cp+5f; // 32.82586
    const float join = 0.5f;
    const double log_shifter = 0x1.8p+52; // 6755399441055744.0
    const double log_p2 = -0x1.fffffff5dc6c5p-2; // -0.49999999940983414
    const double log_p3 = 0x1.55555544351a3p-2; // 0.3333333323364746
    const double log_p4 = -0x1.00000a0d3384p-2; // -0.2500001497800248
    const double log_p5 = 0x1.9999b21c1e1ddp-3; // 0.20000018261249766
    const double log_p6 = -0x1.554fb8ca537f8p-3; // -0.1666559635872884
    const double log_p7 = 0x1.248c6231717aep-3; // 0.14284588540448112
    const double log_p8 = -0x1.00aa29b1252fp-3; // -0.12532455989698787
    const double log_p9 = 0x1.c8694934592bp-4; // 0.11142853351118265
    const double log_p10 = -0x1.8648ff17a2103p-4; // -0.09528445859371364
    const double log_p11 = 0x1.621d2d7e58e5ap-4; // 0.08645360728183374
    const double log_p12 = -0x1.d790d8bfc1ddbp-4; // -0.11512837092970278
    const double log_p13 = 0x1.b490c2377e592p-4; // 0.1065833651154178
    const double log_step = 0x1.62e42fefa39efp-1; // 0.6931471805599453
    const double exp_shifter = 0x1.8p+52; // 6755399441055744.0
    const double exp_inverse_step = 0x1.71547652b82fep+0; // 1.4426950408889634
    const double exp_step_hi = -0x1.62e42fefa38p-1; // -0.6931471805598903
    const double exp_step_lo = -0x1.ef35793c7673p-45; // -5.497923018708371e-14
    const double exp_p0 = 1.0;
    const double exp_p1 = 0x1.0000009072324p+0; // 1.0000000336314736
    const double exp_p2 = 0x1.fffffbee3c305p-2; // 0.49999993936130266
    const double exp_p3 = 0x1.55540fb8ab181p-3; // 0.16666424066842114
    const double exp_p4 = 0x1.555838c08cbbap-5; // 0.041668043941533964
    const double exp_p5 = 0x1.126cbba9b3ebap-7; // 0.008374778396869832
    const double exp_p6 = 0x1.6ae252dcbccd6p-10; // 0.0013842928958041532
    const double tail_2_centre = 0.5;
    const double tail_2_p0 = 0x1.4e63f8463a8fdp+1; // 2.612425836840997
    const double tail_2_p1 = 0x1.b3c935b667a1dp-3; // 0.2127861210146457
    const double tail_2_p2 = -0x1.35b135bef434bp-12; // -0.0002953455222583403
    const double tail_2_p3 = -0x1.28964dd4980aap-8; // -0.004525560380528907
    const double tail_2_p4 = 0x1.c948fdbbb68ap-10; // 0.0017444043032157977
    const double tail_2_p5 = -0x1.6e74216ead598p-16; // -2.184233874898619e-05
    const double tail_2_p6 = -0x1.8ca8d9ca92612p-12; // -0.0003782840473474945
    const float join_1 = 1.0f;
    const float start = 0x1.000008p-128f; // 2.938737e-39
    const float end = 0x1.18521ep+5f; // 35.040096

    // g(u) ~ a polynomial of degree 8, for u in [0, 0.5]
    float p = fmaf(x, p8, p7);
    p = fmaf(x, p, p6);
    p = fmaf(x, p, p5);
    p = fmaf(x, p, p4);
    p = fmaf(x, p, p3);
    p = fmaf(x, p, p2);
    p = fmaf(x, p, p1);
    // gamma(x) = g(u)/x, where u = x
    float y = fmaf(x, p, p0) / x;
    // gamma(x) ~ a polynomial of degree 10, for x in [0.5, 1]
    const float tail_t = x - tail_centre;
    float tail_p = fmaf(tail_t, tail_p10, tail_p9);
    tail_p = fmaf(tail_t, tail_p, tail_p8);
    tail_p = fmaf(tail_t, tail_p, tail_p7);
    tail_p = fmaf(tail_t, tail_p, tail_p6);
    tail_p = fmaf(tail_t, tail_p, tail_p5);
    tail_p = fmaf(tail_t, tail_p, tail_p4);
    tail_p = fmaf(tail_t, tail_p, tail_p3);
    tail_p = fmaf(tail_t, tail_p, tail_p2);
    tail_p = fmaf(tail_t, tail_p, tail_p1);
    // gamma(x) takes one form up to x = 0.5, and one beyond
    int32_t mask = join < x ? -1 : 0;
    int32_t y_bits = gamma_approx_float_bits(y);
    y = gamma_approx_to_float(y_bits ^ ((y_bits ^ gamma_approx_float_bits(fmaf(tail_t, tail_p, tail_p0))) & mask));
    // gamma(x) = exp(x*log(x)+(-x)+-0.5*log(x))*g(u), where u = 1/x
    int32_t tail_2_bits = gamma_approx_float_bits(x);
    tail_2_bits = tail_2_bits < 0x420c290f ? tail_2_bits : 0x420c290f;
    tail_2_bits = tail_2_bits > 0x3f800000 ? tail_2_bits : 0x3f800000;
    // Kept within the range, so that every later value is an ordinary number
    const float tail_2_w = gamma_approx_to_float(tail_2_bits);
    const double tail_2_w_1 = (double)tail_2_w;
    // log(w) = e*log(2) + log1p(t), where w = 2^e*(1 + t)
    const int64_t log_bits = gamma_approx_double_bits(tail_2_w_1);
    // The bits less those of 0.668
    const int64_t log_offset = log_bits - 0x3fe5600000000000;
    const double log_t = gamma_approx_to_double((log_offset & 0xfffffffffffff) + 0x3fe5600000000000) - 1.0;
    const double log_e = gamma_approx_to_double((log_offset >> 52) + 0x4338000000000000) - log_shifter;
    // log1p(t) ~ a polynomial of degree 13, for t in [-0.332031, 0.335938]
    double log_p = fma(log_t, log_p13, log_p12);
    log_p = fma(log_t, log_p, log_p11);
    log_p = fma(log_t, log_p, log_p10);
    log_p = fma(log_t, log_p, log_p9);
    log_p = fma(log_t, log_p, log_p8);
    log_p = fma(log_t, log_p, log_p7);
    log_p = fma(log_t, log_p, log_p6);
    log_p = fma(log_t, log_p, log_p5);
    log_p = fma(log_t, log_p, log_p4);
    log_p = fma(log_t, log_p, log_p3);
    log_p = fma(log_t, log_p, log_p2);
    const double log_t2 = log_t * log_t;
    log_p = fma(log_t2, log_p, log_t);
    const double term = fma(log_e, log_step, log_p);
    double tail_2_sum = tail_2_w_1 * term + (-tail_2_w_1);
    tail_2_sum = tail_2_sum + term * (-0.5);
    // exp(w) = 2^k*exp(r), where w = k*log(2) + r
    // The sum rounds k to an integer
    const double exp_z = fma(tail_2_sum, exp_inverse_step, exp_shifter);
    const double exp_k = exp_z - exp_shifter;
    // Exact, as step_hi is short
    const double exp_r_hi = fma(exp_k, exp_step_hi, tail_2_sum);
    const double exp_r = fma(exp_k, exp_step_lo, exp_r_hi);
    const int64_t exp_count = gamma_approx_double_bits(exp_z) - 0x4338000000000000;
    // exp(r) ~ a polynomial of degree 6, for r in [-0.349243, 0.349243]
    double exp_p = fma(exp_r, exp_p6, exp_p5);
    exp_p = fma(exp_r, exp_p, exp_p4);
    exp_p = fma(exp_r, exp_p, exp_p3);
    exp_p = fma(exp_r, exp_p, exp_p2);
    exp_p = fma(exp_r, exp_p, exp_p1);
    const double exp_power = fma(exp_r, exp_p, exp_p0);
    const double tail_2_scale = gamma_approx_to_double((int64_t)((uint64_t)(exp_count + 1023) << 52));
    const double tail_2_u = 1.0 / tail_2_w_1;
    // g(u) ~ a polynomial of degree 6, for u in [0.0283203, 1]
    const double tail_2_t = tail_2_u - tail_2_centre;
    double tail_2_p = fma(tail_2_t, tail_2_p6, tail_2_p5);
    tail_2_p = fma(tail_2_t, tail_2_p, tail_2_p4);
    tail_2_p = fma(tail_2_t, tail_2_p, tail_2_p3);
    tail_2_p = fma(tail_2_t, tail_2_p, tail_2_p2);
    tail_2_p = fma(tail_2_t, tail_2_p, tail_2_p1);
    const double tail_2_wide = (exp_power * tail_2_scale) * fma(tail_2_t, tail_2_p, tail_2_p0);
    const float tail_2_y = (float)tail_2_wide;
    // gamma(x) takes one form up to x = 1, and one beyond
    mask = join_1 < x ? -1 : 0;
    y_bits = gamma_approx_float_bits(y);
    y = gamma_approx_to_float(y_bits ^ ((y_bits ^ gamma_approx_float_bits(tail_2_y)) & mask));
    // gamma(x) ~ inf for x < 2.93874e-39, and inf for x > 35.0401
    mask = x < start ? -1 : 0;
    y_bits = gamma_approx_float_bits(y);
    y = gamma_approx_to_float(y_bits ^ ((y_bits ^ gamma_approx_float_bits(INFINITY)) & mask));
    mask = end < x ? -1 : 0;
    y_bits = gamma_approx_float_bits(y);
    y = gamma_approx_to_float(y_bits ^ ((y_bits ^ gamma_approx_float_bits(INFINITY)) & mask));
    // Outside the function's domain
    mask = x < 0.0f ? -1 : 0;
    y_bits = gamma_approx_float_bits(y);
    y = gamma_approx_to_float(y_bits ^ ((y_bits ^ gamma_approx_float_bits(NAN)) & mask));
    mask = gamma_approx_float_bits(x) < 0 ? -1 : 0;
    y_bits = gamma_approx_float_bits(INFINITY);
    const int32_t mask_1 = x == 0.0f ? -1 : 0;
    const int32_t y_bits_1 = gamma_approx_float_bits(y);
    return gamma_approx_to_float(y_bits_1 ^ ((y_bits_1 ^ gamma_approx_float_bits(gamma_approx_to_float(y_bits ^ ((y_bits ^ gamma_approx_float_bits(-INFINITY)) & mask)))) & mask_1));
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
__attribute__((target("fma"))) static inline float gamma_approx_fused(float x) { return gamma_approx_core(x); }
__attribute__((noinline)) static float gamma_approx_unfused(float x) { return gamma_approx_core(x); }
static inline float gamma_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? gamma_approx_fused(x) : gamma_approx_unfused(x);
}
#else
static inline float gamma_approx_chosen(float x) { return gamma_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float gamma_approx(float x);
void gamma_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float gamma_approx(float x)
{
    return gamma_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void gamma_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = gamma_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = gamma_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void gamma_approx_avx512(const float *x, float *y, size_t n)
{
    gamma_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void gamma_approx_avx2(const float *x, float *y, size_t n)
{
    gamma_approx_loop(x, y, n);
}
#endif

// y[i] = gamma_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void gamma_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        gamma_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        gamma_approx_avx2(x, y, n);
        return;
    }
#endif
    gamma_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
