// sigmoid_approx(x) approximates sigmoid(x) on [-inf, inf] in float32.
// Method: range reduction to a quotient with a polynomial of degree 5, Horner
// scheme, fused.
//
// Largest relative error:
// - of this code as it runs: 2.557e-07 (proved)
// - of its core's coefficients in exact arithmetic: 9.635e-08 (proved);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 3.637 (proved)
//
// The figures hold for every x from -3.4028235e+38 to 3.4028235e+38, whether
// or not the compiler fuses a*b + c. They assume IEEE 754 arithmetic with
// subnormals, rounding to nearest, and no fast-math. They need an fma that
// rounds once, which is slow in software. A divisor below the least normal
// number counts as that number. Special values: nan->nan, inf->1.0, -inf->0.0,
// 0.0->0.5, -0.0->0.5. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'sigmoid(x)' --interval -inf inf --dtype float32 --fma --ulp 4 --name sigmoid_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"sigmoid_approx","function":"sigmoid(x)",
// "interval":["-inf","inf"],"error":"relative","weight":null,
// "dtype":"float32","valid":["-3.4028234663852886e+38",
// "3.4028234663852886e+38"],"special":[["nan","nan"],["inf","1.0"],["-inf",
// "0.0"],["0.0","0.5"],["-0.0","0.5"]],"total_error":{"value":2.5563e-07,
// "proved":true},"ulp_error":{"value":3.63658,"proved":true}}
// cfgen-end d77bcf23
// cfgen-seal 22c2aa29633a8d22 8a79926f803c1127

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
__attribute__((used)) static void sigmoid_approx_probe(double x)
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
float sigmoid_approx_llvm_fmaf(float, float, float) __asm__("llvm.fma.f32");
#undef fmaf
#define fmaf sigmoid_approx_llvm_fmaf
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fmaf may round twice, which voids the stated error. Compile for a processor with a float fma instruction, remake this file without --fma, or define CFGEN_TRUST_FMA if the fmaf that you link rounds once."
#endif
#endif

static inline float sigmoid_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t sigmoid_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline uint32_t sigmoid_approx_min_uint32(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float sigmoid_approx_core(float x)
{
    const float shifter = 0x1.8p+23f; // 12582912.0
    const float inverse_step = 0x1.715476p+0f; // 1.442695
    const float step_hi = -0x1.62e4p-1f; // -0.69314575
    const float step_lo = -0x1.7f7d1cp-20f; // -1.4286068e-06
    const float c = 0x1p-30f; // 9.313226e-10
    const float p0 = 1.0f;
    const float p1 = 0x1.fffff6p-1f; // 0.9999997
    const float p2 = 0x1.fffdb6p-2f; // 0.49999127
    const float p3 = 0x1.555a8p-3f; // 0.16667652
    const float p4 = 0x1.574118p-5f; // 0.041901156
    const float p5 = 0x1.0fa746p-7f; // 0.008290204

    // sigmoid(x) = 1/(1 + 2^k*exp(r)), where -x = k*log(2) + r
    int32_t bits = sigmoid_approx_float_bits(x);
    bits = bits < 0x41a65af6 ? bits : 0x41a65af6;
    bits = (int32_t)sigmoid_approx_min_uint32((uint32_t)bits, (uint32_t)(-0x3d2d4884));
    // Beyond these limits the result no longer changes
    float w = sigmoid_approx_to_float(bits);
    w = -w;
    // The sum rounds k to an integer
    const float z = fmaf(w, inverse_step, shifter);
    const float k = z - shifter;
    // Exact, as step_hi is short
    const float r_hi = fmaf(k, step_hi, w);
    const float r = fmaf(k, step_lo, r_hi);
    // s = c*2^k
    const float s = sigmoid_approx_to_float((int32_t)((uint32_t)sigmoid_approx_float_bits(z) << 23) + 0x30800000);
    // exp(r) ~ a polynomial of degree 5, for r in [-0.349243, 0.349243]
    float p = fmaf(r, p5, p4);
    p = fmaf(r, p, p3);
    p = fmaf(r, p, p2);
    p = fmaf(r, p, p1);
    p = fmaf(r, p, p0);
    const float quotient = c / fmaf(s, p, c);
    // NaN gives NaN
    const int32_t mask = x == x ? -1 : 0;
    const int32_t x_bits = sigmoid_approx_float_bits(x);
    return sigmoid_approx_to_float(x_bits ^ ((x_bits ^ sigmoid_approx_float_bits(quotient)) & mask));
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
__attribute__((target("fma"))) static inline float sigmoid_approx_fused(float x) { return sigmoid_approx_core(x); }
__attribute__((noinline)) static float sigmoid_approx_unfused(float x) { return sigmoid_approx_core(x); }
static inline float sigmoid_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? sigmoid_approx_fused(x) : sigmoid_approx_unfused(x);
}
#else
static inline float sigmoid_approx_chosen(float x) { return sigmoid_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float sigmoid_approx(float x);
void sigmoid_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float sigmoid_approx(float x)
{
    return sigmoid_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void sigmoid_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = sigmoid_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = sigmoid_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void sigmoid_approx_avx512(const float *x, float *y, size_t n)
{
    sigmoid_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void sigmoid_approx_avx2(const float *x, float *y, size_t n)
{
    sigmoid_approx_loop(x, y, n);
}
#endif

// y[i] = sigmoid_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void sigmoid_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        sigmoid_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        sigmoid_approx_avx2(x, y, n);
        return;
    }
#endif
    sigmoid_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
