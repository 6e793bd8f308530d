// cospi_approx(x) approximates cospi(x) on [-inf, inf] in float32.
// Method: reduction by integers to a polynomial of degree 9, Horner scheme,
// fused, split constants, 2 compensated steps.
//
// Largest relative error:
// - of this code as it runs: 8.635e-08 (proved)
// - of its core's coefficients in exact arithmetic: 5.321e-09 (proved);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 0.9488 (proved)
//
// The figures hold for every x from -3.4028235e+38 to 3.4028235e+38, whether
// or not the compiler fuses a*b + c. They assume IEEE 754 arithmetic with
// subnormals, rounding to nearest, and no fast-math. They need an fma that
// rounds once, which is slow in software. A divisor below the least normal
// number counts as that number. Special values: nan->nan, inf->nan, -inf->nan,
// 0.0->1.0, -0.0->1.0. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'cospi(x)' --interval -inf inf --dtype float32 --fma --ulp 1 --name cospi_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"cospi_approx","function":"cospi(x)","interval":["-inf",
// "inf"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["-3.4028234663852886e+38","3.4028234663852886e+38"],
// "special":[["nan","nan"],["inf","nan"],["-inf","nan"],["0.0","1.0"],["-0.0",
// "1.0"]],"total_error":{"value":8.63495e-08,"proved":true},
// "ulp_error":{"value":0.948703,"proved":true}}
// cfgen-end d2e3ff83
// cfgen-seal 4451ad9601561934 80dd63d2a3150b49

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
__attribute__((used)) static void cospi_approx_probe(double x)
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
float cospi_approx_llvm_fmaf(float, float, float) __asm__("llvm.fma.f32");
#undef fmaf
#define fmaf cospi_approx_llvm_fmaf
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fmaf may round twice, which voids the stated error. Compile for a processor with a float fma instruction, remake this file without --fma, or define CFGEN_TRUST_FMA if the fmaf that you link rounds once."
#endif
#endif

static inline float cospi_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t cospi_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float cospi_approx_core(float x)
{
    const float all_even = 0x1p+24f; // 16777216.0
    const float p1_lo = -0x1.bed3f6p-24f; // -1.04035244e-07
    const float p3_lo = 0x1.26ccfap-23f; // 1.3727727e-07
    const float p1 = 0x1.921fb6p+1f; // 3.1415927
    const float p3 = -0x1.4abbc2p+2f; // -5.16771
    const float p5 = 0x1.4668bp+1f; // 2.5500698
    const float p7 = -0x1.324cdap-1f; // -0.5982426
    const float p9 = 0x1.3db0d2p-4f; // 0.07756121
    const float slope0 = 0x1.921fb6p+1f; // 3.1415927
    const float slope2 = -0x1.a82976p+3f; // -13.255061

    // cospi(x) = sinpi(r), where |x| = 2n + w and r = 1/2 - |w|
    const float a = fabsf(x);
    // The sum rounds to an even integer
    const float even = (a + all_even) - all_even;
    float w = a - even;
    const int32_t mask = all_even < a ? -1 : 0;
    const int32_t y_bits = cospi_approx_float_bits(w);
    w = cospi_approx_to_float(y_bits ^ ((y_bits ^ cospi_approx_float_bits(a - a)) & mask));
    const float v = fabsf(w);
    const float minus_v = -v;
    const float r = 0.5f + minus_v;
    const float r_lo = (0.5f - r) + minus_v;
    // sinpi(r) ~ a polynomial of degree 9, for r in [0, 0.5]
    const float r2 = r * r;
    float p = fmaf(r2, p9, p7);
    p = fmaf(r2, p, p5);
    // hi + lo keeps what rounding this sum would lose
    const float hi = fmaf(r2, p, p3);
    float lo = fmaf(r2, p, p3 - hi);
    lo = lo + p3_lo;
    // hi + lo keeps what rounding this sum would lose
    const float hi_1 = fmaf(r2, hi, p1);
    lo = fmaf(r2, lo, fmaf(r2, hi, p1 - hi_1));
    lo = lo + p1_lo;
    const float slope = fmaf(r2, slope2, slope0);
    // Adding 0 makes each zero +0
    return fmaf(r, hi_1, fmaf(r, lo, r_lo * slope)) + 0.0f;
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
__attribute__((target("fma"))) static inline float cospi_approx_fused(float x) { return cospi_approx_core(x); }
__attribute__((noinline)) static float cospi_approx_unfused(float x) { return cospi_approx_core(x); }
static inline float cospi_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? cospi_approx_fused(x) : cospi_approx_unfused(x);
}
#else
static inline float cospi_approx_chosen(float x) { return cospi_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float cospi_approx(float x);
void cospi_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float cospi_approx(float x)
{
    return cospi_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void cospi_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = cospi_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = cospi_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void cospi_approx_avx512(const float *x, float *y, size_t n)
{
    cospi_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void cospi_approx_avx2(const float *x, float *y, size_t n)
{
    cospi_approx_loop(x, y, n);
}
#endif

// y[i] = cospi_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void cospi_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        cospi_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        cospi_approx_avx2(x, y, n);
        return;
    }
#endif
    cospi_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
