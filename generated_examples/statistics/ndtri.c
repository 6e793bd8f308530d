// ndtri_approx(x) approximates ndtri(x) on [0, 1] in float32.
// Method: symmetry; up to 0.25, the root of a logarithm in float64, with a
// rational function of type (4, 3), Horner scheme, fused; beyond, polynomial
// of degree 8, Horner scheme, fused.
//
// Largest relative error:
// - of this code as it runs: 1.791e-07 (proved)
// - of its core's coefficients in exact arithmetic: 1.244e-07 (measured);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 2.843 (proved)
//
// The figures hold for every x from 1e-45 to 0.99999994, whether or not the
// compiler fuses a*b + c. They assume IEEE 754 arithmetic with subnormals,
// rounding to nearest, and no fast-math. They need an fma that rounds once,
// which is slow in software. They need a sqrt that is correctly rounded. A
// divisor below the least normal number counts as that number. Infinity, and
// any true value that overflows, count as 2^128. Special values: nan->nan,
// 0.0->-inf, -0.0->-inf, 1.0->inf, inf->nan, -inf->nan, -1.0->nan,
// -1.401298464324817e-45->nan. Any x below 0.0 or above 1.0 gets NaN. For any
// other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'ndtri(x)' --interval 0 1 --dtype float32 --fma --ulp 4 --name ndtri_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"ndtri_approx","function":"ndtri(x)","interval":["0",
// "1"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["1.401298464324817e-45","0.9999999403953552"],"special":[["nan",
// "nan"],["0.0","-inf"],["-0.0","-inf"],["1.0","inf"],["inf","nan"],["-inf",
// "nan"],["-1.0","nan"],["-1.401298464324817e-45","nan"]],"domain":["0.0",
// "1.0"],"total_error":{"value":1.79094e-07,"proved":true},
// "ulp_error":{"value":2.84299,"proved":true}}
// cfgen-end b5df62e3
// cfgen-seal 463ad1ee00331b3e 86af65ca851d5f8d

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
__attribute__((used)) static void ndtri_approx_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
typedef char ndtri_approx_needs_double_constants[sizeof 1.0 == 8 ? 1 : -1]; // or define CFGEN_ALLOW_FAST_MATH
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
float ndtri_approx_llvm_fmaf(float, float, float) __asm__("llvm.fma.f32");
#undef fmaf
#define fmaf ndtri_approx_llvm_fmaf
double ndtri_approx_llvm_fma(double, double, double) __asm__("llvm.fma.f64");
#undef fma
#define fma ndtri_approx_llvm_fma
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fma may round twice, which voids the stated error. Compile for a processor with a double fma instruction, remake this file with --arithmetic float32 or without --fma, or define CFGEN_TRUST_FMA if the fma that you link rounds once."
#endif
#endif

static inline float ndtri_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline double ndtri_approx_to_double(int64_t value)
{
    double result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t ndtri_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int64_t ndtri_approx_double_bits(double value)
{
    int64_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float ndtri_approx_core(float x)
{
    const float middle = 0.5f;
    const double log_shifter = 0x1.8p+52; // 6755399441055744.0
    const double log_p2 = -0x1.0000003d462b4p-1; // -0.5000000071332438
    const double log_p3 = 0x1.55550114093a5p-2; // 0.3333320778349907
    const double log_p4 = -0x1.fffef8030c3adp-3; // -0.24999803313542426
    const double log_p5 = 0x1.99d22998fdc3ap-3; // 0.20010788438932697
    const double log_p6 = -0x1.55950ef99fc7cp-3; // -0.16678821276943612
    const double log_p7 = 0x1.1ebaa83f16a9ep-3; // 0.14000445787936128
    const double log_p8 = -0x1.f465b9cd909p-4; // -0.1221673257760223
    const double log_p9 = 0x1.1ee4773134759p-3; // 0.1400842010394239
    const double log_p10 = -0x1.048627b299d29p-3; // -0.12720900548740957
    const double log_step = 0x1.62e42fefa39efp-1; // 0.6931471805599453
    const double centre = 1.171875;
    const double p0 = -0x1.2234ae8020c24p-1; // -0.5668081790357786
    const double p1 = -0x1.0489a99a66fefp+1; // -2.0354511264722457
    const double p2 = -0x1.209b2ccab0a62p+0; // -1.127367782101509
    const double p3 = -0x1.3994aa42e2e96p-3; // -0.1531155873930074
    const double p4 = 0x1.50680ee932ef9p-18; // 5.01284714822156e-06
    const double q0 = 1.0;
    const double q1 = 0x1.a6bfce05dc717p+0; // 1.6513642086324063
    const double q2 = 0x1.9a7048f63b83p-1; // 0.8016379166199439
    const double q3 = 0x1.bad5320c6512p-4; // 0.10811347532427762
    const float tail_centre = 0.5f;
    const float tail_p1 = 0x1.40d932p+1f; // 2.5066283
    const float tail_p2 = -0x1.756466p-15f; // -4.4511817e-05
    const float tail_p3 = 0x1.4f71dep+1f; // 2.6206625
    const float tail_p4 = -0x1.19ab76p-3f; // -0.13753407
    const float tail_p5 = 0x1.da6e0cp+1f; // 3.7064834
    const float tail_p6 = -0x1.0202aep+4f; // -16.125654
    const float tail_p7 = -0x1.8d2f68p+5f; // -49.648148
    const float tail_p8 = -0x1.dcb61cp+6f; // -119.17784
    const float join = 0.25f;
    const float exact_x3 = 1.0f;
    const float exact_y3 = INFINITY; // inf
    const float exact_y0 = -INFINITY; // -inf

    const int term = middle < x;
    // ndtri(x) = +-ndtri(b), where b = min(x, 1 - x)
    // Exact on the upper half
    const float other = 1.0f - x;
    int32_t mask = term ? -1 : 0;
    int32_t y_bits = ndtri_approx_float_bits(x);
    const float b = ndtri_approx_to_float(y_bits ^ ((y_bits ^ ndtri_approx_float_bits(other)) & mask));
    // ndtri(b) = g(u)*sqrt(-log(b)), where u = sqrt(-log(b))
    int32_t bits = ndtri_approx_float_bits(b);
    bits = bits < 0x3e800000 ? bits : 0x3e800000;
    bits = bits > 1 ? bits : 1;
    // Kept within the range, so that every later value is an ordinary number
    const float w = ndtri_approx_to_float(bits);
    const double w_1 = (double)w;
    // log(w) = e*log(2) + log1p(t), where w = 2^e*(1 + t)
    const int64_t log_bits = ndtri_approx_double_bits(w_1);
    // The bits less those of 0.668
    const int64_t log_offset = log_bits - 0x3fe5600000000000;
    const double log_t = ndtri_approx_to_double((log_offset & 0xfffffffffffff) + 0x3fe5600000000000) - 1.0;
    const double log_e = ndtri_approx_to_double((log_offset >> 52) + 0x4338000000000000) - log_shifter;
    // log1p(t) ~ a polynomial of degree 10, for t in [-0.332031, 0.335938]
    double log_p = fma(log_t, log_p10, log_p9);
    log_p = fma(log_t, log_p, log_p8);
    log_p = fma(log_t, log_p, log_p7);
    log_p = fma(log_t, log_p, log_p6);
    log_p = fma(log_t, log_p, log_p5);
    log_p = fma(log_t, log_p, log_p4);
    log_p = fma(log_t, log_p, log_p3);
    log_p = fma(log_t, log_p, log_p2);
    const double log_t2 = log_t * log_t;
    log_p = fma(log_t2, log_p, log_t);
    const double u = sqrt(-fma(log_e, log_step, log_p));
    // g(u) ~ a rational function of type (4, 3), for u in [1.17188, 10.1641]
    const double t = u - centre;
    double p = fma(t, p4, p3);
    p = fma(t, p, p2);
    p = fma(t, p, p1);
    p = fma(t, p, p0);
    double q = fma(t, q3, q2);
    q = fma(t, q, q1);
    q = fma(t, q, q0);
    const double wide = (p / q) * u;
    float y = (float)wide;
    // ndtri(b) ~ a polynomial of degree 8, for b in [0.25, 0.5]
    const float tail_t = b - tail_centre;
    float tail_p = fmaf(tail_t, tail_p8, tail_p7);
    tail_p = fmaf(tail_t, tail_p, tail_p6);
    tail_p = fmaf(tail_t, tail_p, tail_p5);
    tail_p = fmaf(tail_t, tail_p, tail_p4);
    tail_p = fmaf(tail_t, tail_p, tail_p3);
    tail_p = fmaf(tail_t, tail_p, tail_p2);
    const float tail_t2 = tail_t * tail_t;
    // ndtri(b) takes one form up to b = 0.25, and one beyond
    mask = join < b ? -1 : 0;
    y_bits = ndtri_approx_float_bits(y);
    y = ndtri_approx_to_float(y_bits ^ ((y_bits ^ ndtri_approx_float_bits(fmaf(tail_t, tail_p1, tail_t2 * tail_p))) & mask));
    const int32_t sign = term ? INT32_MIN : 0;
    y = ndtri_approx_to_float(ndtri_approx_float_bits(y) ^ sign);
    // Outside the function's domain
    mask = x < 0.0f ? -1 : 0;
    y_bits = ndtri_approx_float_bits(y);
    y = ndtri_approx_to_float(y_bits ^ ((y_bits ^ ndtri_approx_float_bits(NAN)) & mask));
    // Outside the function's domain
    mask = 1.0f < x ? -1 : 0;
    y_bits = ndtri_approx_float_bits(y);
    y = ndtri_approx_to_float(y_bits ^ ((y_bits ^ ndtri_approx_float_bits(NAN)) & mask));
    // NaN gives NaN
    mask = x == x ? -1 : 0;
    const int32_t x_bits = ndtri_approx_float_bits(x);
    y = ndtri_approx_to_float(x_bits ^ ((x_bits ^ ndtri_approx_float_bits(y)) & mask));
    mask = x == exact_x3 ? -1 : 0;
    y_bits = ndtri_approx_float_bits(y);
    y = ndtri_approx_to_float(y_bits ^ ((y_bits ^ ndtri_approx_float_bits(exact_y3)) & mask));
    mask = x == 0.0f ? -1 : 0;
    y_bits = ndtri_approx_float_bits(y);
    return ndtri_approx_to_float(y_bits ^ ((y_bits ^ ndtri_approx_float_bits(exact_y0)) & mask));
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
__attribute__((target("fma"))) static inline float ndtri_approx_fused(float x) { return ndtri_approx_core(x); }
__attribute__((noinline)) static float ndtri_approx_unfused(float x) { return ndtri_approx_core(x); }
static inline float ndtri_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? ndtri_approx_fused(x) : ndtri_approx_unfused(x);
}
#else
static inline float ndtri_approx_chosen(float x) { return ndtri_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float ndtri_approx(float x);
void ndtri_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float ndtri_approx(float x)
{
    return ndtri_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void ndtri_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = ndtri_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = ndtri_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void ndtri_approx_avx512(const float *x, float *y, size_t n)
{
    ndtri_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void ndtri_approx_avx2(const float *x, float *y, size_t n)
{
    ndtri_approx_loop(x, y, n);
}
#endif

// y[i] = ndtri_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void ndtri_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        ndtri_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        ndtri_approx_avx2(x, y, n);
        return;
    }
#endif
    ndtri_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
