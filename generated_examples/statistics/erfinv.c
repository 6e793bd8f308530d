// erfinv_approx(x) approximates erfinv(x) on [-1, 1] in float32.
// Method: symmetry; up to 0.75, rational function of type (7, 4) with its
// leading term added last, Horner scheme, fused; beyond, the root of a
// logarithm in pairs, with a rational function of type (4, 2) with its leading
// term added last, Horner scheme, fused.
//
// Largest relative error:
// - of this code as it runs: 2.488e-07 (proved)
// - of its core's coefficients in exact arithmetic: 5.928e-08 (measured);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 3.517 (proved)
//
// The figures hold for every x from -0.99999994 to 0.99999994, whether or not
// the compiler fuses a*b + c. They assume IEEE 754 arithmetic with subnormals,
// rounding to nearest, and no fast-math. They need an fma that rounds once,
// which is slow in software. They need a sqrt that is correctly rounded. A
// divisor below the least normal number counts as that number. Infinity, and
// any true value that overflows, count as 2^128. Special values: nan->nan,
// 0.0->0.0, -0.0->-0.0, -1.0->-inf, 1.0->inf, inf->nan, -inf->nan. Any x below
// -1.0 or above 1.0 gets NaN. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'erfinv(x)' --interval -1 1 --dtype float32 --fma --ulp 4 --name erfinv_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"erfinv_approx","function":"erfinv(x)","interval":["-1",
// "1"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["-0.9999999403953552","0.9999999403953552"],"special":[["nan",
// "nan"],["0.0","0.0"],["-0.0","-0.0"],["-1.0","-inf"],["1.0","inf"],["inf",
// "nan"],["-inf","nan"]],"domain":["-1.0","1.0"],
// "total_error":{"value":2.48703e-07,"proved":true},
// "ulp_error":{"value":3.51601,"proved":true}}
// cfgen-end 4fca4b26
// cfgen-seal 096814a122995fca d0c71e815aadccca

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
__attribute__((used)) static void erfinv_approx_probe(double x)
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

#ifdef __GNUC__ // without errno, which would keep the array loop scalar
float sqrtf(float) __attribute__((const));
#endif

// The stated error needs an fma that rounds once: the processor's, glibc's or Apple's. That of
// newlib, picolibc, avr-libc, uClibc, musl or Windows may not, so the instruction takes its place.
#if (!defined(__GLIBC__) || defined(__UCLIBC__)) && !defined(__APPLE__) && !defined(CFGEN_TRUST_FMA)
#if defined(__FP_FAST_FMAF) && !defined(__clang__)
#undef fmaf
#define fmaf __builtin_fmaf
#elif defined(__clang__) && (defined(__FMA__) || (defined(__ARM_FEATURE_FMA) && (__ARM_FP & 4)) || \
    (defined(__riscv_flen) && __riscv_flen >= 32)) // its builtin may call the library, to set errno
float erfinv_approx_llvm_fmaf(float, float, float) __asm__("llvm.fma.f32");
#undef fmaf
#define fmaf erfinv_approx_llvm_fmaf
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fmaf may round twice, which voids the stated error. Compile for a processor with a float fma instruction, remake this file without --fma, or define CFGEN_TRUST_FMA if the fmaf that you link rounds once."
#endif
#endif

static inline float erfinv_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t erfinv_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float erfinv_approx_core(float x)
{
    const float p3 = 0x1.db2c22p-3f; // 0.23201777
    const float p5 = -0x1.83364ep-3f; // -0.18906842
    const float p7 = 0x1.63978ep-7f; // 0.010851807
    const float q0 = 1.0f;
    const float q2 = -0x1.5d4912p+0f; // -1.3643962
    const float q4 = 0x1.b07094p-2f; // 0.42230445
    const float lead = 0x1.c5bf88p-1f; // 0.8862269
    const float log_p2 = -0x1.ffffd4p-2f; // -0.49999934
    const float log_p3 = 0x1.555512p-2f; // 0.33333233
    const float log_p4 = -0x1.0014cp-2f; // -0.25007915
    const float log_p5 = 0x1.99c888p-3f; // 0.20008951
    const float log_p6 = -0x1.502a5ap-3f; // -0.16414328
    const float log_p7 = 0x1.1f70a4p-3f; // 0.14035156
    const float log_p8 = -0x1.3b5396p-3f; // -0.15396802
    const float log_p9 = 0x1.1b023ap-3f; // 0.13818784
    const float log_step = 0x1.62e43p-1f; // 0.6931472
    const float tail_centre = 0x1.2dp+0f; // 1.1757812
    const float tail_p1 = 0x1.171752p-2f; // 0.2725499
    const float tail_p2 = 0x1.d11b92p-4f; // 0.11355168
    const float tail_p3 = -0x1.544578p-11f; // -0.0006490161
    const float tail_p4 = 0x1.3575b8p-15f; // 3.6890488e-05
    const float tail_q0 = 1.0f;
    const float tail_q1 = 0x1.0bcd1ap+0f; // 1.0460984
    const float tail_q2 = 0x1.634a9ap-2f; // 0.34696427
    const float tail_lead = 0x1.617da6p-1f; // 0.69041175
    const float join = 0.75f;
    const float exact_x0 = -1.0f;
    const float exact_y0 = -INFINITY; // -inf
    const float exact_x1 = 1.0f;
    const float exact_y1 = INFINITY; // inf

    // erfinv(x) = sign(x)*erfinv(a), where a = |x|
    const float a = fabsf(x);
    // erfinv(a) ~ a rational function of type (7, 4), for a in [0, 0.75]
    const float a2 = a * a;
    float p = fmaf(a2, p7, p5);
    p = fmaf(a2, p, p3);
    float q = fmaf(a2, q4, q2);
    q = fmaf(a2, q, q0);
    const float ratio = p / q;
    const float a3 = a2 * a;
    float y = fmaf(a, lead, a3 * ratio);
    // erfinv(a) = g(u)*sqrt(-log(1-a)), where u = sqrt(-log(1-a))
    int32_t tail_bits = erfinv_approx_float_bits(a);
    tail_bits = tail_bits < 0x3f7fffff ? tail_bits : 0x3f7fffff;
    tail_bits = tail_bits > 0x3f400000 ? tail_bits : 0x3f400000;
    // Kept within the range, so that every later value is an ordinary number
    const float tail_w = erfinv_approx_to_float(tail_bits);
    // log(w) = e*log(2) + log1p(t), where w = 2^e*(1 + t)
    const int32_t log_bits = erfinv_approx_float_bits(1.0f + (-tail_w));
    // The bits less those of 0.668
    const int32_t log_offset = log_bits - 0x3f2b0000;
    const float log_t = erfinv_approx_to_float((log_offset & 0x7fffff) + 0x3f2b0000) - 1.0f;
    const float log_e = (float)(log_offset >> 23);
    // log1p(t) ~ a polynomial of degree 9, for t in [-0.332031, 0.335938]
    float log_p = fmaf(log_t, log_p9, log_p8);
    log_p = fmaf(log_t, log_p, log_p7);
    log_p = fmaf(log_t, log_p, log_p6);
    log_p = fmaf(log_t, log_p, log_p5);
    log_p = fmaf(log_t, log_p, log_p4);
    log_p = fmaf(log_t, log_p, log_p3);
    log_p = fmaf(log_t, log_p, log_p2);
    const float log_t2 = log_t * log_t;
    log_p = fmaf(log_t2, log_p, log_t);
    const float tail_u = sqrtf(-fmaf(log_e, log_step, log_p));
    // g(u) ~ a rational function of type (4, 2), for u in [1.17578, 4.08008]
    const float tail_t = tail_u - tail_centre;
    float tail_p = fmaf(tail_t, tail_p4, tail_p3);
    tail_p = fmaf(tail_t, tail_p, tail_p2);
    tail_p = fmaf(tail_t, tail_p, tail_p1);
    float tail_q = fmaf(tail_t, tail_q2, tail_q1);
    tail_q = fmaf(tail_t, tail_q, tail_q0);
    const float tail_ratio = tail_p / tail_q;
    // erfinv(a) takes one form up to a = 0.75, and one beyond
    int32_t mask = join < a ? -1 : 0;
    int32_t y_bits = erfinv_approx_float_bits(y);
    y = erfinv_approx_to_float(y_bits ^ ((y_bits ^ erfinv_approx_float_bits(fmaf(tail_t, tail_ratio, tail_lead) * tail_u)) & mask));
    y = erfinv_approx_to_float(erfinv_approx_float_bits(y) ^ (erfinv_approx_float_bits(x) & INT32_MIN));
    // Outside the function's domain
    mask = x < (-1.0f) ? -1 : 0;
    y_bits = erfinv_approx_float_bits(y);
    y = erfinv_approx_to_float(y_bits ^ ((y_bits ^ erfinv_approx_float_bits(NAN)) & mask));
    // Outside the function's domain
    mask = 1.0f < x ? -1 : 0;
    y_bits = erfinv_approx_float_bits(y);
    y = erfinv_approx_to_float(y_bits ^ ((y_bits ^ erfinv_approx_float_bits(NAN)) & mask));
    mask = x == exact_x0 ? -1 : 0;
    y_bits = erfinv_approx_float_bits(y);
    y = erfinv_approx_to_float(y_bits ^ ((y_bits ^ erfinv_approx_float_bits(exact_y0)) & mask));
    mask = x == exact_x1 ? -1 : 0;
    y_bits = erfinv_approx_float_bits(y);
    return erfinv_approx_to_float(y_bits ^ ((y_bits ^ erfinv_approx_float_bits(exact_y1)) & mask));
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
__attribute__((target("fma"))) static inline float erfinv_approx_fused(float x) { return erfinv_approx_core(x); }
__attribute__((noinline)) static float erfinv_approx_unfused(float x) { return erfinv_approx_core(x); }
static inline float erfinv_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? erfinv_approx_fused(x) : erfinv_approx_unfused(x);
}
#else
static inline float erfinv_approx_chosen(float x) { return erfinv_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float erfinv_approx(float x);
void erfinv_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float erfinv_approx(float x)
{
    return erfinv_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void erfinv_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = erfinv_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = erfinv_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void erfinv_approx_avx512(const float *x, float *y, size_t n)
{
    erfinv_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void erfinv_approx_avx2(const float *x, float *y, size_t n)
{
    erfinv_approx_loop(x, y, n);
}
#endif

// y[i] = erfinv_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void erfinv_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        erfinv_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        erfinv_approx_avx2(x, y, n);
        return;
    }
#endif
    erfinv_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
