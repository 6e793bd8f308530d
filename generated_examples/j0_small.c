// j0_small(x) approximates besselj(0,x) on [-8, 8] in float64.
// Method: rational function of type (12, 10), Horner scheme.
//
// Largest absolute error:
// - of this code as it runs: 3.218e-11 (proved)
// - of its coefficients in exact arithmetic: 3.21e-11 (proved)
// Largest error in ulps: 1.005e+22 (proved)
//
// The figures hold for every x from -8.0 to 8.0, whether or not the compiler
// fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
// nearest, and no fast-math. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'besselj(0,x)' --interval -8 8 -m 12 -n 10 --name j0_small --lang c
//
// cfgen-claim
// {"format":1,"name":"j0_small","function":"besselj(0,x)","interval":["-8",
// "8"],"error":"absolute","weight":null,"dtype":"float64","valid":["-8.0",
// "8.0"],"total_error":{"value":3.21764e-11,"proved":true},
// "ulp_error":{"value":1.00403e+22,"proved":true}}
// cfgen-end ac11bf82
// cfgen-seal 3588f56ebe631128 daf899d34c0c4222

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
__attribute__((used)) static void j0_small_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
typedef char j0_small_needs_double_constants[sizeof 1.0 == 8 ? 1 : -1]; // or define CFGEN_ALLOW_FAST_MATH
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
static inline double j0_small_core(double x)
{
    const double p0 = 0x1.0000000023483p+0; // 1.0000000000320888
    const double p2 = -0x1.e2ded36c920ep-3; // -0.2357765691288085
    const double p4 = 0x1.8ecf0886ec4aep-7; // 0.01217067638740085
    const double p6 = -0x1.f06451d920743p-13; // -0.0002366980905073539
    const double p8 = 0x1.16f147fae7d7ep-19; // 2.0782836122748617e-06
    const double p10 = -0x1.218b7228cac32p-27; // -8.426860169372177e-09
    const double p12 = 0x1.c97e970407886p-37; // 1.3002775512442237e-11
    const double q0 = 1.0;
    const double q2 = 0x1.d212c9918bc5ep-7; // 0.014223431036127273
    const double q4 = 0x1.a9dd4f6be6ceap-14; // 0.00010153400734085367
    const double q6 = 0x1.faf0b48a62f09p-22; // 4.7212490330497587e-07
    const double q8 = 0x1.a15bb36bfde22p-30; // 1.518340310249372e-09
    const double q10 = 0x1.bcdb68440a54ap-39; // 3.160899522353472e-12

    // f(x) ~ a rational function of type (12, 10), for x in [-8, 8]
    const double x2 = x * x;
    double p = p10 + x2 * p12;
    p = p8 + x2 * p;
    p = p6 + x2 * p;
    p = p4 + x2 * p;
    p = p2 + x2 * p;
    p = p0 + x2 * p;
    double q = q8 + x2 * q10;
    q = q6 + x2 * q;
    q = q4 + x2 * q;
    q = q2 + x2 * q;
    q = q0 + x2 * q;
    return p / q;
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

double j0_small(double x);
void j0_small_array(const double *x, double *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
double j0_small(double x)
{
    return j0_small_core(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void j0_small_loop(const double *x, double *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = j0_small_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = j0_small_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void j0_small_avx512(const double *x, double *y, size_t n)
{
    j0_small_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void j0_small_avx2(const double *x, double *y, size_t n)
{
    j0_small_loop(x, y, n);
}
#endif

// y[i] = j0_small(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void j0_small_array(const double *x, double *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        j0_small_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        j0_small_avx2(x, y, n);
        return;
    }
#endif
    j0_small_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
