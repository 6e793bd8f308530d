// gelu_approx(x) approximates gelu(x) on [-inf, inf] in float32.
// Method: symmetry; saturation; up to 4, rational function of type (7, 7),
// Horner scheme, fused, in float64; beyond, an exponential in pairs, with a
// polynomial of degree 5, Horner scheme, fused.
//
// Largest relative error:
// - of this code as it runs: 2.085e-07 (proved)
// - of its core's coefficients in exact arithmetic: 2.85e-08 (measured);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 2.979 (proved)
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
//   cfgen build 'gelu(x)' --interval -inf inf --dtype float32 --fma --ulp 4 --name gelu_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"gelu_approx","function":"gelu(x)","interval":["-inf",
// "inf"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["-3.4028234663852886e+38","3.4028234663852886e+38"],
// "special":[["nan","nan"],["inf","inf"],["-inf","-0.0"],["0.0","0.0"],
// ["-0.0","-0.0"]],"total_error":{"value":2.0843e-07,"proved":true},
// "ulp_error":{"value":2.9784,"proved":true}}
// cfgen-end 2e48e724
// cfgen-seal 00c5dd847319365d 23e330fb7563bf05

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
__attribute__((used)) static void gelu_approx_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
typedef char gelu_approx_needs_double_constants[sizeof 1.0 == 8 ? 1 : -1]; // or define CFGEN_ALLOW_FAST_MATH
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
#undef fmaf
#define fmaf __builtin_fmaf
#undef fma
#define fma __builtin_fma
#elif defined(__clang__) && (defined(__FMA__) || (defined(__ARM_FEATURE_FMA) && (__ARM_FP & 8)) || \
    (defined(__riscv_flen) && __riscv_flen >= 64)) // its builtin may call the library, to set errno
float gelu_approx_llvm_fmaf(float, float, float) __asm__("llvm.fma.f32");
#undef fmaf
#define fmaf gelu_approx_llvm_fmaf
double gelu_approx_llvm_fma(double, double, double) __asm__("llvm.fma.f64");
#undef fma
#define fma gelu_approx_llvm_fma
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fma may round twice, which voids the stated error. Compile for a processor with a double fma instruction, remake this file with --arithmetic float32 or without --fma, or define CFGEN_TRUST_FMA if the fma that you link rounds once."
#endif
#endif

static inline float gelu_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t gelu_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float gelu_approx_core(float x)
{
    const double p1 = -0x1.ffffff34beb8ep-2; // -0.4999999881690024
    const double p2 = 0x1.3092ddbaaac3ap-1; // 0.5948704996457146
    const double p3 = -0x1.31e3e19a445b8p-2; // -0.29872086052008795
    const double p4 = 0x1.4be5d6ede819cp-4; // 0.0810297389675782
    const double p5 = -0x1.9a4072ed80a96p-7; // -0.012519889943182688
    const double p6 = 0x1.11cf772eb8c42p-10; // 0.0010445038312176945
    const double p7 = -0x1.3445f2975998p-15; // -3.6749033081306774e-05
    const double q0 = 1.0;
    const double q1 = -0x1.914345f8b6a63p-2; // -0.39185818987394877
    const double q2 = 0x1.23a4626d1e098p-2; // 0.2848067645168242
    const double q3 = -0x1.162f51c51d09ep-4; // -0.06791622105976322
    const double q4 = 0x1.7d940358a36fap-6; // 0.023289683597389456
    const double q5 = -0x1.02c51f6173d8ap-9; // -0.00197425849976413
    const double q6 = 0x1.12085e20a29a4p-12; // 0.0002613379347528261
    const double q7 = 0x1.6bda33c5cd7a6p-14; // 8.674916088299722e-05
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
    const float tail_centre = 0.0625f;
    const float tail_p0 = -0x1.82b4bcp-2f; // -0.37764257
    const float tail_p1 = 0x1.2ddb26p-2f; // 0.2947813
    const float tail_p2 = -0x1.2e7982p-1f; // -0.5907708
    const float tail_p3 = 0x1.db1fdcp+0f; // 1.8559549
    const float tail_p4 = -0x1.6a77e2p+1f; // -2.8317835
    const float tail_p5 = 0x1.2c9ae4p+6f; // 75.15126
    const float join = 4.0f;
    const float end = 0x1.cb64e8p+3f; // 14.356068

    // gelu(x) = h(a) for x < 0, else 1*x + h(a), where a = |x|
    const float a = fabsf(x);
    // h(a) ~ a rational function of type (7, 7), for a in [0, 4]
    const double w = (double)a;
    double p = fma(w, p7, p6);
    p = fma(w, p, p5);
    p = fma(w, p, p4);
    p = fma(w, p, p3);
    p = fma(w, p, p2);
    p = fma(w, p, p1);
    p = w * p;
    double q = fma(w, q7, q6);
    q = fma(w, q, q5);
    q = fma(w, q, q4);
    q = fma(w, q, q3);
    q = fma(w, q, q2);
    q = fma(w, q, q1);
    q = fma(w, q, q0);
    float y = (float)(p / q);
    // h(a) = exp(-0.5*a^2)*g(u), where u = 1/a*(1/a)
    int32_t tail_bits = gelu_approx_float_bits(a);
    tail_bits = tail_bits < 0x4165b274 ? tail_bits : 0x4165b274;
    tail_bits = tail_bits > 0x40800000 ? tail_bits : 0x40800000;
    // Kept within the range, so that every later value is an ordinary number
    const float tail_w = gelu_approx_to_float(tail_bits);
    // Adding 0 keeps compilers from fusing this product into a later sum
    const float tail_product = fmaf(tail_w, tail_w, 0.0f);
    const float tail_product_lo = fmaf(tail_w, tail_w, -tail_product);
    float term = tail_product * (-0.5f);
    // exp(w) = 2^k*exp(r), where w = k*log(2) + r
    // The sum rounds k to an integer
    const float exp_z = fmaf(term, exp_inverse_step, exp_shifter);
    const float exp_k = exp_z - exp_shifter;
    // Exact, as step_hi is short
    const float exp_r_hi = fmaf(exp_k, exp_step_hi, term);
    const float exp_r = exp_r_hi + fmaf(exp_k, exp_step_lo, tail_product_lo * (-0.5f));
    const int32_t exp_count = gelu_approx_float_bits(exp_z) - 0x4b400000;
    // exp(r) ~ a polynomial of degree 6, for r in [-0.349243, 0.349243]
    float exp_p = fmaf(exp_r, exp_p6, exp_p5);
    exp_p = fmaf(exp_r, exp_p, exp_p4);
    exp_p = fmaf(exp_r, exp_p, exp_p3);
    exp_p = fmaf(exp_r, exp_p, exp_p2);
    exp_p = fmaf(exp_r, exp_p, exp_p1);
    const float exp_power = fmaf(exp_r, exp_p, exp_p0);
    term = 1.0f / tail_w;
    const float tail_u = term * term;
    // g(u) ~ a polynomial of degree 5, for u in [0.00482178, 0.0625]
    const float tail_t = tail_u - tail_centre;
    float tail_p = fmaf(tail_t, tail_p5, tail_p4);
    tail_p = fmaf(tail_t, tail_p, tail_p3);
    tail_p = fmaf(tail_t, tail_p, tail_p2);
    tail_p = fmaf(tail_t, tail_p, tail_p1);
    int32_t tail_k = exp_count < 252 ? exp_count : 252;
    tail_k = tail_k > (-252) ? tail_k : (-252);
    // 2^k = 2^half*2^(k - half), where both factors are normal
    const int32_t tail_half = tail_k >> 1;
    const float tail_scale = gelu_approx_to_float((int32_t)((uint32_t)(tail_half + 127) << 23));
    const float tail_scale_1 = gelu_approx_to_float((int32_t)((uint32_t)((tail_k - tail_half) + 127) << 23));
    // h(a) takes one form up to a = 4, and one beyond
    int32_t mask = join < a ? -1 : 0;
    int32_t y_bits = gelu_approx_float_bits(y);
    y = gelu_approx_to_float(y_bits ^ ((y_bits ^ gelu_approx_float_bits(((exp_power * fmaf(tail_t, tail_p, tail_p0)) * tail_scale) * tail_scale_1)) & mask));
    // h(a) ~ -0 for a > 14.3561
    mask = end < a ? -1 : 0;
    y_bits = gelu_approx_float_bits(y);
    const float small = gelu_approx_to_float(y_bits ^ ((y_bits ^ gelu_approx_float_bits(-0.0f)) & mask));
    const float large = x + small;
    mask = x < 0.0f ? -1 : 0;
    y_bits = gelu_approx_float_bits(large);
    return gelu_approx_to_float(y_bits ^ ((y_bits ^ gelu_approx_float_bits(small)) & mask));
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
__attribute__((target("fma"))) static inline float gelu_approx_fused(float x) { return gelu_approx_core(x); }
__attribute__((noinline)) static float gelu_approx_unfused(float x) { return gelu_approx_core(x); }
static inline float gelu_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? gelu_approx_fused(x) : gelu_approx_unfused(x);
}
#else
static inline float gelu_approx_chosen(float x) { return gelu_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float gelu_approx(float x);
void gelu_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float gelu_approx(float x)
{
    return gelu_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void gelu_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = gelu_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = gelu_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void gelu_approx_avx512(const float *x, float *y, size_t n)
{
    gelu_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void gelu_approx_avx2(const float *x, float *y, size_t n)
{
    gelu_approx_loop(x, y, n);
}
#endif

// y[i] = gelu_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void gelu_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        gelu_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        gelu_approx_avx2(x, y, n);
        return;
    }
#endif
    gelu_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
