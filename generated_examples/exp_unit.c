// exp_unit(x) approximates exp(x) on [0, 1] in float64.
// Method: rational function of type (4, 2), Horner scheme.
//
// Largest absolute error:
// - of this code as it runs: 2.681e-09 (proved)
// - of its coefficients in exact arithmetic: 2.675e-09 (proved)
// Largest error in ulps: 1.207e+07 (proved)
//
// The figures hold for every x from 0.0 to 1.0, whether or not the compiler
// fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
// nearest, and no fast-math. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'exp(x)' --interval 0 1 -m 4 -n 2 --name exp_unit --lang c
//
// cfgen-claim
// {"format":1,"name":"exp_unit","function":"exp(x)","interval":["0","1"],
// "error":"absolute","weight":null,"dtype":"float64","valid":["0.0","1.0"],
// "total_error":{"value":2.68078e-09,"proved":true},
// "ulp_error":{"value":12067700.0,"proved":true}}
// cfgen-end f1f0c7c3
// cfgen-seal 8bf1d96e3ace864a 917354023c39a6bb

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
__attribute__((used)) static void exp_unit_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
typedef char exp_unit_needs_double_constants[sizeof 1.0 == 8 ? 1 : -1]; // or define CFGEN_ALLOW_FAST_MATH
#endif
#if FLT_RADIX != 2 || FLT_MANT_DIG != 24 || DBL_MANT_DIG != 53
#error "This code needs IEEE 754's float and double. If double has 32 bits, as on AVR, remake it with --dtype float32 --arithmetic float32."
#endif

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline double exp_unit_core(double x)
{
    const double p0 = 0x1.0000000b7c2b1p+0; // 1.0000000026740674
    const double p1 = 0x1.60aa7a21612cap-1; // 0.6888006368395392
    const double p2 = 0x1.bc57a0f8d90d6p-3; // 0.21696401366637613
    const double p3 = 0x1.4130ac8dbd14cp-5; // 0.03920777990234345
    const double p4 = 0x1.01730660bacb3p-8; // 0.003928364808170648
    const double q0 = 1.0;
    const double q1 = -0x1.3eaafbc9a0438p-2; // -0.3111991254627955
    const double q2 = 0x1.cd5e2f7a42bc6p-6; // 0.02815966259462834

    // exp(x) ~ a rational function of type (4, 2), for x in [0, 1]
    double p = p3 + x * p4;
    p = p2 + x * p;
    p = p1 + x * p;
    p = p0 + x * p;
    double q = q1 + x * q2;
    q = q0 + x * q;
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

double exp_unit(double x);
void exp_unit_array(const double *x, double *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
double exp_unit(double x)
{
    return exp_unit_core(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void exp_unit_loop(const double *x, double *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = exp_unit_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = exp_unit_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void exp_unit_avx512(const double *x, double *y, size_t n)
{
    exp_unit_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void exp_unit_avx2(const double *x, double *y, size_t n)
{
    exp_unit_loop(x, y, n);
}
#endif

// y[i] = exp_unit(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void exp_unit_array(const double *x, double *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        exp_unit_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        exp_unit_avx2(x, y, n);
        return;
    }
#endif
    exp_unit_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
