// acos_approx(x) approximates acos(x) on [-1, 1] in float32.
// Method: symmetry; a power of the distance to the end in pairs, with a
// polynomial of degree 7, Horner scheme, fused, 1 compensated step.
//
// Largest relative error:
// - of this code as it runs: 7.672e-08 (proved)
// - of its core's coefficients in exact arithmetic: 1.72e-08 (measured);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 0.7945 (proved)
//
// The figures hold for every x from -1.0 to 1.0, whether or not the compiler
// fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
// nearest, and no fast-math. They need an fma that rounds once, which is slow
// in software. They need a sqrt that is correctly rounded. A divisor below the
// least normal number counts as that number. Special values: nan->nan,
// 1.0->0.0, inf->nan, -inf->nan. Any x below -1.0 or above 1.0 gets NaN. For
// any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'acos(x)' --interval -1 1 --dtype float32 --fma --ulp 1 --name acos_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"acos_approx","function":"acos(x)","interval":["-1","1"],
// "error":"relative","weight":null,"dtype":"float32","valid":["-1.0","1.0"],
// "special":[["nan","nan"],["1.0","0.0"],["inf","nan"],["-inf","nan"]],
// "domain":["-1.0","1.0"],"total_error":{"value":7.67181e-08,"proved":true},
// "ulp_error":{"value":0.794412,"proved":true}}
// cfgen-end fe17e889
// cfgen-seal f5e11ca6e164f540 eb53e2b64d526123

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
__attribute__((used)) static void acos_approx_probe(double x)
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
float acos_approx_llvm_fmaf(float, float, float) __asm__("llvm.fma.f32");
#undef fmaf
#define fmaf acos_approx_llvm_fmaf
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fmaf may round twice, which voids the stated error. Compile for a processor with a float fma instruction, remake this file without --fma, or define CFGEN_TRUST_FMA if the fmaf that you link rounds once."
#endif
#endif

static inline float acos_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t acos_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float acos_approx_core(float x)
{
    const float p0 = 0x1.6a09e6p+0f; // 1.4142135
    const float p1 = 0x1.e2ba7ep-4f; // 0.117853634
    const float p2 = 0x1.b1a246p-6f; // 0.026466912
    const float p3 = 0x1.0ec1aap-7f; // 0.008262833
    const float p4 = 0x1.60b84ap-10f; // 0.0013455196
    const float p5 = 0x1.cf7824p-9f; // 0.0035359901
    const float p6 = -0x1.17ea36p-9f; // -0.002135581
    const float p7 = 0x1.489614p-10f; // 0.001253457
    const float slope0 = 0x1.e2ba7ep-4f; // 0.117853634
    const float slope1 = 0x1.610002p-4f; // 0.08618165
    const float tiny = 0x1p-126f; // 1.1754944e-38
    const float c = 0x1.921fb6p+1f; // 3.1415927
    const float c_lo = -0x1.777a5cp-24f; // -8.742278e-08

    // acos(x) = acos(a) for x > 0, else 3.14159 - acos(a), where a = |x|
    const float a = fabsf(x);
    // acos(a) = g(u)*sqrt(1-a), where u = 1-a
    int32_t bits = acos_approx_float_bits(a);
    bits = bits < 0x3f800000 ? bits : 0x3f800000;
    bits = bits > 0 ? bits : 0;
    // Kept within the range, so that every later value is an ordinary number
    const float w = acos_approx_to_float(bits);
    float term = -w;
    const float sum = 1.0f + term;
    const float sum_lo = (1.0f - sum) + term;
    // g(u) ~ a polynomial of degree 7, for u in [0, 1]
    float p = fmaf(sum, p7, p6);
    p = fmaf(sum, p, p5);
    p = fmaf(sum, p, p4);
    p = fmaf(sum, p, p3);
    p = fmaf(sum, p, p2);
    p = fmaf(sum, p, p1);
    // hi + lo keeps what rounding this sum would lose
    const float hi = fmaf(sum, p, p0);
    float lo = fmaf(sum, p, p0 - hi);
    const float slope = fmaf(sum, slope1, slope0);
    lo = lo + sum_lo * slope;
    const float root = sqrtf(sum);
    // What the root leaves
    const float rest = fmaf(-root, root, sum);
    float lo_1 = (rest + sum_lo) / fmaf(root, 2.0f, tiny);
    // Adding 0 keeps compilers from fusing this product into a later sum
    const float product = fmaf(hi, root, 0.0f);
    const float product_lo = fmaf(hi, root, -product);
    lo_1 = fmaf(hi, lo_1, product_lo);
    lo = fmaf(root, lo, lo_1);
    term = -product;
    float large = c + term;
    const float large_lo = (c - large) + term;
    lo_1 = large_lo + (-lo);
    lo_1 = lo_1 + c_lo;
    large = large + lo_1;
    float y = product + lo;
    int32_t mask = x < 0.0f ? -1 : 0;
    int32_t y_bits = acos_approx_float_bits(y);
    y = acos_approx_to_float(y_bits ^ ((y_bits ^ acos_approx_float_bits(large)) & mask));
    // Outside the function's domain
    mask = x < (-1.0f) ? -1 : 0;
    y_bits = acos_approx_float_bits(y);
    y = acos_approx_to_float(y_bits ^ ((y_bits ^ acos_approx_float_bits(NAN)) & mask));
    // Outside the function's domain
    mask = 1.0f < x ? -1 : 0;
    y_bits = acos_approx_float_bits(y);
    y = acos_approx_to_float(y_bits ^ ((y_bits ^ acos_approx_float_bits(NAN)) & mask));
    // NaN gives NaN
    mask = x == x ? -1 : 0;
    const int32_t x_bits = acos_approx_float_bits(x);
    return acos_approx_to_float(x_bits ^ ((x_bits ^ acos_approx_float_bits(y)) & mask));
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
__attribute__((target("fma"))) static inline float acos_approx_fused(float x) { return acos_approx_core(x); }
__attribute__((noinline)) static float acos_approx_unfused(float x) { return acos_approx_core(x); }
static inline float acos_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? acos_approx_fused(x) : acos_approx_unfused(x);
}
#else
static inline float acos_approx_chosen(float x) { return acos_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float acos_approx(float x);
void acos_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float acos_approx(float x)
{
    return acos_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void acos_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = acos_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = acos_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void acos_approx_avx512(const float *x, float *y, size_t n)
{
    acos_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void acos_approx_avx2(const float *x, float *y, size_t n)
{
    acos_approx_loop(x, y, n);
}
#endif

// y[i] = acos_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void acos_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        acos_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        acos_approx_avx2(x, y, n);
        return;
    }
#endif
    acos_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
