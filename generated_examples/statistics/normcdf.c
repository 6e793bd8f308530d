// normcdf_approx(x) approximates normcdf(x) on [-inf, inf] in float32.
// Method: symmetry; saturation; an exponential in float64, with a polynomial
// of degree 8, Horner scheme, fused.
//
// Largest relative error:
// - of this code as it runs: 1.486e-07 (proved)
// - of its core's coefficients in exact arithmetic: 5.944e-08 (measured);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 1.5 (proved)
//
// The figures hold for every x from -3.4028235e+38 to 3.4028235e+38, whether
// or not the compiler fuses a*b + c. They assume IEEE 754 arithmetic with
// subnormals, rounding to nearest, and no fast-math. They need an fma that
// rounds once, which is slow in software. A divisor below the least normal
// number counts as that number. Special values: nan->nan, inf->1.0, -inf->0.0,
// 0.0->0.5, -0.0->0.5. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'normcdf(x)' --interval -inf inf --dtype float32 --fma --ulp 4 --name normcdf_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"normcdf_approx","function":"normcdf(x)",
// "interval":["-inf","inf"],"error":"relative","weight":null,
// "dtype":"float32","valid":["-3.4028234663852886e+38",
// "3.4028234663852886e+38"],"special":[["nan","nan"],["inf","1.0"],["-inf",
// "0.0"],["0.0","0.5"],["-0.0","0.5"]],"total_error":{"value":1.48542e-07,
// "proved":true},"ulp_error":{"value":1.49946,"proved":true}}
// cfgen-end 460ed971
// cfgen-seal 0c0a1c3ffcd8468f bd24fb0d18b35bf2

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
__attribute__((used)) static void normcdf_approx_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
typedef char normcdf_approx_needs_double_constants[sizeof 1.0 == 8 ? 1 : -1]; // or define CFGEN_ALLOW_FAST_MATH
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
double normcdf_approx_llvm_fma(double, double, double) __asm__("llvm.fma.f64");
#undef fma
#define fma normcdf_approx_llvm_fma
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fma may round twice, which voids the stated error. Compile for a processor with a double fma instruction, remake this file with --arithmetic float32 or without --fma, or define CFGEN_TRUST_FMA if the fma that you link rounds once."
#endif
#endif

static inline float normcdf_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline double normcdf_approx_to_double(int64_t value)
{
    double result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t normcdf_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int64_t normcdf_approx_double_bits(double value)
{
    int64_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float normcdf_approx_core(float x)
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
    const double centre = 0x1.c2p-5; // 0.054931640625
    const double p0 = 0x1.047fdbca96808p-1; // 0.508787983398407
    const double p1 = 0x1.3f26df3c6e113p+1; // 2.493373779780208
    const double p2 = 0x1.5de7a29a6f501p+3; // 10.934525777464389
    const double p3 = 0x1.4be365d87693cp+5; // 41.48603409873837
    const double p4 = 0x1.1946f3b29dbe2p+7; // 140.63857801604814
    const double p5 = 0x1.75916af2b2801p+7; // 186.7840190737625
    const double p6 = 0x1.84d3dbee17773p+10; // 1555.3102984646946
    const double p7 = -0x1.b5c0102a32416p+12; // -7004.003946491537
    const double p8 = 0x1.a1bb272ed50f3p+12; // 6683.697066147101
    const float end = 0x1.c57228p+3f; // 14.170185
    const float c = 1.0f;
    const float exact_y0 = 0.5f;

    // normcdf(x) = h(a) for x < 0, else 1 - h(a), where a = |x|
    const float a = fabsf(x);
    // h(a) = exp(-0.5*a^2)*(g(u)/(a+4)), where u = 1/(a+4)
    int32_t bits = normcdf_approx_float_bits(a);
    bits = bits < 0x4162b914 ? bits : 0x4162b914;
    bits = bits > 0 ? bits : 0;
    // Kept within the range, so that every later value is an ordinary number
    const float w = normcdf_approx_to_float(bits);
    const double w_1 = (double)w;
    const double term = (w_1 * w_1) * (-0.5);
    // exp(w) = 2^k*exp(r), where w = k*log(2) + r
    // The sum rounds k to an integer
    const double exp_z = fma(term, exp_inverse_step, exp_shifter);
    const double exp_k = exp_z - exp_shifter;
    // Exact, as step_hi is short
    const double exp_r_hi = fma(exp_k, exp_step_hi, term);
    const double exp_r = fma(exp_k, exp_step_lo, exp_r_hi);
    const int64_t exp_count = normcdf_approx_double_bits(exp_z) - 0x4338000000000000;
    // exp(r) ~ a polynomial of degree 6, for r in [-0.349243, 0.349243]
    double exp_p = fma(exp_r, exp_p6, exp_p5);
    exp_p = fma(exp_r, exp_p, exp_p4);
    exp_p = fma(exp_r, exp_p, exp_p3);
    exp_p = fma(exp_r, exp_p, exp_p2);
    exp_p = fma(exp_r, exp_p, exp_p1);
    const double exp_power = fma(exp_r, exp_p, exp_p0);
    const double scale = normcdf_approx_to_double((int64_t)((uint64_t)(exp_count + 1023) << 52));
    const double sum = w_1 + 4.0;
    const double u = 1.0 / sum;
    // g(u) ~ a polynomial of degree 8, for u in [0.0549316, 0.25]
    const double t = u - centre;
    double p = fma(t, p8, p7);
    p = fma(t, p, p6);
    p = fma(t, p, p5);
    p = fma(t, p, p4);
    p = fma(t, p, p3);
    p = fma(t, p, p2);
    p = fma(t, p, p1);
    const double wide = (exp_power * scale) * (fma(t, p, p0) / sum);
    float y = (float)wide;
    // h(a) ~ 0 for a > 14.1702
    int32_t mask = end < a ? -1 : 0;
    int32_t y_bits = normcdf_approx_float_bits(y);
    const float small = normcdf_approx_to_float(y_bits ^ ((y_bits ^ normcdf_approx_float_bits(0.0f)) & mask));
    const float large = c + (-small);
    mask = 0.0f < x ? -1 : 0;
    y_bits = normcdf_approx_float_bits(small);
    y = normcdf_approx_to_float(y_bits ^ ((y_bits ^ normcdf_approx_float_bits(large)) & mask));
    // The function never leaves its range
    mask = 1.0f < y ? -1 : 0;
    y_bits = normcdf_approx_float_bits(y);
    y = normcdf_approx_to_float(y_bits ^ ((y_bits ^ normcdf_approx_float_bits(1.0f)) & mask));
    // NaN gives NaN
    mask = x == x ? -1 : 0;
    const int32_t x_bits = normcdf_approx_float_bits(x);
    y = normcdf_approx_to_float(x_bits ^ ((x_bits ^ normcdf_approx_float_bits(y)) & mask));
    mask = x == 0.0f ? -1 : 0;
    y_bits = normcdf_approx_float_bits(y);
    return normcdf_approx_to_float(y_bits ^ ((y_bits ^ normcdf_approx_float_bits(exact_y0)) & mask));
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
__attribute__((target("fma"))) static inline float normcdf_approx_fused(float x) { return normcdf_approx_core(x); }
__attribute__((noinline)) static float normcdf_approx_unfused(float x) { return normcdf_approx_core(x); }
static inline float normcdf_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? normcdf_approx_fused(x) : normcdf_approx_unfused(x);
}
#else
static inline float normcdf_approx_chosen(float x) { return normcdf_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float normcdf_approx(float x);
void normcdf_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float normcdf_approx(float x)
{
    return normcdf_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void normcdf_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = normcdf_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = normcdf_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void normcdf_approx_avx512(const float *x, float *y, size_t n)
{
    normcdf_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void normcdf_approx_avx2(const float *x, float *y, size_t n)
{
    normcdf_approx_loop(x, y, n);
}
#endif

// y[i] = normcdf_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void normcdf_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        normcdf_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        normcdf_approx_avx2(x, y, n);
        return;
    }
#endif
    normcdf_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
