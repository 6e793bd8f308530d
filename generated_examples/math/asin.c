// asin_approx(x) approximates asin(x) on [-1, 1] in float32.
// Method: symmetry; up to 0.5, polynomial of degree 11, Horner scheme, fused;
// beyond, a power of the distance to the end in float64, with a polynomial of
// degree 5, Horner scheme, fused.
//
// Largest relative error:
// - of this code as it runs: 6.895e-08 (proved)
// - of its core's coefficients in exact arithmetic: 4.861e-09 (measured);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 0.6566 (proved)
//
// The figures hold for every x from -1.0 to 1.0, whether or not the compiler
// fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
// nearest, and no fast-math. They need an fma that rounds once, which is slow
// in software. They need a sqrt that is correctly rounded. A divisor below the
// least normal number counts as that number. Special values: nan->nan,
// 0.0->0.0, -0.0->-0.0, inf->nan, -inf->nan. Any x below -1.0 or above 1.0
// gets NaN. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'asin(x)' --interval -1 1 --dtype float32 --fma --ulp 1 --name asin_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"asin_approx","function":"asin(x)","interval":["-1","1"],
// "error":"relative","weight":null,"dtype":"float32","valid":["-1.0","1.0"],
// "special":[["nan","nan"],["0.0","0.0"],["-0.0","-0.0"],["inf","nan"],
// ["-inf","nan"]],"domain":["-1.0","1.0"],"total_error":{"value":6.89406e-08,
// "proved":true},"ulp_error":{"value":0.656593,"proved":true}}
// cfgen-end bfcbec23
// cfgen-seal 182e3986b9f6defe 190cb0ef55a43fcb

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
__attribute__((used)) static void asin_approx_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
typedef char asin_approx_needs_double_constants[sizeof 1.0 == 8 ? 1 : -1]; // or define CFGEN_ALLOW_FAST_MATH
#endif
#if FLT_RADIX != 2 || FLT_MANT_DIG != 24 || DBL_MANT_DIG != 53
#error "This code needs IEEE 754's float and double. If double has 32 bits, as on AVR, remake it with --dtype float32 --arithmetic float32."
#endif

// Conversions between integers must wrap, and >> must keep the sign, as in gcc, clang and MSVC.
// int may have 16 bits.

#ifdef __GNUC__ // without errno, which would keep the array loop scalar
double sqrt(double) __attribute__((const));
#endif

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
float asin_approx_llvm_fmaf(float, float, float) __asm__("llvm.fma.f32");
#undef fmaf
#define fmaf asin_approx_llvm_fmaf
double asin_approx_llvm_fma(double, double, double) __asm__("llvm.fma.f64");
#undef fma
#define fma asin_approx_llvm_fma
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fma may round twice, which voids the stated error. Compile for a processor with a double fma instruction, remake this file with --arithmetic float32 or without --fma, or define CFGEN_TRUST_FMA if the fma that you link rounds once."
#endif
#endif

static inline float asin_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t asin_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float asin_approx_core(float x)
{
    const float p3 = 0x1.5555c8p-3f; // 0.16666752
    const float p5 = 0x1.330204p-4f; // 0.074953094
    const float p7 = 0x1.747bbcp-5f; // 0.045469157
    const float p9 = 0x1.8c3df2p-6f; // 0.02418469
    const float p11 = 0x1.595cdep-5f; // 0.04215854
    const double tail_c = 0x1.921fb54442d18p+0; // 1.5707963267948966
    const double tail_p0 = -0x1.6a09e53edf667p+0; // -1.4142134932038972
    const double tail_p1 = -0x1.e2bb47351ee97p-4; // -0.1178543836157878
    const double tail_p2 = -0x1.b1b38f551d89cp-6; // -0.02647103307068531
    const double tail_p3 = -0x1.0ba20c0f5b818p-7; // -0.008167510880152704
    const double tail_p4 = -0x1.ed57472037f51p-10; // -0.0018819462930465723
    const double tail_p5 = -0x1.0c5300854072dp-9; // -0.00204715138772906
    const float join = 0.5f;

    // asin(x) = sign(x)*asin(a), where a = |x|
    const float a = fabsf(x);
    // asin(a) ~ a polynomial of degree 11, for a in [0, 0.5]
    const float a2 = a * a;
    float p = fmaf(a2, p11, p9);
    p = fmaf(a2, p, p7);
    p = fmaf(a2, p, p5);
    p = fmaf(a2, p, p3);
    const float a3 = a2 * a;
    float y = fmaf(a3, p, a);
    // asin(a) = 1.5708+g(u)*sqrt(1-a), where u = 1-a
    int32_t tail_bits = asin_approx_float_bits(a);
    tail_bits = tail_bits < 0x3f800000 ? tail_bits : 0x3f800000;
    tail_bits = tail_bits > 0x3f000000 ? tail_bits : 0x3f000000;
    // Kept within the range, so that every later value is an ordinary number
    const float tail_w = asin_approx_to_float(tail_bits);
    const double tail_w_1 = (double)tail_w;
    const double tail_u = 1.0 + (-tail_w_1);
    // g(u) ~ a polynomial of degree 5, for u in [0, 0.5]
    double tail_p = fma(tail_u, tail_p5, tail_p4);
    tail_p = fma(tail_u, tail_p, tail_p3);
    tail_p = fma(tail_u, tail_p, tail_p2);
    tail_p = fma(tail_u, tail_p, tail_p1);
    const double tail_sum = tail_c + fma(tail_u, tail_p, tail_p0) * sqrt(tail_u);
    const float tail_y = (float)tail_sum;
    // asin(a) takes one form up to a = 0.5, and one beyond
    int32_t mask = join < a ? -1 : 0;
    int32_t y_bits = asin_approx_float_bits(y);
    y = asin_approx_to_float(y_bits ^ ((y_bits ^ asin_approx_float_bits(tail_y)) & mask));
    y = asin_approx_to_float(asin_approx_float_bits(y) ^ (asin_approx_float_bits(x) & INT32_MIN));
    // Outside the function's domain
    mask = x < (-1.0f) ? -1 : 0;
    y_bits = asin_approx_float_bits(y);
    y = asin_approx_to_float(y_bits ^ ((y_bits ^ asin_approx_float_bits(NAN)) & mask));
    // Outside the function's domain
    mask = 1.0f < x ? -1 : 0;
    y_bits = asin_approx_float_bits(y);
    return asin_approx_to_float(y_bits ^ ((y_bits ^ asin_approx_float_bits(NAN)) & mask));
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
__attribute__((target("fma"))) static inline float asin_approx_fused(float x) { return asin_approx_core(x); }
__attribute__((noinline)) static float asin_approx_unfused(float x) { return asin_approx_core(x); }
static inline float asin_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? asin_approx_fused(x) : asin_approx_unfused(x);
}
#else
static inline float asin_approx_chosen(float x) { return asin_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float asin_approx(float x);
void asin_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float asin_approx(float x)
{
    return asin_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void asin_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = asin_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = asin_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void asin_approx_avx512(const float *x, float *y, size_t n)
{
    asin_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void asin_approx_avx2(const float *x, float *y, size_t n)
{
    asin_approx_loop(x, y, n);
}
#endif

// y[i] = asin_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void asin_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        asin_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        asin_approx_avx2(x, y, n);
        return;
    }
#endif
    asin_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
