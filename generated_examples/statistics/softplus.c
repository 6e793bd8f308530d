// softplus_approx(x) approximates softplus(x) on [-inf, inf] in float32.
// Method: symmetry; saturation; the expression as it is written in pairs, with
// a polynomial of degree 9, Horner scheme, fused.
//
// Largest relative error:
// - of this code as it runs: 2.611e-07 (proved)
// - of its core's coefficients in exact arithmetic: 2.596e-08 (proved);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 2.538 (proved)
//
// The figures hold for every x from -3.4028235e+38 to 3.4028235e+38, whether
// or not the compiler fuses a*b + c. They assume IEEE 754 arithmetic with
// subnormals, rounding to nearest, and no fast-math. They need an fma that
// rounds once, which is slow in software. A divisor below the least normal
// number counts as that number. Infinity, and any true value that overflows,
// count as 2^128. Special values: nan->nan, inf->inf, -inf->0.0. For any other
// x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'softplus(x)' --interval -inf inf --dtype float32 --fma --ulp 4 --name softplus_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"softplus_approx","function":"softplus(x)",
// "interval":["-inf","inf"],"error":"relative","weight":null,
// "dtype":"float32","valid":["-3.4028234663852886e+38",
// "3.4028234663852886e+38"],"special":[["nan","nan"],["inf","inf"],["-inf",
// "0.0"]],"total_error":{"value":2.61024e-07,"proved":true},
// "ulp_error":{"value":2.53785,"proved":true}}
// cfgen-end 1357354b
// cfgen-seal e57fd5004abaa537 672f7d09ea94de71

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
__attribute__((used)) static void softplus_approx_probe(double x)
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
float softplus_approx_llvm_fmaf(float, float, float) __asm__("llvm.fma.f32");
#undef fmaf
#define fmaf softplus_approx_llvm_fmaf
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fmaf may round twice, which voids the stated error. Compile for a processor with a float fma instruction, remake this file without --fma, or define CFGEN_TRUST_FMA if the fmaf that you link rounds once."
#endif
#endif

static inline float softplus_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t softplus_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float softplus_approx_core(float x)
{
    const float exp_shifter = 0x1.8p+23f; // 12582912.0
    const float exp_inverse_step = 0x1.715476p+0f; // 1.442695
    const float exp_step_hi = -0x1.62e4p-1f; // -0.69314575
    const float exp_step_lo = -0x1.7f7d1cp-20f; // -1.4286068e-06
    const float exp_p0 = 1.0f;
    const float exp_p1 = 1.0f;
    const float exp_p2 = 0x1.fffffcp-2f; // 0.49999994
    const float exp_p3 = 0x1.55548ep-3f; // 0.16666518
    const float exp_p4 = 0x1.5558bcp-5f; // 0.04166829
    const float exp_p5 = 0x1.123ce6p-7f; // 0.008369076
    const float exp_p6 = 0x1.6a472p-10f; // 0.0013819803
    const float log1p_p2 = -0x1.ffffd4p-2f; // -0.49999934
    const float log1p_p3 = 0x1.555512p-2f; // 0.33333233
    const float log1p_p4 = -0x1.0014cp-2f; // -0.25007915
    const float log1p_p5 = 0x1.99c888p-3f; // 0.20008951
    const float log1p_p6 = -0x1.502a5ap-3f; // -0.16414328
    const float log1p_p7 = 0x1.1f70a4p-3f; // 0.14035156
    const float log1p_p8 = -0x1.3b5396p-3f; // -0.15396802
    const float log1p_p9 = 0x1.1b023ap-3f; // 0.13818784
    const float log1p_step = 0x1.62e43p-1f; // 0.6931472
    const float end = 0x1.9fe368p+6f; // 103.97208

    // softplus(x) = h(a) for x < 0, else 1*x + h(a), where a = |x|
    const float a = fabsf(x);
    // h(a) = softplus(-a)
    int32_t bits = softplus_approx_float_bits(a);
    bits = bits < 0x42cff1b4 ? bits : 0x42cff1b4;
    bits = bits > 0 ? bits : 0;
    // Kept within the range, so that every later value is an ordinary number
    const float w = softplus_approx_to_float(bits);
    float term = -w;
    // exp(w) = 2^k*exp(r), where w = k*log(2) + r
    // The sum rounds k to an integer
    const float exp_z = fmaf(term, exp_inverse_step, exp_shifter);
    const float exp_k = exp_z - exp_shifter;
    // Exact, as step_hi is short
    const float exp_r_hi = fmaf(exp_k, exp_step_hi, term);
    const float exp_r = fmaf(exp_k, exp_step_lo, exp_r_hi);
    const int32_t exp_count = softplus_approx_float_bits(exp_z) - 0x4b400000;
    // exp(r) ~ a polynomial of degree 6, for r in [-0.349243, 0.349243]
    float exp_p = fmaf(exp_r, exp_p6, exp_p5);
    exp_p = fmaf(exp_r, exp_p, exp_p4);
    exp_p = fmaf(exp_r, exp_p, exp_p3);
    exp_p = fmaf(exp_r, exp_p, exp_p2);
    exp_p = fmaf(exp_r, exp_p, exp_p1);
    const float exp_power = fmaf(exp_r, exp_p, exp_p0);
    // log1p(w) = e*log(2) + log1p(t), where 1 + w = 2^e*(1 + t)
    int32_t log1p_k = exp_count < 252 ? exp_count : 252;
    log1p_k = log1p_k > (-252) ? log1p_k : (-252);
    // 2^k = 2^half*2^(k - half), where both factors are normal
    const int32_t log1p_half = log1p_k >> 1;
    float log1p_scale = softplus_approx_to_float((int32_t)((uint32_t)(log1p_half + 127) << 23));
    const float log1p_scale_1 = softplus_approx_to_float((int32_t)((uint32_t)((log1p_k - log1p_half) + 127) << 23));
    term = (exp_power * log1p_scale) * log1p_scale_1;
    const float log1p_w = term + 1.0f;
    const int32_t log1p_bits = softplus_approx_float_bits(log1p_w);
    // The bits less those of 0.668
    const int32_t log1p_offset = log1p_bits - 0x3f2b0000;
    const int32_t log1p_count = log1p_offset >> 23;
    const int32_t log1p_count_1 = log1p_count < 126 ? log1p_count : 126;
    // 2^-e
    log1p_scale = softplus_approx_to_float(0x3f800000 - (int32_t)((uint32_t)(log1p_count_1 > (-126) ? log1p_count_1 : (-126)) << 23));
    const float log1p_offset_1 = log1p_scale - 1.0f;
    const float log1p_t = fmaf(term, log1p_scale, log1p_offset_1);
    const float log1p_e = (float)log1p_count;
    // log1p(t) ~ a polynomial of degree 9, for t in [-0.332031, 0.335938]
    float log1p_p = fmaf(log1p_t, log1p_p9, log1p_p8);
    log1p_p = fmaf(log1p_t, log1p_p, log1p_p7);
    log1p_p = fmaf(log1p_t, log1p_p, log1p_p6);
    log1p_p = fmaf(log1p_t, log1p_p, log1p_p5);
    log1p_p = fmaf(log1p_t, log1p_p, log1p_p4);
    log1p_p = fmaf(log1p_t, log1p_p, log1p_p3);
    log1p_p = fmaf(log1p_t, log1p_p, log1p_p2);
    const float log1p_t2 = log1p_t * log1p_t;
    log1p_p = fmaf(log1p_t2, log1p_p, log1p_t);
    const float log1p_y = fmaf(log1p_e, log1p_step, log1p_p);
    // h(a) ~ 0 for a > 103.972
    int32_t mask = end < a ? -1 : 0;
    int32_t y_bits = softplus_approx_float_bits(log1p_y);
    const float small = softplus_approx_to_float(y_bits ^ ((y_bits ^ softplus_approx_float_bits(0.0f)) & mask));
    const float large = x + small;
    mask = x < 0.0f ? -1 : 0;
    y_bits = softplus_approx_float_bits(large);
    return softplus_approx_to_float(y_bits ^ ((y_bits ^ softplus_approx_float_bits(small)) & mask));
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
__attribute__((target("fma"))) static inline float softplus_approx_fused(float x) { return softplus_approx_core(x); }
__attribute__((noinline)) static float softplus_approx_unfused(float x) { return softplus_approx_core(x); }
static inline float softplus_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? softplus_approx_fused(x) : softplus_approx_unfused(x);
}
#else
static inline float softplus_approx_chosen(float x) { return softplus_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float softplus_approx(float x);
void softplus_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float softplus_approx(float x)
{
    return softplus_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void softplus_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = softplus_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = softplus_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void softplus_approx_avx512(const float *x, float *y, size_t n)
{
    softplus_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void softplus_approx_avx2(const float *x, float *y, size_t n)
{
    softplus_approx_loop(x, y, n);
}
#endif

// y[i] = softplus_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void softplus_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        softplus_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        softplus_approx_avx2(x, y, n);
        return;
    }
#endif
    softplus_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
