// f_approx(x) approximates x^2/cosh(x) on [-inf, inf] in float64.
// Method: symmetry; saturation; the expression as it is written in pairs, with
// a polynomial of degree 12, Horner scheme, fused, split constants, 3
// compensated steps.
//
// Largest relative error:
// - of this code as it runs: 4.454e-16 (proved)
// - of its core's coefficients in exact arithmetic: 4.662e-20 (proved);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 2.006 (proved)
//
// The figures hold for every x from -1.7976931348623157e+308 to
// 1.7976931348623157e+308, whether or not the compiler fuses a*b + c. They
// assume IEEE 754 arithmetic with subnormals, rounding to nearest, and no
// fast-math. The code calls fma, which is slow where that is no instruction. A
// divisor below the least normal number counts as that number. Special values:
// nan->nan, inf->0.0, -inf->0.0, 0.0->0.0, -0.0->0.0. For any other x the
// result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'x^2/cosh(x)' --interval -inf inf --fma --ulp 4 --name f_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"f_approx","function":"x^2/cosh(x)","interval":["-inf",
// "inf"],"error":"relative","weight":null,"dtype":"float64",
// "valid":["-1.7976931348623157e+308","1.7976931348623157e+308"],
// "special":[["nan","nan"],["inf","0.0"],["-inf","0.0"],["0.0","0.0"],["-0.0",
// "0.0"]],"total_error":{"value":4.45392e-16,"proved":true},
// "ulp_error":{"value":2.006,"proved":true}}
// cfgen-end ac178854
// cfgen-seal 6e2d077b53a3f573 b8a207a87e840b6a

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
__attribute__((used)) static void f_approx_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
typedef char f_approx_needs_double_constants[sizeof 1.0 == 8 ? 1 : -1]; // or define CFGEN_ALLOW_FAST_MATH
#endif

static inline double f_approx_to_double(int64_t value)
{
    double result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int64_t f_approx_double_bits(double value)
{
    int64_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline double f_approx_core(double x)
{
    const double exp_shifter = 0x1.8p+52; // 6755399441055744.0
    const double exp_inverse_step = 0x1.71547652b82fep+0; // 1.4426950408889634
    const double exp_step_hi = -0x1.62e42fefa38p-1; // -0.6931471805598903
    const double exp_step_lo = -0x1.ef35793c7673p-45; // -5.497923018708371e-14
    const double exp_p1_lo = -0x1.96705e94c9ap-60; // -1.3770687037321936e-18
    const double exp_p2_lo = 0x1.cc09d9b70f798p-58; // 6.234683970247764e-18
    const double exp_p3_lo = -0x1.4b062172ea11ep-58; // -4.486211043081109e-18
    const double exp_p0 = 1.0;
    const double exp_p1 = 1.0;
    const double exp_p2 = 0.5;
    const double exp_p3 = 0x1.5555555555562p-3; // 0.16666666666666702
    const double exp_p4 = 0x1.55555555554f2p-5; // 0.04166666666666598
    const double exp_p5 = 0x1.111111110db9ap-7; // 0.00833333333330959
    const double exp_p6 = 0x1.6c16c16c32b1ep-10; // 0.001388888888913704
    const double exp_p7 = 0x1.a01a01b82d7bbp-13; // 0.0001984126990969818
    const double exp_p8 = 0x1.a01a01343216fp-16; // 2.4801586918228447e-05
    const double exp_p9 = 0x1.71dde6b140b8cp-19; // 2.755722413484571e-06
    const double exp_p10 = 0x1.27e5ad85d7822p-22; // 2.755757225659699e-07
    const double exp_p11 = 0x1.af79f7572fd81p-26; // 2.511523375099304e-08
    const double exp_p12 = 0x1.1e53a8a3fa8eap-29; // 2.083301602400439e-09
    const double end = 0x1.7b8b990fddb3fp+9; // 759.0906085808309

    // f(x) = f(a), where a = |x|
    const double a = fabs(x);
    // f(a) = a^2*sech(a)
    int64_t bits = f_approx_double_bits(a);
    bits = bits < 0x4087b8b990fddb3f ? bits : 0x4087b8b990fddb3f;
    bits = bits > 0 ? bits : 0;
    // Kept within the range, so that every later value is an ordinary number
    const double w = f_approx_to_double(bits);
    // Adding 0 keeps compilers from fusing this product into a later sum
    const double product = fma(w, w, 0.0);
    const double product_lo = fma(w, w, -product);
    // exp(w) = 2^k*exp(r), where w = k*log(2) + r
    // The sum rounds k to an integer
    const double exp_z = fma(w, exp_inverse_step, exp_shifter);
    const double exp_k = exp_z - exp_shifter;
    // Exact, as step_hi is short
    const double exp_r_hi = fma(exp_k, exp_step_hi, w);
    const double exp_r = fma(exp_k, exp_step_lo, exp_r_hi);
    const int64_t exp_count = f_approx_double_bits(exp_z) - 0x4338000000000000;
    const double exp_r_lo = fma(exp_k, exp_step_lo, exp_r_hi - exp_r);
    // exp(r) ~ a polynomial of degree 12, for r in [-0.349243, 0.349243]
    double exp_p = fma(exp_r, exp_p12, exp_p11);
    exp_p = fma(exp_r, exp_p, exp_p10);
    exp_p = fma(exp_r, exp_p, exp_p9);
    exp_p = fma(exp_r, exp_p, exp_p8);
    exp_p = fma(exp_r, exp_p, exp_p7);
    exp_p = fma(exp_r, exp_p, exp_p6);
    exp_p = fma(exp_r, exp_p, exp_p5);
    exp_p = fma(exp_r, exp_p, exp_p4);
    exp_p = fma(exp_r, exp_p, exp_p3);
    // hi + lo keeps what rounding this sum would lose
    double exp_hi = fma(exp_r, exp_p, exp_p2);
    double exp_lo = fma(exp_r, exp_p3_lo, fma(exp_r, exp_p, exp_p2 - exp_hi));
    exp_lo = exp_lo + exp_p2_lo;
    // hi + lo keeps what rounding this sum would lose
    const double exp_hi_1 = fma(exp_r, exp_hi, exp_p1);
    exp_lo = fma(exp_r, exp_lo, fma(exp_r, exp_hi, exp_p1 - exp_hi_1));
    exp_lo = exp_lo + exp_p1_lo;
    // hi + lo keeps what rounding this sum would lose
    exp_hi = fma(exp_r, exp_hi_1, exp_p0);
    exp_lo = fma(exp_r, exp_lo, fma(exp_r, exp_hi_1, exp_p0 - exp_hi));
    exp_lo = fma(exp_r_lo, exp_hi, exp_lo);
    int64_t k = 0 - exp_count;
    double quotient = 1.0 / exp_hi;
    // What the quotient leaves
    double rest = fma(-quotient, exp_hi, 1.0);
    double lo = fma(-quotient, exp_lo, rest) / exp_hi;
    const int64_t k_max = exp_count > k ? exp_count : k;
    const int64_t k_1 = exp_count - k_max;
    k = k - k_max;
    double scale = f_approx_to_double((int64_t)((uint64_t)((k_1 > (-916) ? k_1 : (-916)) + 1023) << 52));
    const double term = exp_hi * scale;
    double scale_1 = f_approx_to_double((int64_t)((uint64_t)((k > (-916) ? k : (-916)) + 1023) << 52));
    const double term_1 = quotient * scale_1;
    const double sum = term + term_1;
    // Knuth's sum: sum + sum_lo is exact
    const double part = sum - term;
    lo = ((term - (sum - part)) + (term_1 - part)) + (exp_lo * scale + lo * scale_1);
    k = 0 - k_max;
    quotient = 2.0 / sum;
    // What the quotient leaves
    rest = fma(-quotient, sum, 2.0);
    lo = fma(-quotient, lo, rest) / sum;
    lo = product * lo;
    lo = fma(quotient, product_lo, lo);
    k = k < 2044 ? k : 2044;
    k = k > (-2044) ? k : (-2044);
    // 2^k = 2^half*2^(k - half), where both factors are normal
    const int64_t half = k >> 1;
    scale = f_approx_to_double((int64_t)((uint64_t)(half + 1023) << 52));
    scale_1 = f_approx_to_double((int64_t)((uint64_t)((k - half) + 1023) << 52));
    double y = (fma(product, quotient, lo) * scale) * scale_1;
    // f(a) ~ 0 for a > 759.091
    int64_t mask = end < a ? -1 : 0;
    const int64_t y_bits = f_approx_double_bits(y);
    y = f_approx_to_double(y_bits ^ ((y_bits ^ f_approx_double_bits(0.0)) & mask));
    // NaN gives NaN
    mask = x == x ? -1 : 0;
    const int64_t x_bits = f_approx_double_bits(x);
    return f_approx_to_double(x_bits ^ ((x_bits ^ f_approx_double_bits(y)) & mask));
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
__attribute__((target("fma"))) static inline double f_approx_fused(double x) { return f_approx_core(x); }
__attribute__((noinline)) static double f_approx_unfused(double x) { return f_approx_core(x); }
static inline double f_approx_chosen(double x)
{
    return __builtin_cpu_supports("fma") ? f_approx_fused(x) : f_approx_unfused(x);
}
#else
static inline double f_approx_chosen(double x) { return f_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

double f_approx(double x);
void f_approx_array(const double *x, double *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
double f_approx(double x)
{
    return f_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void f_approx_loop(const double *x, double *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = f_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = f_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void f_approx_avx512(const double *x, double *y, size_t n)
{
    f_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void f_approx_avx2(const double *x, double *y, size_t n)
{
    f_approx_loop(x, y, n);
}
#endif

// y[i] = f_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void f_approx_array(const double *x, double *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        f_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        f_approx_avx2(x, y, n);
        return;
    }
#endif
    f_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
