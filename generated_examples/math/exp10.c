// exp10_approx(x) approximates exp10(x) on [-inf, inf] in float32.
// Method: range reduction to a polynomial of degree 6, Horner scheme, fused,
// tail apart, 1 compensated step.
//
// Largest relative error:
// - of this code as it runs: 1.101e-07 (proved)
// - of its core's coefficients in exact arithmetic: 2.791e-09 (proved);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 0.9232 (proved)
//
// The figures hold for every x from -3.4028235e+38 to 3.4028235e+38, whether
// or not the compiler fuses a*b + c. They assume IEEE 754 arithmetic with
// subnormals, rounding to nearest, and no fast-math. They need an fma that
// rounds once, which is slow in software. A divisor below the least normal
// number counts as that number. Infinity, and any true value that overflows,
// count as 2^128. Special values: nan->nan, inf->inf, -inf->0.0, 0.0->1.0,
// -0.0->1.0. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'exp10(x)' --interval -inf inf --dtype float32 --fma --ulp 1 --name exp10_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"exp10_approx","function":"exp10(x)","interval":["-inf",
// "inf"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["-3.4028234663852886e+38","3.4028234663852886e+38"],
// "special":[["nan","nan"],["inf","inf"],["-inf","0.0"],["0.0","1.0"],["-0.0",
// "1.0"]],"total_error":{"value":1.10052e-07,"proved":true},
// "ulp_error":{"value":0.923178,"proved":true}}
// cfgen-end 53e6e619
// cfgen-seal c0393e6133500ac5 a1689522cea83315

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
__attribute__((used)) static void exp10_approx_probe(double x)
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
float exp10_approx_llvm_fmaf(float, float, float) __asm__("llvm.fma.f32");
#undef fmaf
#define fmaf exp10_approx_llvm_fmaf
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fmaf may round twice, which voids the stated error. Compile for a processor with a float fma instruction, remake this file without --fma, or define CFGEN_TRUST_FMA if the fmaf that you link rounds once."
#endif
#endif

static inline float exp10_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t exp10_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline uint32_t exp10_approx_min_uint32(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float exp10_approx_core(float x)
{
    const float shifter = 0x1.8000fep+23f; // 12583039.0
    const float inverse_step = 0x1.a934fp+1f; // 3.321928
    const float step_hi = -0x1.3442p-2f; // -0.30103302
    const float step_lo = 0x1.95ec1p-19f; // 3.0243555e-06
    const float p0 = 1.0f;
    const float p1 = 0x1.26bb1cp+1f; // 2.3025851
    const float p2 = 0x1.53524ap+1f; // 2.6509488
    const float p3 = 0x1.046f98p+1f; // 2.0346556
    const float p4 = 0x1.2bd9f2p+0f; // 1.1712943
    const float p5 = 0x1.156e14p-1f; // 0.54185545
    const float p6 = 0x1.a6544p-3f; // 0.20621538

    // exp10(x) = 2^k*exp10(r), where x = k*log10(2) + r
    int32_t bits = exp10_approx_float_bits(x);
    bits = bits < 0x421a9433 ? bits : 0x421a9433;
    bits = (int32_t)exp10_approx_min_uint32((uint32_t)bits, (uint32_t)(-0x3dc8f949));
    // Beyond these limits the result no longer changes
    const float w = exp10_approx_to_float(bits);
    // The sum rounds k to an integer
    const float z = fmaf(w, inverse_step, shifter);
    const float k = z - shifter;
    // Exact, as step_hi is short
    const float r_hi = fmaf(k, step_hi, w);
    const float r = fmaf(k, step_lo, r_hi);
    // exp10(r) ~ a polynomial of degree 6, for r in [-0.151672, 0.151672]
    float p = fmaf(r, p6, p5);
    p = fmaf(r, p, p4);
    p = fmaf(r, p, p3);
    p = fmaf(r, p, p2);
    float lo = r * p;
    // hi + lo keeps what rounding this sum would lose
    const float hi = fmaf(r, p1, p0);
    lo = fmaf(r, lo, fmaf(r, p1, p0 - hi));
    const float power = hi + lo;
    // Adding k*2^p to a float's bits multiplies it by 2^k
    const int32_t e = (int32_t)((uint32_t)exp10_approx_float_bits(z) << 23);
    const int32_t x_bits = exp10_approx_float_bits(x);
    // 2^k = 2^(k - j)*2^j, where j = 60 has the sign of x; only the product rounds
    const int32_t last = ((x_bits >> 31) & 0x7c000000) ^ 0x5d800000;
    // NaN gives NaN
    const int32_t factor = x == x ? last : x_bits;
    return exp10_approx_to_float(exp10_approx_float_bits(power) + (e - last)) * exp10_approx_to_float(factor);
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
__attribute__((target("fma"))) static inline float exp10_approx_fused(float x) { return exp10_approx_core(x); }
__attribute__((noinline)) static float exp10_approx_unfused(float x) { return exp10_approx_core(x); }
static inline float exp10_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? exp10_approx_fused(x) : exp10_approx_unfused(x);
}
#else
static inline float exp10_approx_chosen(float x) { return exp10_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float exp10_approx(float x);
void exp10_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float exp10_approx(float x)
{
    return exp10_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void exp10_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = exp10_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = exp10_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void exp10_approx_avx512(const float *x, float *y, size_t n)
{
    exp10_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void exp10_approx_avx2(const float *x, float *y, size_t n)
{
    exp10_approx_loop(x, y, n);
}
#endif

// y[i] = exp10_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void exp10_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        exp10_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        exp10_approx_avx2(x, y, n);
        return;
    }
#endif
    exp10_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
