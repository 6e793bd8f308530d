// k24(x) approximates tanh(x) on [-inf, inf] in bfloat16.
// A uint16 holds the bits of a bfloat16.
// Method: symmetry; saturation; polynomial of degree 6, Horner scheme.
//
// Largest relative error:
// - of this code as it runs: 0.005285 (proved)
// - of its core's coefficients in exact arithmetic: 0.001644 (proved);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 0.8982 (proved)
//
// The figures hold for every x from -3.3895313892515355e+38 to
// 3.3895313892515355e+38, whether or not the compiler fuses a*b + c. They
// assume IEEE 754 arithmetic with subnormals, rounding to nearest, and no
// fast-math. A divisor below the least normal number counts as that number.
// Special values: nan->nan, inf->1.0, -inf->-1.0, 0.0->0.0, -0.0->-0.0. For
// any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'tanh(x)' --interval -inf inf --dtype bfloat16 --ulp 1 --name k24 --lang c
//
// cfgen-claim
// {"format":1,"name":"k24","function":"tanh(x)","interval":["-inf","inf"],
// "error":"relative","weight":null,"dtype":"bfloat16",
// "valid":["-3.3895313892515355e+38","3.3895313892515355e+38"],
// "special":[["nan","nan"],["inf","1.0"],["-inf","-1.0"],["0.0","0.0"],
// ["-0.0","-0.0"]],"total_error":{"value":0.00528445,"proved":true},
// "ulp_error":{"value":0.898114,"proved":true}}
// cfgen-end 26ee543f
// cfgen-seal 43301aed2aa1d849 1edf67953a4b5be9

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
__attribute__((used)) static void k24_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
#endif

static inline float k24_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t k24_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float k24_core(float x)
{
    const float p1 = 0x1.004826p+0f; // 1.0011009
    const float p2 = 0x1.f2effep-7f; // 0.015226363
    const float p3 = -0x1.d64db2p-2f; // -0.45928076
    const float p4 = 0x1.09cdaep-2f; // 0.25957367
    const float p5 = -0x1.e70064p-5f; // -0.05944843
    const float p6 = 0x1.4a869ep-8f; // 0.005043424
    const float end = 3.53125f;

    // tanh(x) = sign(x)*tanh(a), where a = |x|
    const float a = fabsf(x);
    // tanh(a) ~ a polynomial of degree 6, for a in [0, 3.53125]
    float p = p5 + a * p6;
    p = p4 + a * p;
    p = p3 + a * p;
    p = p2 + a * p;
    p = p1 + a * p;
    p = a * p;
    // tanh(a) ~ 1 for a > 3.53125
    int32_t mask = end < a ? -1 : 0;
    int32_t y_bits = k24_float_bits(p);
    float y = k24_to_float(y_bits ^ ((y_bits ^ k24_float_bits(1.0f)) & mask));
    // The function never leaves its range
    mask = 1.0f < p ? -1 : 0;
    y_bits = k24_float_bits(y);
    y = k24_to_float(y_bits ^ ((y_bits ^ k24_float_bits(1.0f)) & mask));
    return k24_to_float(k24_float_bits(y) ^ (k24_float_bits(x) & INT32_MIN));
}

static inline float k24_widen(uint16_t x)
{
    const uint32_t bits = (uint32_t)x << 16;
    float wide;
    memcpy(&wide, &bits, sizeof wide);
    return wide;
}

static inline uint16_t k24_narrow(float y)
{
    uint32_t bits;
    memcpy(&bits, &y, sizeof bits);
    const uint32_t nearest = (bits + 0x7fff + ((bits >> 16) & 1)) >> 16; // with ties to even
    return (uint16_t)((bits & 0x7fffffff) > 0x7f800000 ? 0x7fc0 : nearest);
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

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
uint16_t k24(uint16_t x)
{
    return k24_narrow(k24_core(k24_widen(x)));
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void k24_floats_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = k24_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = k24_core(x[i]);
}

#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void k24_widen_all(const uint16_t *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)31;
    for (size_t i = 0; i < most; i++)
        y[i] = k24_widen(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = k24_widen(x[i]);
}

#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void k24_narrow_all(const float *x, uint16_t *y, size_t n)
{
    const size_t most = n & ~(size_t)31;
    for (size_t i = 0; i < most; i++)
        y[i] = k24_narrow(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = k24_narrow(x[i]);
}

// A block at a time is widened, run and narrowed.
static inline void k24_loop(const uint16_t *x, uint16_t *y, size_t n)
{
    float block[384];
    while (n > 0) {
        const size_t size = n < 384 ? n : 384;
        k24_widen_all(x, block, size);
        k24_floats_loop(block, block, size);
        k24_narrow_all(block, y, size);
        x += size;
        y += size;
        n -= size;
    }
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void k24_avx512(const uint16_t *x, uint16_t *y, size_t n)
{
    float block[384];
    while (n > 0) {
        const size_t size = n < 384 ? n : 384;
        k24_widen_all(x, block, size);
        k24_floats_loop(block, block, size);
        k24_narrow_all(block, y, size);
        x += size;
        y += size;
        n -= size;
    }
}

__attribute__((target("avx2,fma")))
static void k24_avx2(const uint16_t *x, uint16_t *y, size_t n)
{
    float block[384];
    while (n > 0) {
        const size_t size = n < 384 ? n : 384;
        k24_widen_all(x, block, size);
        k24_floats_loop(block, block, size);
        k24_narrow_all(block, y, size);
        x += size;
        y += size;
        n -= size;
    }
}
#endif

// y[i] = k24(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void k24_array(const uint16_t *x, uint16_t *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        k24_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        k24_avx2(x, y, n);
        return;
    }
#endif
    k24_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
