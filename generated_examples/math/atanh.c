// atanh_approx(x) approximates atanh(x) on [-1, 1] in float32.
// Method: symmetry; up to 0.5, polynomial of degree 11, Horner scheme, fused;
// beyond, a logarithm of the distance to the end in pairs, with a polynomial
// of degree 6, Horner scheme, fused.
//
// Largest relative error:
// - of this code as it runs: 8.868e-08 (proved)
// - of its core's coefficients in exact arithmetic: 2.238e-08 (measured);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 0.9891 (proved)
//
// The figures hold for every x from -0.99999994 to 0.99999994, whether or not
// the compiler fuses a*b + c. They assume IEEE 754 arithmetic with subnormals,
// rounding to nearest, and no fast-math. They need an fma that rounds once,
// which is slow in software. A divisor below the least normal number counts as
// that number. Infinity, and any true value that overflows, count as 2^128.
// Special values: nan->nan, 0.0->0.0, -0.0->-0.0, -1.0->-inf, 1.0->inf,
// inf->nan, -inf->nan. Any x below -1.0 or above 1.0 gets NaN. For any other x
// the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'atanh(x)' --interval -1 1 --dtype float32 --fma --ulp 1 --name atanh_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"atanh_approx","function":"atanh(x)","interval":["-1",
// "1"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["-0.9999999403953552","0.9999999403953552"],"special":[["nan",
// "nan"],["0.0","0.0"],["-0.0","-0.0"],["-1.0","-inf"],["1.0","inf"],["inf",
// "nan"],["-inf","nan"]],"domain":["-1.0","1.0"],
// "total_error":{"value":8.868e-08,"proved":true},
// "ulp_error":{"value":0.989086,"proved":true}}
// cfgen-end e5345a10
// cfgen-seal 6ce2838eea5cd946 6f886144bb3370f2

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
__attribute__((used)) static void atanh_approx_probe(double x)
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
float atanh_approx_llvm_fmaf(float, float, float) __asm__("llvm.fma.f32");
#undef fmaf
#define fmaf atanh_approx_llvm_fmaf
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fmaf may round twice, which voids the stated error. Compile for a processor with a float fma instruction, remake this file without --fma, or define CFGEN_TRUST_FMA if the fmaf that you link rounds once."
#endif
#endif

static inline float atanh_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t atanh_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float atanh_approx_core(float x)
{
    const float p3 = 0x1.55566p-2f; // 0.3333373
    const float p5 = 0x1.992738p-3f; // 0.19978184
    const float p7 = 0x1.2c6f0ep-3f; // 0.1466962
    const float p9 = 0x1.518df2p-4f; // 0.08241076
    const float p11 = 0x1.744dcp-3f; // 0.18178892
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
    const float tail_p0 = 0x1.62e43p-2f; // 0.3465736
    const float tail_p1 = -0x1.ffffdap-3f; // -0.24999972
    const float tail_p2 = -0x1.000a44p-4f; // -0.06250979
    const float tail_p3 = -0x1.53838cp-6f; // -0.020722281
    const float tail_p4 = -0x1.12fc4ep-7f; // -0.0083918935
    const float tail_p5 = -0x1.a98a42p-10f; // -0.0016233065
    const float tail_p6 = -0x1.948742p-9f; // -0.0030863064
    const float join = 0.5f;
    const float exact_x0 = -1.0f;
    const float exact_y0 = -INFINITY; // -inf
    const float exact_x1 = 1.0f;
    const float exact_y1 = INFINITY; // inf

    // atanh(x) = sign(x)*atanh(a), where a = |x|
    const float a = fabsf(x);
    // atanh(a) ~ a polynomial of degree 11, for a in [0, 0.5]
    const float a2 = a * a;
    float p = fmaf(a2, p11, p9);
    p = fmaf(a2, p, p7);
    p = fmaf(a2, p, p5);
    p = fmaf(a2, p, p3);
    const float a3 = a2 * a;
    float y = fmaf(a3, p, a);
    // atanh(a) = -0.5*log(1-a)+g(u), where u = 1-a
    int32_t tail_bits = atanh_approx_float_bits(a);
    tail_bits = tail_bits < 0x3f7fffff ? tail_bits : 0x3f7fffff;
    tail_bits = tail_bits > 0x3f000000 ? tail_bits : 0x3f000000;
    // Kept within the range, so that every later value is an ordinary number
    const float tail_w = atanh_approx_to_float(tail_bits);
    const float tail_u = 1.0f + (-tail_w);
    // log(w) = e*log(2) + log1p(t), where w = 2^e*(1 + t)
    const int32_t log_bits = atanh_approx_float_bits(tail_u);
    // The bits less those of 0.668
    const int32_t log_offset = log_bits - 0x3f2b0000;
    const float log_t = atanh_approx_to_float((log_offset & 0x7fffff) + 0x3f2b0000) - 1.0f;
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
    const float term = log_sum * (-0.5f);
    // g(u) ~ a polynomial of degree 6, for u in [0, 0.5]
    float tail_p = fmaf(tail_u, tail_p6, tail_p5);
    tail_p = fmaf(tail_u, tail_p, tail_p4);
    tail_p = fmaf(tail_u, tail_p, tail_p3);
    tail_p = fmaf(tail_u, tail_p, tail_p2);
    tail_p = fmaf(tail_u, tail_p, tail_p1);
    const float term_1 = fmaf(tail_u, tail_p, tail_p0);
    const float tail_sum = term + term_1;
    const float tail_sum_lo = (term - tail_sum) + term_1;
    const float tail_lo = tail_sum_lo + log_lo * (-0.5f);
    // atanh(a) takes one form up to a = 0.5, and one beyond
    int32_t mask = join < a ? -1 : 0;
    int32_t y_bits = atanh_approx_float_bits(y);
    y = atanh_approx_to_float(y_bits ^ ((y_bits ^ atanh_approx_float_bits(tail_sum + tail_lo)) & mask));
    y = atanh_approx_to_float(atanh_approx_float_bits(y) ^ (atanh_approx_float_bits(x) & INT32_MIN));
    // Outside the function's domain
    mask = x < (-1.0f) ? -1 : 0;
    y_bits = atanh_approx_float_bits(y);
    y = atanh_approx_to_float(y_bits ^ ((y_bits ^ atanh_approx_float_bits(NAN)) & mask));
    // Outside the function's domain
    mask = 1.0f < x ? -1 : 0;
    y_bits = atanh_approx_float_bits(y);
    y = atanh_approx_to_float(y_bits ^ ((y_bits ^ atanh_approx_float_bits(NAN)) & mask));
    mask = x == exact_x0 ? -1 : 0;
    y_bits = atanh_approx_float_bits(y);
    y = atanh_approx_to_float(y_bits ^ ((y_bits ^ atanh_approx_float_bits(exact_y0)) & mask));
    mask = x == exact_x1 ? -1 : 0;
    y_bits = atanh_approx_float_bits(y);
    return atanh_approx_to_float(y_bits ^ ((y_bits ^ atanh_approx_float_bits(exact_y1)) & mask));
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
__attribute__((target("fma"))) static inline float atanh_approx_fused(float x) { return atanh_approx_core(x); }
__attribute__((noinline)) static float atanh_approx_unfused(float x) { return atanh_approx_core(x); }
static inline float atanh_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? atanh_approx_fused(x) : atanh_approx_unfused(x);
}
#else
static inline float atanh_approx_chosen(float x) { return atanh_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float atanh_approx(float x);
void atanh_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float atanh_approx(float x)
{
    return atanh_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void atanh_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = atanh_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = atanh_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void atanh_approx_avx512(const float *x, float *y, size_t n)
{
    atanh_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void atanh_approx_avx2(const float *x, float *y, size_t n)
{
    atanh_approx_loop(x, y, n);
}
#endif

// y[i] = atanh_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void atanh_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        atanh_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        atanh_approx_avx2(x, y, n);
        return;
    }
#endif
    atanh_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
