// mish_approx(x) approximates mish(x) on [-inf, inf] in float32.
// Method: saturation; the expression as it is written in float64, with a
// polynomial of degree 6, Horner scheme, fused.
//
// Largest relative error:
// - of this code as it runs: 9.379e-08 (proved)
// - of its core's coefficients in exact arithmetic: 2.085e-09 (proved);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 0.8298 (proved)
//
// The figures hold for every x from -3.4028235e+38 to 3.4028235e+38, whether
// or not the compiler fuses a*b + c. They assume IEEE 754 arithmetic with
// subnormals, rounding to nearest, and no fast-math. They need an fma that
// rounds once, which is slow in software. A divisor below the least normal
// number counts as that number. Infinity, and any true value that overflows,
// count as 2^128. Special values: nan->nan, inf->inf, -inf->-0.0, 0.0->0.0,
// -0.0->-0.0. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'mish(x)' --interval -inf inf --dtype float32 --fma --ulp 4 --name mish_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"mish_approx","function":"mish(x)","interval":["-inf",
// "inf"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["-3.4028234663852886e+38","3.4028234663852886e+38"],
// "special":[["nan","nan"],["inf","inf"],["-inf","-0.0"],["0.0","0.0"],
// ["-0.0","-0.0"]],"total_error":{"value":9.37845e-08,"proved":true},
// "ulp_error":{"value":0.829746,"proved":true}}
// cfgen-end 0f284f14
// cfgen-seal 13842cc0adb18eaf cfad917671026183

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
__attribute__((used)) static void mish_approx_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
typedef char mish_approx_needs_double_constants[sizeof 1.0 == 8 ? 1 : -1]; // or define CFGEN_ALLOW_FAST_MATH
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
#undef fma
#define fma __builtin_fma
#elif defined(__clang__) && (defined(__FMA__) || (defined(__ARM_FEATURE_FMA) && (__ARM_FP & 8)) || \
    (defined(__riscv_flen) && __riscv_flen >= 64)) // its builtin may call the library, to set errno
double mish_approx_llvm_fma(double, double, double) __asm__("llvm.fma.f64");
#undef fma
#define fma mish_approx_llvm_fma
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fma may round twice, which voids the stated error. Compile for a processor with a double fma instruction, remake this file with --arithmetic float32 or without --fma, or define CFGEN_TRUST_FMA if the fma that you link rounds once."
#endif
#endif

static inline float mish_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline double mish_approx_to_double(int64_t value)
{
    double result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t mish_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int64_t mish_approx_double_bits(double value)
{
    int64_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline uint32_t mish_approx_min_uint32(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float mish_approx_core(float x)
{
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
    const float start = -0x1.b2a426p+6f; // -108.6603
    const float end = 8.4375f;

    // mish(x) = mish(x)
    int32_t bits = mish_approx_float_bits(x);
    bits = bits < 0x41070000 ? bits : 0x41070000;
    bits = (int32_t)mish_approx_min_uint32((uint32_t)bits, (uint32_t)(-0x3d26aded));
    // Kept within the range, so that every later value is an ordinary number
    const float w = mish_approx_to_float(bits);
    const double w_1 = (double)w;
    // exp(w) = 2^k*exp(r), where w = k*log(2) + r
    // The sum rounds k to an integer
    const double exp_z = fma(w_1, exp_inverse_step, exp_shifter);
    const double exp_k = exp_z - exp_shifter;
    // Exact, as step_hi is short
    const double exp_r_hi = fma(exp_k, exp_step_hi, w_1);
    const double exp_r = fma(exp_k, exp_step_lo, exp_r_hi);
    const int64_t exp_count = mish_approx_double_bits(exp_z) - 0x4338000000000000;
    // exp(r) ~ a polynomial of degree 6, for r in [-0.349243, 0.349243]
    double exp_p = fma(exp_r, exp_p6, exp_p5);
    exp_p = fma(exp_r, exp_p, exp_p4);
    exp_p = fma(exp_r, exp_p, exp_p3);
    exp_p = fma(exp_r, exp_p, exp_p2);
    exp_p = fma(exp_r, exp_p, exp_p1);
    const double exp_power = fma(exp_r, exp_p, exp_p0);
    const double scale = mish_approx_to_double((int64_t)((uint64_t)(exp_count + 1023) << 52));
    double term = exp_power * scale;
    double sum = term + 2.0;
    term = term * sum;
    sum = term + 2.0;
    const double wide = w_1 * (term / sum);
    float y = (float)wide;
    // mish(x) ~ -0 for x < -108.66, and 1*x for x > 8.4375
    int32_t mask = x < start ? -1 : 0;
    int32_t y_bits = mish_approx_float_bits(y);
    y = mish_approx_to_float(y_bits ^ ((y_bits ^ mish_approx_float_bits(-0.0f)) & mask));
    mask = end < x ? -1 : 0;
    y_bits = mish_approx_float_bits(y);
    y = mish_approx_to_float(y_bits ^ ((y_bits ^ mish_approx_float_bits(x)) & mask));
    // NaN gives NaN
    mask = x == x ? -1 : 0;
    const int32_t x_bits = mish_approx_float_bits(x);
    return mish_approx_to_float(x_bits ^ ((x_bits ^ mish_approx_float_bits(y)) & mask));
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
__attribute__((target("fma"))) static inline float mish_approx_fused(float x) { return mish_approx_core(x); }
__attribute__((noinline)) static float mish_approx_unfused(float x) { return mish_approx_core(x); }
static inline float mish_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? mish_approx_fused(x) : mish_approx_unfused(x);
}
#else
static inline float mish_approx_chosen(float x) { return mish_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float mish_approx(float x);
void mish_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float mish_approx(float x)
{
    return mish_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void mish_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = mish_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = mish_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void mish_approx_avx512(const float *x, float *y, size_t n)
{
    mish_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void mish_approx_avx2(const float *x, float *y, size_t n)
{
    mish_approx_loop(x, y, n);
}
#endif

// y[i] = mish_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void mish_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        mish_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        mish_approx_avx2(x, y, n);
        return;
    }
#endif
    mish_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
