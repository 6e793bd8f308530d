// cbrt_approx(x) approximates cbrt(x) on [-inf, inf] in float32.
// Method: symmetry; exponent split and a polynomial of degree 7, Horner
// scheme, fused, 1 compensated step.
//
// Largest relative error:
// - of this code as it runs: 8.491e-08 (proved)
// - of its core's coefficients in exact arithmetic: 2.473e-08 (proved);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 0.9599 (proved)
//
// The figures hold for every x from -3.4028235e+38 to 3.4028235e+38, whether
// or not the compiler fuses a*b + c. They assume IEEE 754 arithmetic with
// subnormals, rounding to nearest, and no fast-math. They need an fma that
// rounds once, which is slow in software. A divisor below the least normal
// number counts as that number. Infinity, and any true value that overflows,
// count as 2^128. Special values: nan->nan, inf->inf, -inf->-inf, 0.0->0.0,
// -0.0->-0.0. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'cbrt(x)' --interval -inf inf --dtype float32 --fma --ulp 1 --name cbrt_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"cbrt_approx","function":"cbrt(x)","interval":["-inf",
// "inf"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["-3.4028234663852886e+38","3.4028234663852886e+38"],
// "special":[["nan","nan"],["inf","inf"],["-inf","-inf"],["0.0","0.0"],
// ["-0.0","-0.0"]],"total_error":{"value":8.49019e-08,"proved":true},
// "ulp_error":{"value":0.95984,"proved":true}}
// cfgen-end 2cf8c4f3
// cfgen-seal 30cc0c4a06dee590 a762191bdd2824d7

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
__attribute__((used)) static void cbrt_approx_probe(double x)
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
float cbrt_approx_llvm_fmaf(float, float, float) __asm__("llvm.fma.f32");
#undef fmaf
#define fmaf cbrt_approx_llvm_fmaf
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fmaf may round twice, which voids the stated error. Compile for a processor with a float fma instruction, remake this file without --fma, or define CFGEN_TRUST_FMA if the fmaf that you link rounds once."
#endif
#endif

static inline float cbrt_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t cbrt_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline uint32_t cbrt_approx_min_uint32(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float cbrt_approx_core(float x)
{
    const float boost = 0x1p+24f; // 16777216.0
    const float shifter = 0x1.8p+23f; // 12582912.0
    const float centre = 0x1.ffc4p-1f; // 0.99954224
    const float p0 = 0x1.ffecp-1f; // 0.9998474
    const float p1 = 0x1.556ff6p-2f; // 0.3334349
    const float p2 = -0x1.c77c54p-4f; // -0.11120255
    const float p3 = 0x1.fa6facp-5f; // 0.061820827
    const float p4 = -0x1.4f4d5cp-5f; // -0.040930443
    const float p5 = 0x1.e849cp-6f; // 0.02980274
    const float p6 = -0x1.c33feep-6f; // -0.027542097
    const float p7 = 0x1.7f7104p-6f; // 0.02340341
    const float exact_x1 = INFINITY; // inf
    const float exact_y1 = INFINITY; // inf
    const float exact_x2 = -INFINITY; // -inf
    const float exact_y2 = -INFINITY; // -inf

    // cbrt(x) = sign(x)*cbrt(a), where a = |x|
    const float a = fabsf(x);
    // cbrt(a) = 2^(1*k)*2^(1*j/3)*cbrt(w), where a = 2^(3*k + j)*w
    int32_t bits = cbrt_approx_float_bits(a);
    bits = bits < 0x7f7fffff ? bits : 0x7f7fffff;
    bits = bits > 1 ? bits : 1;
    const float inside = cbrt_approx_to_float(bits);
    bits = cbrt_approx_float_bits(inside);
    // A subnormal is scaled up; for any other x this is a constant
    const float boosted = cbrt_approx_to_float((int32_t)cbrt_approx_min_uint32((uint32_t)bits, (uint32_t)0x800000)) * boost;
    const int32_t rest = bits > 0x800000 ? bits : 0x800000;
    // The bits less those of 0.668
    const int32_t offset = ((rest - 0xc800000) + cbrt_approx_float_bits(boosted)) - 0x3f2b0000;
    const int32_t count = offset >> 23;
    const float w = cbrt_approx_to_float((offset & 0x7fffff) + 0x3f2b0000);
    const float z = fmaf((float)count - 0.25f, 0x1.555556p-2f, shifter);
    const int32_t k = cbrt_approx_float_bits(z) - 0x4b400000;
    const int32_t j = count - (k + (int32_t)((uint32_t)k << 1));
    // cbrt(w) ~ a polynomial of degree 7, for w in [0.667969, 1.33594]
    const float t = w - centre;
    float p = fmaf(t, p7, p6);
    p = fmaf(t, p, p5);
    p = fmaf(t, p, p4);
    p = fmaf(t, p, p3);
    p = fmaf(t, p, p2);
    p = fmaf(t, p, p1);
    // hi + lo keeps what rounding this sum would lose
    const float hi = fmaf(t, p, p0);
    float lo = fmaf(t, p, p0 - hi);
    int term = j == (-1);
    int32_t mask = term ? -1 : 0;
    int32_t y_bits = cbrt_approx_float_bits(1.0f);
    float y = cbrt_approx_to_float(y_bits ^ ((y_bits ^ cbrt_approx_float_bits(0x1.965feap-1f)) & mask));
    mask = term ? -1 : 0;
    y_bits = cbrt_approx_float_bits(0.0f);
    const float y_1 = cbrt_approx_to_float(y_bits ^ ((y_bits ^ cbrt_approx_float_bits(0x1.4f5b9p-27f)) & mask));
    term = j == 1;
    mask = term ? -1 : 0;
    y_bits = cbrt_approx_float_bits(y);
    const float factor = cbrt_approx_to_float(y_bits ^ ((y_bits ^ cbrt_approx_float_bits(0x1.428a3p+0f)) & mask));
    mask = term ? -1 : 0;
    y_bits = cbrt_approx_float_bits(y_1);
    lo = factor * lo;
    lo = fmaf(hi, cbrt_approx_to_float(y_bits ^ ((y_bits ^ cbrt_approx_float_bits(-0x1.9ca35ep-26f)) & mask)), lo);
    y = fmaf(factor, hi, lo);
    const float scale = cbrt_approx_to_float((int32_t)((uint32_t)(k + 127) << 23));
    y = y * scale;
    mask = a == 0.0f ? -1 : 0;
    y_bits = cbrt_approx_float_bits(y);
    y = cbrt_approx_to_float(y_bits ^ ((y_bits ^ cbrt_approx_float_bits(a)) & mask));
    y = cbrt_approx_to_float(cbrt_approx_float_bits(y) ^ (cbrt_approx_float_bits(x) & INT32_MIN));
    // NaN gives NaN
    mask = x == x ? -1 : 0;
    const int32_t x_bits = cbrt_approx_float_bits(x);
    y = cbrt_approx_to_float(x_bits ^ ((x_bits ^ cbrt_approx_float_bits(y)) & mask));
    mask = x == exact_x1 ? -1 : 0;
    y_bits = cbrt_approx_float_bits(y);
    y = cbrt_approx_to_float(y_bits ^ ((y_bits ^ cbrt_approx_float_bits(exact_y1)) & mask));
    mask = x == exact_x2 ? -1 : 0;
    y_bits = cbrt_approx_float_bits(y);
    return cbrt_approx_to_float(y_bits ^ ((y_bits ^ cbrt_approx_float_bits(exact_y2)) & mask));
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
__attribute__((target("fma"))) static inline float cbrt_approx_fused(float x) { return cbrt_approx_core(x); }
__attribute__((noinline)) static float cbrt_approx_unfused(float x) { return cbrt_approx_core(x); }
static inline float cbrt_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? cbrt_approx_fused(x) : cbrt_approx_unfused(x);
}
#else
static inline float cbrt_approx_chosen(float x) { return cbrt_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float cbrt_approx(float x);
void cbrt_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float cbrt_approx(float x)
{
    return cbrt_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void cbrt_approx_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = cbrt_approx_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = cbrt_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void cbrt_approx_avx512(const float *x, float *y, size_t n)
{
    cbrt_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void cbrt_approx_avx2(const float *x, float *y, size_t n)
{
    cbrt_approx_loop(x, y, n);
}
#endif

// y[i] = cbrt_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void cbrt_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        cbrt_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        cbrt_approx_avx2(x, y, n);
        return;
    }
#endif
    cbrt_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
