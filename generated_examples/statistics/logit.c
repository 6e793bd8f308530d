// logit_approx(x) approximates logit(x) on [0, 1] in float32.
// Method: symmetry; up to 0.25, a logarithm of the distance to the end, with a
// polynomial of degree 5, Horner scheme, fused; beyond, polynomial of degree
// 8, Horner scheme, fused.
//
// Largest relative error:
// - of this code as it runs: 1.627e-07 (proved)
// - of its core's coefficients in exact arithmetic: 8.703e-08 (measured);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 2.026 (proved)
//
// The figures hold for every x from 1e-45 to 0.99999994, whether or not the
// compiler fuses a*b + c. They assume IEEE 754 arithmetic with subnormals,
// rounding to nearest, and no fast-math. They need an fma that rounds once,
// which is slow in software. A divisor below the least normal number counts as
// that number. Infinity, and any true value that overflows, count as 2^128.
// Special values: nan->nan, 0.0->-inf, -0.0->-inf, 1.0->inf, inf->nan,
// -inf->nan, -1.0->nan, -1.401298464324817e-45->nan. Any x below 0.0 or above
// 1.0 gets NaN. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'logit(x)' --interval 0 1 --dtype float32 --fma --ulp 4 --name logit_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"logit_approx","function":"logit(x)","interval":["0",
// "1"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["1.401298464324817e-45","0.9999999403953552"],"special":[["nan",
// "nan"],["0.0","-inf"],["-0.0","-inf"],["1.0","inf"],["inf","nan"],["-inf",
// "nan"],["-1.0","nan"],["-1.401298464324817e-45","nan"]],"domain":["0.0",
// "1.0"],"total_error":{"value":1.62667e-07,"proved":true},
// "ulp_error":{"value":2.02552,"proved":true}}
// cfgen-end c29decaf
// cfgen-seal 91c996d5ca766f53 d119ded94b350bd7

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
__attribute__((used)) static void logit_approx_probe(double x)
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
float logit_approx_llvm_fmaf(float, float, float) __asm__("llvm.fma.f32");
#undef fmaf
#define fmaf logit_approx_llvm_fmaf
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fmaf may round twice, which voids the stated error. Compile for a processor with a float fma instruction, remake this file without --fma, or define CFGEN_TRUST_FMA if the fmaf that you link rounds once."
#endif
#endif

static inline float logit_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t logit_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline uint32_t logit_approx_min_uint32(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float logit_approx_core(float x)
{
    const float middle = 0.5f;
    const float log_boost = 0x1p+24f; // 16777216.0
    const float log_p2 = -0x1.ffffd4p-2f; // -0.49999934
    const float log_p3 = 0x1.555512p-2f; // 0.33333233
    const float log_p4 = -0x1.0014cp-2f; // -0.25007915
    const float log_p5 = 0x1.99c888p-3f; // 0.20008951
    const float log_p6 = -0x1.502a5ap-3f; // -0.16414328
    const float log_p7 = 0x1.1f70a4p-3f; // 0.14035156
    const float log_p8 = -0x1.3b5396p-3f; // -0.15396802
    const float log_p9 = 0x1.1b023ap-3f; // 0.13818784
    const float log_step = 0x1.62e43p-1f; // 0.6931472
    const float p0 = -0x1.758d76p-23f; // -1.7394898e-07
    const float p1 = 0x1.0001b4p+0f; // 1.000026
    const float p2 = 0x1.ff1432p-2f; // 0.49910048
    const float p3 = 0x1.620b4p-2f; // 0.34574604
    const float p4 = 0x1.5e3f6p-3f; // 0.17101932
    const float p5 = 0x1.af9d6p-2f; // 0.42149878
    const float tail_centre = 0.5f;
    const float tail_p1 = 0x1.fffffep+1f; // 3.9999998
    const float tail_p2 = -0x1.39ca68p-13f; // -0.00014962704
    const float tail_p3 = 0x1.548abcp+2f; // 5.3209677
    const float tail_p4 = -0x1.80dffep-2f; // -0.37585446
    const float tail_p5 = 0x1.d4ef46p+2f; // 7.327104
    const float tail_p6 = -0x1.4ed71ep+5f; // -41.855038
    const float tail_p7 = -0x1.04a97p+7f; // -130.33093
    const float tail_p8 = -0x1.2bdbcap+8f; // -299.85855
    const float join = 0.25f;
    const float exact_x3 = 1.0f;
    const float exact_y3 = INFINITY; // inf
    const float exact_y0 = -INFINITY; // -inf

    const int term = middle < x;
    // logit(x) = +-logit(b), where b = min(x, 1 - x)
    // Exact on the upper half
    const float other = 1.0f - x;
    int32_t mask = term ? -1 : 0;
    int32_t y_bits = logit_approx_float_bits(x);
    const float b = logit_approx_to_float(y_bits ^ ((y_bits ^ logit_approx_float_bits(other)) & mask));
    // logit(b) = log(b)+g(u), where u = b
    int32_t bits = logit_approx_float_bits(b);
    bits = bits < 0x3e800000 ? bits : 0x3e800000;
    bits = bits > 1 ? bits : 1;
    // Kept within the range, so that every later value is an ordinary number
    const float w = logit_approx_to_float(bits);
    // log(w) = e*log(2) + log1p(t), where w = 2^e*(1 + t)
    const int32_t log_bits = logit_approx_float_bits(w);
    // A subnormal is scaled up; for any other x this is a constant
    const float log_boosted = logit_approx_to_float((int32_t)logit_approx_min_uint32((uint32_t)log_bits, (uint32_t)0x800000)) * log_boost;
    const int32_t log_rest = log_bits > 0x800000 ? log_bits : 0x800000;
    // The bits less those of 0.668
    const int32_t log_offset = ((log_rest - 0xc800000) + logit_approx_float_bits(log_boosted)) - 0x3f2b0000;
    const float log_t = logit_approx_to_float((log_offset & 0x7fffff) + 0x3f2b0000) - 1.0f;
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
    // g(u) ~ a polynomial of degree 5, for u in [0, 0.25]
    float p = fmaf(w, p5, p4);
    p = fmaf(w, p, p3);
    p = fmaf(w, p, p2);
    p = fmaf(w, p, p1);
    const float sum = fmaf(log_e, log_step, log_p) + fmaf(w, p, p0);
    // logit(b) ~ a polynomial of degree 8, for b in [0.25, 0.5]
    const float tail_t = b - tail_centre;
    float tail_p = fmaf(tail_t, tail_p8, tail_p7);
    tail_p = fmaf(tail_t, tail_p, tail_p6);
    tail_p = fmaf(tail_t, tail_p, tail_p5);
    tail_p = fmaf(tail_t, tail_p, tail_p4);
    tail_p = fmaf(tail_t, tail_p, tail_p3);
    tail_p = fmaf(tail_t, tail_p, tail_p2);
    const float tail_t2 = tail_t * tail_t;
    // logit(b) takes one form up to b = 0.25, and one beyond
    mask = join < b ? -1 : 0;
    y_bits = logit_approx_float_bits(sum);
    float y = logit_approx_to_float(y_bits ^ ((y_bits ^ logit_approx_float_bits(fmaf(tail_t, tail_p1, tail_t2 * tail_p))) & mask));
    const int32_t sign = term ? INT32_MIN : 0;
    y = logit_approx_to_float(logit_approx_float_bits(y) ^ sign);
    // Outside the function's domain
    mask = x < 0.0f ? -1 : 0;
    y_bits = logit_approx_float_bits(y);
    y = logit_approx_to_float(y_bits ^ ((y_bits ^ logit_approx_float_bits(NAN)) & mask));
    // Outside the function's domain
    mask = 1.0f < x ? -1 : 0;
    y_bits = logit_approx_float_bits(y);
    y = logit_approx_to_float(y_bits ^ ((y_bits ^ logit_approx_float_bits(NAN)) & mask));
    // NaN gives NaN
    mask = x == x ? -1 : 0;
    const int32_t x_bits = logit_approx_float_bits(x);
    y = logit_approx_to_float(x_bits ^ ((x_bits ^ logit_approx_float_bits(y)) & mask));
    mask = x == exact_x3 ? -1 : 0;
    y_bits = logit_approx_float_bits(y);
    y = logit_approx_to_float(y_bits ^ ((y_bits ^ logit_approx_float_bits(exact_y3)) & mask));
    mask = x == 0.0f ? -1 : 0;
    y_bits = logit_approx_float_bits(y);
    return logit_approx_to_float(y_bits ^ ((y_bits ^ logit_approx_float_bits(exact_y0)) & mask));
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
__attribute__((target("fma"))) static inline float logit_approx_fused(float x) { return logit_approx_core(x); }
__attribute__((noinline)) static float logit_approx_unfused(float x) { return logit_approx_core(x); }
static inline float logit_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? logit_approx_fused(x) : logit_approx_unfused(x);
}
#else
static inline float logit_approx_chosen(float x) { return logit_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float logit_approx(float x);
void logit_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float logit_approx(float x)
{
    return logit_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void logit_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = logit_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = logit_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void logit_approx_avx512(const float *x, float *y, size_t n)
{
    logit_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void logit_approx_avx2(const float *x, float *y, size_t n)
{
    logit_approx_loop(x, y, n);
}
#endif

// y[i] = logit_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void logit_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        logit_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        logit_approx_avx2(x, y, n);
        return;
    }
#endif
    logit_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
