// gamma_core(x) approximates gamma(x) on [1, 2] in float64.
// Method: rational function of type (7, 7) with its leading term added last,
// Horner scheme.
//
// Largest relative error:
// - of this code as it runs: 1.485e-16 (proved)
// - of its coefficients in exact arithmetic: 1.513e-18 (proved)
// Largest error in ulps: 1.312 (proved)
//
// The figures hold for every x from 1.0 to 2.0, whether or not the compiler
// fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
// nearest, and no fast-math. A divisor below the least normal number counts as
// that number. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'gamma(x)' --interval 1 2 -m 7 -n 7 --error relative --name gamma_core --lang c
//
// cfgen-claim
// {"format":1,"name":"gamma_core","function":"gamma(x)","interval":["1","2"],
// "error":"relative","weight":null,"dtype":"float64","valid":["1.0","2.0"],
// "total_error":{"value":1.48462e-16,"proved":true},
// "ulp_error":{"value":1.31162,"proved":true}}
// cfgen-end 4d74ffef
// cfgen-seal 77649b9abde3ceac be36d2ff6918946f

#include <float.h>
#include <stddef.h>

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
__attribute__((used)) static void gamma_core_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
typedef char gamma_core_needs_double_constants[sizeof 1.0 == 8 ? 1 : -1]; // or define CFGEN_ALLOW_FAST_MATH
#endif
#if FLT_RADIX != 2 || FLT_MANT_DIG != 24 || DBL_MANT_DIG != 53
#error "This code needs IEEE 754's float and double. If double has 32 bits, as on AVR, remake it with --dtype float32 --arithmetic float32."
#elif defined(__GNUC__) && defined(__arm__) && (defined(__ARM_ARCH_ISA_ARM) || __ARM_ARCH_ISA_THUMB == 2) && \
    !(defined(__ARM_FP) && (__ARM_FP & 8)) && !defined(CFGEN_ALLOW_FAST_MATH)
#error "On this processor libgcc rounds some differences of doubles wrongly, which voids the stated error. Remake this file with a looser budget, or define CFGEN_ALLOW_FAST_MATH to accept that."
#endif

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline double gamma_core_core(double x)
{
    const double centre = 1.0;
    const double p1 = -0x1.2788cfc6fb61dp-1; // -0.5772156649015333
    const double p2 = 0x1.3cfe98ba4aea5p-2; // 0.3095649589256289
    const double p3 = 0x1.212c549e24eb8p-2; // 0.2823956700824328
    const double p4 = -0x1.3c9a9e9186a76p-7; // -0.009661986757284451
    const double p5 = -0x1.0d881471daebbp-7; // -0.00822545049933098
    const double p6 = 0x1.b4930ca2bc66cp-9; // 0.003330798428003592
    const double p7 = -0x1.8af25d1bf32edp-13; // -0.00018832527791658814
    const double q0 = 1.0;
    const double q1 = 0x1.2d5c281d0dcf8p+0; // 1.1771874495441903
    const double q2 = -0x1.6ae70fdc18198p-5; // -0.04429963204961779
    const double q3 = -0x1.ac3e5ee920eeap-3; // -0.20910333775474693
    const double q4 = 0x1.b2202e5bb9fcap-6; // 0.026496930381568785
    const double q5 = 0x1.65a0e5c8f6e56p-7; // 0.0109139558789401
    const double q6 = -0x1.8716183acbff3p-9; // -0.0029837517335167207
    const double q7 = 0x1.c5490408cac49p-13; // 0.00021614323511562537
    const double lead = 1.0;

    // gamma(x) ~ a rational function of type (7, 7), for x in [1, 2]
    const double t = x - centre;
    double p = p6 + t * p7;
    p = p5 + t * p;
    p = p4 + t * p;
    p = p3 + t * p;
    p = p2 + t * p;
    p = p1 + t * p;
    double q = q6 + t * q7;
    q = q5 + t * q;
    q = q4 + t * q;
    q = q3 + t * q;
    q = q2 + t * q;
    q = q1 + t * q;
    q = q0 + t * q;
    const double ratio = p / q;
    return lead + t * ratio;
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

#ifdef __cplusplus
extern "C" {
#endif

double gamma_core(double x);
void gamma_core_array(const double *x, double *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
double gamma_core(double x)
{
    return gamma_core_core(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void gamma_core_loop(const double *x, double *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = gamma_core_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = gamma_core_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void gamma_core_avx512(const double *x, double *y, size_t n)
{
    gamma_core_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void gamma_core_avx2(const double *x, double *y, size_t n)
{
    gamma_core_loop(x, y, n);
}
#endif

// y[i] = gamma_core(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void gamma_core_array(const double *x, double *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        gamma_core_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        gamma_core_avx2(x, y, n);
        return;
    }
#endif
    gamma_core_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
