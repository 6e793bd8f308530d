// exp_f16(x) approximates exp(x) on [0, 1] in float16.
// Method: polynomial of degree 4, Horner scheme, fused.
//
// Largest relative error:
// - of this code as it runs: 0.0005035 (proved)
// - of its coefficients in exact arithmetic: 1.618e-05 (proved)
// Largest error in ulps: 0.5259 (proved)
//
// The figures hold for every x from 0.0 to 1.0, whether or not the compiler
// fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
// nearest, and no fast-math. The code calls fma, which is slow where that is
// no instruction. A divisor below the least normal number counts as that
// number. Special values: nan->nan, 0.0->1.0, -0.0->1.0, inf->inf. For any
// other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'exp(x)' --interval 0 1 --dtype float16 --fma --ulp 1 --name exp_f16 --lang c
//
// cfgen-claim
// {"format":1,"name":"exp_f16","function":"exp(x)","interval":["0","1"],
// "error":"relative","weight":null,"dtype":"float16","valid":["0.0","1.0"],
// "special":[["nan","nan"],["0.0","1.0"],["-0.0","1.0"],["inf","inf"]],
// "total_error":{"value":0.000503429,"proved":true},
// "ulp_error":{"value":0.52588,"proved":true}}
// cfgen-end 89654c60
// cfgen-seal 382a0cbaae2bd87d d389b3521c68c97e

#include <float.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifndef __FLT16_MANT_DIG__
#error "This compiler has no _Float16. On x86 it takes gcc 12 or clang 15, and on 32-bit Arm -mfp16-format=ieee."
#endif
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wpedantic" // _Float16 is newer than C17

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
__attribute__((used)) static void exp_f16_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
#endif

static inline float exp_f16_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t exp_f16_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float exp_f16_core(float x)
{
    const float p0 = 0x1.00010ep+0f; // 1.0000161
    const float p1 = 0x1.ff85e8p-1f; // 0.9990685
    const float p2 = 0x1.04284ap-1f; // 0.5081199
    const float p3 = 0x1.24f6d8p-3f; // 0.14304894
    const float p4 = 0x1.1676e8p-4f; // 0.06798449
    const float exact_y0 = 1.0f;

    // exp(x) ~ a polynomial of degree 4, for x in [0, 1]
    float p = fmaf(x, p4, p3);
    p = fmaf(x, p, p2);
    p = fmaf(x, p, p1);
    const float y = fmaf(x, p, p0);
    const int32_t mask = x == 0.0f ? -1 : 0;
    const int32_t y_bits = exp_f16_float_bits(y);
    return exp_f16_to_float(y_bits ^ ((y_bits ^ exp_f16_float_bits(exact_y0)) & mask));
}

static inline float exp_f16_widen(_Float16 x)
{
    return (float)x;
}

static inline _Float16 exp_f16_narrow(float y)
{
    return (_Float16)y;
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
__attribute__((target("fma"))) static inline float exp_f16_fused(float x) { return exp_f16_core(x); }
__attribute__((noinline)) static float exp_f16_unfused(float x) { return exp_f16_core(x); }
static inline float exp_f16_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? exp_f16_fused(x) : exp_f16_unfused(x);
}
#else
static inline float exp_f16_chosen(float x) { return exp_f16_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

_Float16 exp_f16(_Float16 x);
void exp_f16_array(const _Float16 *x, _Float16 *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
_Float16 exp_f16(_Float16 x)
{
    return exp_f16_narrow(exp_f16_chosen(exp_f16_widen(x)));
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void exp_f16_floats_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = exp_f16_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = exp_f16_core(x[i]);
}

#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void exp_f16_widen_all(const _Float16 *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)31;
    for (size_t i = 0; i < most; i++)
        y[i] = exp_f16_widen(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = exp_f16_widen(x[i]);
}

#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void exp_f16_narrow_all(const float *x, _Float16 *y, size_t n)
{
    const size_t most = n & ~(size_t)31;
    for (size_t i = 0; i < most; i++)
        y[i] = exp_f16_narrow(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = exp_f16_narrow(x[i]);
}

// A block at a time is widened, run and narrowed.
static inline void exp_f16_loop(const _Float16 *x, _Float16 *y, size_t n)
{
    float block[384];
    while (n > 0) {
        const size_t size = n < 384 ? n : 384;
        exp_f16_widen_all(x, block, size);
        exp_f16_floats_loop(block, block, size);
        exp_f16_narrow_all(block, y, size);
        x += size;
        y += size;
        n -= size;
    }
}

#ifdef CFGEN_X86_64
#include <immintrin.h>

// Compilers convert a _Float16 one at a time. Every processor with AVX2 has F16C.
__attribute__((target("f16c"), always_inline))
static inline void exp_f16_widen_f16c(const _Float16 *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)7;
    for (size_t i = 0; i < most; i += 8)
        _mm256_storeu_ps(y + i, _mm256_cvtph_ps(_mm_loadu_si128((const __m128i *)(x + i))));
    exp_f16_widen_all(x + most, y + most, n - most);
}

__attribute__((target("f16c"), always_inline))
static inline void exp_f16_narrow_f16c(const float *x, _Float16 *y, size_t n)
{
    const size_t most = n & ~(size_t)7;
    for (size_t i = 0; i < most; i += 8)
        _mm_storeu_si128((__m128i *)(y + i), _mm256_cvtps_ph(_mm256_loadu_ps(x + i), _MM_FROUND_TO_NEAREST_INT));
    exp_f16_narrow_all(x + most, y + most, n - most);
}

__attribute__((target("avx512dq,avx512vl,fma,f16c")))
static void exp_f16_avx512(const _Float16 *x, _Float16 *y, size_t n)
{
    float block[384];
    while (n > 0) {
        const size_t size = n < 384 ? n : 384;
        exp_f16_widen_f16c(x, block, size);
        exp_f16_floats_loop(block, block, size);
        exp_f16_narrow_f16c(block, y, size);
        x += size;
        y += size;
        n -= size;
    }
}

__attribute__((target("avx2,fma,f16c")))
static void exp_f16_avx2(const _Float16 *x, _Float16 *y, size_t n)
{
    float block[384];
    while (n > 0) {
        const size_t size = n < 384 ? n : 384;
        exp_f16_widen_f16c(x, block, size);
        exp_f16_floats_loop(block, block, size);
        exp_f16_narrow_f16c(block, y, size);
        x += size;
        y += size;
        n -= size;
    }
}
#endif

// y[i] = exp_f16(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void exp_f16_array(const _Float16 *x, _Float16 *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        exp_f16_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        exp_f16_avx2(x, y, n);
        return;
    }
#endif
    exp_f16_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif
#pragma GCC diagnostic pop

#ifdef __cplusplus
}
#endif
