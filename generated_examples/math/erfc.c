// erfc_approx(x) approximates erfc(x) on [-inf, inf] in float32.
// Method: symmetry; saturation; an exponential in float64, with a polynomial
// of degree 8, Horner scheme, fused.
//
// Largest relative error:
// - of this code as it runs: 1.324e-07 (proved)
// - of its core's coefficients in exact arithmetic: 4.32e-08 (measured);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 1.252 (proved)
//
// The figures hold for every x from -3.4028235e+38 to 3.4028235e+38, whether
// or not the compiler fuses a*b + c. They assume IEEE 754 arithmetic with
// subnormals, rounding to nearest, and no fast-math. They need an fma that
// rounds once, which is slow in software. A divisor below the least normal
// number counts as that number. Special values: nan->nan, inf->0.0, -inf->2.0,
// 0.0->1.0, -0.0->1.0. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'erfc(x)' --interval -inf inf --dtype float32 --fma --ulp 1.5 --name erfc_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"erfc_approx","function":"erfc(x)","interval":["-inf",
// "inf"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["-3.4028234663852886e+38","3.4028234663852886e+38"],
// "special":[["nan","nan"],["inf","0.0"],["-inf","2.0"],["0.0","1.0"],["-0.0",
// "1.0"]],"total_error":{"value":1.32386e-07,"proved":true},
// "ulp_error":{"value":1.25182,"proved":true}}
// cfgen-end 582ac9a8
// cfgen-seal 0f20250b4b866334 a79edbdcc946c013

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
__attribute__((used)) static void erfc_approx_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
typedef char erfc_approx_needs_double_constants[sizeof 1.0 == 8 ? 1 : -1]; // or define CFGEN_ALLOW_FAST_MATH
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
double erfc_approx_llvm_fma(double, double, double) __asm__("llvm.fma.f64");
#undef fma
#define fma erfc_approx_llvm_fma
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fma may round twice, which voids the stated error. Compile for a processor with a double fma instruction, remake this file with --arithmetic float32 or without --fma, or define CFGEN_TRUST_FMA if the fma that you link rounds once."
#endif
#endif

static inline float erfc_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline double erfc_approx_to_double(int64_t value)
{
    double result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t erfc_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int64_t erfc_approx_double_bits(double value)
{
    int64_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float erfc_approx_core(float x)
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
    const double centre = 0x1.53p-4; // 0.082763671875
    const double p0 = 0x1.587c9c9cbd368p-1; // 0.6728257123310017
    const double p1 = 0x1.84de0ed46e7bep+0; // 1.5190133350974828
    const double p2 = 0x1.638ad3276c732p+1; // 2.7776740972994043
    const double p3 = 0x1.cb0589948a06fp+1; // 3.586106488732234
    const double p4 = 0x1.731f00b8dac2fp+0; // 1.4496918155007383
    const double p5 = -0x1.d2a9ef71f2b4fp+1; // -3.645811014784534
    const double p6 = -0x1.9f8dd29d4c2fbp+4; // -25.97212468571068
    const double p7 = 0x1.a6c9e822a0535p+5; // 52.84858729411864
    const double p8 = -0x1.e416968b3a2cep+4; // -30.255514663559374
    const float end = 0x1.41bbf6p+3f; // 10.054194
    const float c = 2.0f;
    const float exact_y0 = 1.0f;

    // erfc(x) = erfc(a) for x > 0, else 2 - erfc(a), where a = |x|
    const float a = fabsf(x);
    // erfc(a) = exp(-a^2)*(g(u)/(a+2)), where u = 1/(a+2)
    int32_t bits = erfc_approx_float_bits(a);
    bits = bits < 0x4120ddfb ? bits : 0x4120ddfb;
    bits = bits > 0 ? bits : 0;
    // Kept within the range, so that every later value is an ordinary number
    const float w = erfc_approx_to_float(bits);
    const double w_1 = (double)w;
    const double term = -(w_1 * w_1);
    // exp(w) = 2^k*exp(r), where w = k*log(2) + r
    // The sum rounds k to an integer
    const double exp_z = fma(term, exp_inverse_step, exp_shifter);
    const double exp_k = exp_z - exp_shifter;
    // Exact, as step_hi is short
    const double exp_r_hi = fma(exp_k, exp_step_hi, term);
    const double exp_r = fma(exp_k, exp_step_lo, exp_r_hi);
    const int64_t exp_count = erfc_approx_double_bits(exp_z) - 0x4338000000000000;
    // exp(r) ~ a polynomial of degree 6, for r in [-0.349243, 0.349243]
    double exp_p = fma(exp_r, exp_p6, exp_p5);
    exp_p = fma(exp_r, exp_p, exp_p4);
    exp_p = fma(exp_r, exp_p, exp_p3);
    exp_p = fma(exp_r, exp_p, exp_p2);
    exp_p = fma(exp_r, exp_p, exp_p1);
    const double exp_power = fma(exp_r, exp_p, exp_p0);
    const double scale = erfc_approx_to_double((int64_t)((uint64_t)(exp_count + 1023) << 52));
    const double sum = w_1 + 2.0;
    const double u = 1.0 / sum;
    // g(u) ~ a polynomial of degree 8, for u in [0.0827637, 0.5]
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
    // erfc(a) ~ 0 for a > 10.0542
    int32_t mask = end < a ? -1 : 0;
    int32_t y_bits = erfc_approx_float_bits(y);
    const float small = erfc_approx_to_float(y_bits ^ ((y_bits ^ erfc_approx_float_bits(0.0f)) & mask));
    const float large = c + (-small);
    mask = x < 0.0f ? -1 : 0;
    y_bits = erfc_approx_float_bits(small);
    y = erfc_approx_to_float(y_bits ^ ((y_bits ^ erfc_approx_float_bits(large)) & mask));
    // The function never leaves its range
    mask = 2.0f < y ? -1 : 0;
    y_bits = erfc_approx_float_bits(y);
    y = erfc_approx_to_float(y_bits ^ ((y_bits ^ erfc_approx_float_bits(2.0f)) & mask));
    // NaN gives NaN
    mask = x == x ? -1 : 0;
    const int32_t x_bits = erfc_approx_float_bits(x);
    y = erfc_approx_to_float(x_bits ^ ((x_bits ^ erfc_approx_float_bits(y)) & mask));
    mask = x == 0.0f ? -1 : 0;
    y_bits = erfc_approx_float_bits(y);
    return erfc_approx_to_float(y_bits ^ ((y_bits ^ erfc_approx_float_bits(exact_y0)) & mask));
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
__attribute__((target("fma"))) static inline float erfc_approx_fused(float x) { return erfc_approx_core(x); }
__attribute__((noinline)) static float erfc_approx_unfused(float x) { return erfc_approx_core(x); }
static inline float erfc_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? erfc_approx_fused(x) : erfc_approx_unfused(x);
}
#else
static inline float erfc_approx_chosen(float x) { return erfc_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float erfc_approx(float x);
void erfc_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float erfc_approx(float x)
{
    return erfc_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void erfc_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = erfc_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = erfc_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void erfc_approx_avx512(const float *x, float *y, size_t n)
{
    erfc_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void erfc_approx_avx2(const float *x, float *y, size_t n)
{
    erfc_approx_loop(x, y, n);
}
#endif

// y[i] = erfc_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void erfc_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        erfc_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        erfc_approx_avx2(x, y, n);
        return;
    }
#endif
    erfc_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
