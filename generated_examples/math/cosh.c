// cosh_approx(x) approximates cosh(x) on [-inf, inf] in float32.
// Method: symmetry; range reduction, compensated, to a polynomial of degree 5,
// Horner scheme, fused, and a polynomial of degree 6, Horner scheme, fused.
//
// Largest relative error:
// - of this code as it runs: 8.071e-08 (proved)
// - of its core's coefficients in exact arithmetic: 1.393e-08 (proved);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 0.9127 (proved)
//
// The figures hold for every x from -3.4028235e+38 to 3.4028235e+38, whether
// or not the compiler fuses a*b + c. They assume IEEE 754 arithmetic with
// subnormals, rounding to nearest, and no fast-math. They need an fma that
// rounds once, which is slow in software. A divisor below the least normal
// number counts as that number. Infinity, and any true value that overflows,
// count as 2^128. Special values: nan->nan, inf->inf, -inf->inf, 0.0->1.0,
// -0.0->1.0. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'cosh(x)' --interval -inf inf --dtype float32 --fma --ulp 1 --name cosh_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"cosh_approx","function":"cosh(x)","interval":["-inf",
// "inf"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["-3.4028234663852886e+38","3.4028234663852886e+38"],
// "special":[["nan","nan"],["inf","inf"],["-inf","inf"],["0.0","1.0"],["-0.0",
// "1.0"]],"total_error":{"value":8.07013e-08,"proved":true},
// "ulp_error":{"value":0.912688,"proved":true}}
// cfgen-end cc908b7b
// cfgen-seal ed0eea1f36352be4 cea1237c68431545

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
__attribute__((used)) static void cosh_approx_probe(double x)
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
float cosh_approx_llvm_fmaf(float, float, float) __asm__("llvm.fma.f32");
#undef fmaf
#define fmaf cosh_approx_llvm_fmaf
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fmaf may round twice, which voids the stated error. Compile for a processor with a float fma instruction, remake this file without --fma, or define CFGEN_TRUST_FMA if the fmaf that you link rounds once."
#endif
#endif

static inline float cosh_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t cosh_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float cosh_approx_core(float x)
{
    const float shifter = 0x1.8p+23f; // 12582912.0
    const float inverse_step = 0x1.715476p+0f; // 1.442695
    const float step_hi = -0x1.62e4p-1f; // -0.69314575
    const float step_lo = -0x1.7f7d1cp-20f; // -1.4286068e-06
    const float last = 0x1.80003p+23f; // 12582936.0
    const float odd_p3 = 0x1.5554aap-3f; // 0.16666539
    const float odd_p5 = 0x1.122c72p-7f; // 0.008367115
    const float even_p2 = 0.5f;
    const float even_p4 = 0x1.5554e2p-5f; // 0.04166645
    const float even_p6 = 0x1.6d549ep-10f; // 0.0013936254

    // cosh(x) = cosh(a), where a = |x|
    const float a = fabsf(x);
    // cosh(a) = 2^k*((1 + 4^-k)/2*cosh(r) + (1 - 4^-k)/2*sinh(r)), where a = k*log(2) + r
    // Beyond this limit the result is infinite anyway
    int32_t mask = 0x1.66b424p+6f < a ? -1 : 0;
    int32_t y_bits = cosh_approx_float_bits(a);
    const float w = cosh_approx_to_float(y_bits ^ ((y_bits ^ cosh_approx_float_bits(0x1.66b424p+6f)) & mask));
    // The sum rounds k to an integer
    const float z = fmaf(w, inverse_step, shifter);
    const float k = z - shifter;
    // Exact, as step_hi is short
    const float r_hi = fmaf(k, step_hi, w);
    const float r = fmaf(k, step_lo, r_hi);
    mask = z < last ? -1 : 0;
    y_bits = cosh_approx_float_bits(last);
    int32_t count = cosh_approx_float_bits(cosh_approx_to_float(y_bits ^ ((y_bits ^ cosh_approx_float_bits(z)) & mask)));
    // 4^-k/2, or a number as negligible
    const float term = cosh_approx_to_float(0x3f000000 - (int32_t)((uint32_t)count << 24));
    const float plus = 0.5f + term;
    const float minus = 0.5f - term;
    // What rounding the factors lost
    const float small = (0.5f - plus) + term;
    const float r_lo = fmaf(k, step_lo, r_hi - r);
    // -r + sinh(r) ~ a polynomial of degree 5, for r in [0, 0.349243]
    const float odd_r2 = r * r;
    const float odd_p = fmaf(odd_r2, odd_p5, odd_p3);
    const float odd_r3 = odd_r2 * r;
    const float odd_rest = fmaf(odd_r3, odd_p, r_lo);
    // -1 + cosh(r) ~ a polynomial of degree 6, for r in [0, 0.349243]
    const float even_r2 = r * r;
    float even_p = fmaf(even_r2, even_p6, even_p4);
    even_p = fmaf(even_r2, even_p, even_p2);
    even_p = even_r2 * even_p;
    const float hi = fmaf(minus, r, plus);
    // What rounding hi lost
    float lo = fmaf(minus, r, plus - hi);
    lo = lo + small;
    lo = fmaf(minus, odd_rest, fmaf(plus, even_p, lo));
    const float y = hi + lo;
    count = (int32_t)((uint32_t)cosh_approx_float_bits(z) << 10) >> 10;
    int32_t last_1 = count < 127 ? count : 127;
    // 2^count = 2^(count - last)*2^last, where both factors are normal
    last_1 = last_1 > (-126) ? last_1 : (-126);
    const float scale = cosh_approx_to_float((int32_t)((uint32_t)((count - last_1) + 127) << 23));
    const float scale_1 = cosh_approx_to_float((int32_t)((uint32_t)(last_1 + 127) << 23));
    return (y * scale) * scale_1;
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
__attribute__((target("fma"))) static inline float cosh_approx_fused(float x) { return cosh_approx_core(x); }
__attribute__((noinline)) static float cosh_approx_unfused(float x) { return cosh_approx_core(x); }
static inline float cosh_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? cosh_approx_fused(x) : cosh_approx_unfused(x);
}
#else
static inline float cosh_approx_chosen(float x) { return cosh_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float cosh_approx(float x);
void cosh_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float cosh_approx(float x)
{
    return cosh_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void cosh_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = cosh_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = cosh_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void cosh_approx_avx512(const float *x, float *y, size_t n)
{
    cosh_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void cosh_approx_avx2(const float *x, float *y, size_t n)
{
    cosh_approx_loop(x, y, n);
}
#endif

// y[i] = cosh_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void cosh_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        cosh_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        cosh_approx_avx2(x, y, n);
        return;
    }
#endif
    cosh_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
