// atan_approx(x) approximates atan(x) on [-inf, inf] in float32.
// Method: symmetry; up to 1, polynomial of degree 19 in a shifted x^2, Horner
// scheme, fused; beyond, a power of the distance to the end in pairs, with a
// polynomial of degree 8, Horner scheme, fused, 1 compensated step.
//
// Largest relative error:
// - of this code as it runs: 7.788e-08 (proved)
// - of its core's coefficients in exact arithmetic: 4.843e-09 (measured);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 0.963 (proved)
//
// The figures hold for every x from -3.4028235e+38 to 3.4028235e+38, whether
// or not the compiler fuses a*b + c. They assume IEEE 754 arithmetic with
// subnormals, rounding to nearest, and no fast-math. They need an fma that
// rounds once, which is slow in software. A divisor below the least normal
// number counts as that number. Special values: nan->nan,
// inf->1.5707963705062866, -inf->-1.5707963705062866, 0.0->0.0, -0.0->-0.0.
// For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'atan(x)' --interval -inf inf --dtype float32 --fma --ulp 1 --name atan_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"atan_approx","function":"atan(x)","interval":["-inf",
// "inf"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["-3.4028234663852886e+38","3.4028234663852886e+38"],
// "special":[["nan","nan"],["inf","1.5707963705062866"],["-inf",
// "-1.5707963705062866"],["0.0","0.0"],["-0.0","-0.0"]],
// "total_error":{"value":7.78796e-08,"proved":true},
// "ulp_error":{"value":0.962996,"proved":true}}
// cfgen-end 0b303fe9
// cfgen-seal b3b216d8a3e3ae20 241a7087a320d540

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
__attribute__((used)) static void atan_approx_probe(double x)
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
float atan_approx_llvm_fmaf(float, float, float) __asm__("llvm.fma.f32");
#undef fmaf
#define fmaf atan_approx_llvm_fmaf
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fmaf may round twice, which voids the stated error. Compile for a processor with a float fma instruction, remake this file without --fma, or define CFGEN_TRUST_FMA if the fmaf that you link rounds once."
#endif
#endif

static inline float atan_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t atan_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float atan_approx_core(float x)
{
    const float offset = -0.5f;
    const float p0 = -0x1.09615ep-2f; // -0.2591605
    const float p1 = 0x1.c5e5bep-4f; // 0.1108148
    const float p2 = -0x1.c10dfap-5f; // -0.054816235
    const float p3 = 0x1.dd6b2p-6f; // 0.02913931
    const float p4 = -0x1.08729ap-6f; // -0.016140604
    const float p5 = 0x1.2c2d12p-7f; // 0.009160646
    const float p6 = -0x1.6f127ap-8f; // -0.005601077
    const float p7 = 0x1.f0e676p-9f; // 0.003791048
    const float p8 = -0x1.c082f4p-10f; // -0.0017109357
    const float tail_c = 0x1.921fb6p+0f; // 1.5707964
    const float tail_c_lo = -0x1.777a5cp-25f; // -4.371139e-08
    const float tail_p0 = -0x1.fffffcp-1f; // -0.9999999
    const float tail_p1 = 0x1.555338p-2f; // 0.33332527
    const float tail_p2 = -0x1.99496ap-3f; // -0.19984706
    const float tail_p3 = 0x1.21dabp-3f; // 0.1415304
    const float tail_p4 = -0x1.acdee4p-4f; // -0.10470475
    const float tail_p5 = 0x1.26146ap-4f; // 0.07179681
    const float tail_p6 = -0x1.40f184p-5f; // -0.039177664
    const float tail_p7 = 0x1.cc7b94p-7f; // 0.014052818
    const float tail_p8 = -0x1.372dbap-9f; // -0.0023741045
    const float tail_slope0 = 0x1.5552fp-2f; // 0.3333242
    const float tail_slope1 = -0x1.520adap-2f; // -0.33011952
    const float tail_slope2 = 0x1.22b8ep-3f; // 0.14195418
    const float join = 1.0f;
    const float exact_x0 = INFINITY; // inf
    const float exact_y0 = 0x1.921fb6p+0f; // 1.5707964
    const float exact_x1 = -INFINITY; // -inf
    const float exact_y1 = -0x1.921fb6p+0f; // -1.5707964

    // atan(x) = sign(x)*atan(a), where a = |x|
    const float a = fabsf(x);
    // atan(a) ~ a polynomial of degree 19, for a in [0, 1]
    const float t = fmaf(a, a, offset);
    float p = fmaf(t, p8, p7);
    p = fmaf(t, p, p6);
    p = fmaf(t, p, p5);
    p = fmaf(t, p, p4);
    p = fmaf(t, p, p3);
    p = fmaf(t, p, p2);
    p = fmaf(t, p, p1);
    p = fmaf(t, p, p0);
    const float a2 = a * a;
    const float a3 = a2 * a;
    float y = fmaf(a3, p, a);
    // atan(a) = 1.5708+g(u)/a, where u = 1/a*(1/a)
    float tail_quotient = 1.0f / a;
    // What the quotient leaves
    float tail_rest = fmaf(-tail_quotient, a, 1.0f);
    float tail_lo = tail_rest / a;
    // Adding 0 keeps compilers from fusing this product into a later sum
    const float tail_product = fmaf(tail_quotient, tail_quotient, 0.0f);
    const float tail_product_lo = fmaf(tail_quotient, tail_quotient, -tail_product);
    float tail_lo_1 = fmaf(tail_quotient, tail_lo, tail_product_lo);
    tail_lo = fmaf(tail_quotient, tail_lo, tail_lo_1);
    // g(u) ~ a polynomial of degree 8, for u in [0, 1]
    float tail_p = fmaf(tail_product, tail_p8, tail_p7);
    tail_p = fmaf(tail_product, tail_p, tail_p6);
    tail_p = fmaf(tail_product, tail_p, tail_p5);
    tail_p = fmaf(tail_product, tail_p, tail_p4);
    tail_p = fmaf(tail_product, tail_p, tail_p3);
    tail_p = fmaf(tail_product, tail_p, tail_p2);
    tail_p = fmaf(tail_product, tail_p, tail_p1);
    // hi + lo keeps what rounding this sum would lose
    const float tail_hi = fmaf(tail_product, tail_p, tail_p0);
    tail_lo_1 = fmaf(tail_product, tail_p, tail_p0 - tail_hi);
    float tail_slope = fmaf(tail_product, tail_slope2, tail_slope1);
    tail_slope = fmaf(tail_product, tail_slope, tail_slope0);
    tail_lo = tail_lo_1 + tail_lo * tail_slope;
    tail_quotient = tail_hi / a;
    // What the quotient leaves
    tail_rest = fmaf(-tail_quotient, a, tail_hi);
    tail_lo = (tail_rest + tail_lo) / a;
    const float tail_sum = tail_c + tail_quotient;
    const float tail_sum_lo = (tail_c - tail_sum) + tail_quotient;
    tail_lo = tail_sum_lo + (tail_c_lo + tail_lo);
    // atan(a) takes one form up to a = 1, and one beyond
    int32_t mask = join < a ? -1 : 0;
    int32_t y_bits = atan_approx_float_bits(y);
    y = atan_approx_to_float(y_bits ^ ((y_bits ^ atan_approx_float_bits(tail_sum + tail_lo)) & mask));
    y = atan_approx_to_float(atan_approx_float_bits(y) ^ (atan_approx_float_bits(x) & INT32_MIN));
    mask = x == exact_x0 ? -1 : 0;
    y_bits = atan_approx_float_bits(y);
    y = atan_approx_to_float(y_bits ^ ((y_bits ^ atan_approx_float_bits(exact_y0)) & mask));
    mask = x == exact_x1 ? -1 : 0;
    y_bits = atan_approx_float_bits(y);
    return atan_approx_to_float(y_bits ^ ((y_bits ^ atan_approx_float_bits(exact_y1)) & mask));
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
__attribute__((target("fma"))) static inline float atan_approx_fused(float x) { return atan_approx_core(x); }
__attribute__((noinline)) static float atan_approx_unfused(float x) { return atan_approx_core(x); }
static inline float atan_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? atan_approx_fused(x) : atan_approx_unfused(x);
}
#else
static inline float atan_approx_chosen(float x) { return atan_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float atan_approx(float x);
void atan_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float atan_approx(float x)
{
    return atan_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void atan_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = atan_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = atan_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void atan_approx_avx512(const float *x, float *y, size_t n)
{
    atan_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void atan_approx_avx2(const float *x, float *y, size_t n)
{
    atan_approx_loop(x, y, n);
}
#endif

// y[i] = atan_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void atan_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        atan_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        atan_approx_avx2(x, y, n);
        return;
    }
#endif
    atan_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
