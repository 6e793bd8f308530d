// gelu_bf16(x) approximates gelu(x) on [-inf, inf] in bfloat16.
// A uint16 holds the bits of a bfloat16.
// Method: symmetry; saturation; up to 2, polynomial of degree 6, Horner
// scheme; beyond, an exponential, with a polynomial of degree 2, Horner
// scheme.
//
// Largest relative error:
// - of this code as it runs: 0.004707 (proved)
// - of its core's coefficients in exact arithmetic: 0.0012 (measured);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 0.8047 (proved)
//
// The figures hold for every x from -3.3895313892515355e+38 to
// 3.3895313892515355e+38, whether or not the compiler fuses a*b + c. They
// assume IEEE 754 arithmetic with subnormals, rounding to nearest, and no
// fast-math. A divisor below the least normal number counts as that number.
// Infinity, and any true value that overflows, count as 2^128. Special values:
// nan->nan, inf->inf, -inf->-0.0, 0.0->0.0, -0.0->-0.0. For any other x the
// result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'gelu(x)' --interval -inf inf --dtype bfloat16 --ulp 1 --name gelu_bf16 --lang c
//
// cfgen-claim
// {"format":1,"name":"gelu_bf16","function":"gelu(x)","interval":["-inf",
// "inf"],"error":"relative","weight":null,"dtype":"bfloat16",
// "exceeds_range":true,"valid":["-3.3895313892515355e+38",
// "3.3895313892515355e+38"],"special":[["nan","nan"],["inf","inf"],["-inf",
// "-0.0"],["0.0","0.0"],["-0.0","-0.0"]],"total_error":{"value":0.00470677,
// "proved":true},"ulp_error":{"value":0.804698,"proved":true}}
// cfgen-end e0d8d2ce
// cfgen-seal 90e21029858b3f0e aca3a894a978395b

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
__attribute__((used)) static void gelu_bf16_probe(double x)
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

static inline float gelu_bf16_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t gelu_bf16_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float gelu_bf16_core(float x)
{
    const float p1 = -0x1.ffd4c2p-2f; // -0.49983504
    const float p2 = 0x1.93e378p-2f; // 0.3944224
    const float p3 = 0x1.69f1bcp-6f; // 0.022091325
    const float p4 = -0x1.bc38d6p-4f; // -0.10845264
    const float p5 = 0x1.2ed698p-5f; // 0.03696756
    const float p6 = -0x1.fbcfe4p-9f; // -0.0038742987
    const float exp_shifter = 0x1.8p+23f; // 12582912.0
    const float exp_inverse_step = 0x1.715476p+0f; // 1.442695
    const float exp_step_hi = -0x1.62e4p-1f; // -0.69314575
    const float exp_step_lo = -0x1.7f7d1cp-20f; // -1.4286068e-06
    const float exp_p0 = 1.0f;
    const float exp_p1 = 0x1.000d3cp+0f; // 1.000202
    const float exp_p2 = 0x1.0225b8p-1f; // 0.504194
    const float exp_p3 = 0x1.523df2p-3f; // 0.16515721
    const float tail_centre = 0.25f;
    const float tail_p0 = -0x1.58af06p-2f; // -0.33660516
    const float tail_p1 = 0x1.299dbep-3f; // 0.1453204
    const float tail_p2 = -0x1.9ea13ap-2f; // -0.4049119
    const float join = 2.0f;
    const float end = 0x1.cb64e8p+3f; // 14.356068

    // gelu(x) = h(a) for x < 0, else 1*x + h(a), where a = |x|
    const float a = fabsf(x);
    // h(a) ~ a polynomial of degree 6, for a in [0, 2]
    float p = p5 + a * p6;
    p = p4 + a * p;
    p = p3 + a * p;
    p = p2 + a * p;
    p = p1 + a * p;
    p = a * p;
    // h(a) = exp(-0.5*a^2)*g(u), where u = 1/a*(1/a)
    int32_t tail_bits = gelu_bf16_float_bits(a);
    tail_bits = tail_bits < 0x4165b274 ? tail_bits : 0x4165b274;
    tail_bits = tail_bits > 0x40000000 ? tail_bits : 0x40000000;
    // Kept within the range, so that every later value is an ordinary number
    const float tail_w = gelu_bf16_to_float(tail_bits);
    float term = (tail_w * tail_w) * (-0.5f);
    // exp(w) = 2^k*exp(r), where w = k*log(2) + r
    // The sum rounds k to an integer
    const float exp_z = exp_shifter + term * exp_inverse_step;
    const float exp_k = exp_z - exp_shifter;
    // Exact, as step_hi is short
    const float exp_r_hi = term + exp_k * exp_step_hi;
    const float exp_r = exp_r_hi + exp_k * exp_step_lo;
    const int32_t exp_count = gelu_bf16_float_bits(exp_z) - 0x4b400000;
    // exp(r) ~ a polynomial of degree 3, for r in [-0.349243, 0.349243]
    float exp_p = exp_p2 + exp_r * exp_p3;
    exp_p = exp_p1 + exp_r * exp_p;
    const float exp_power = exp_p0 + exp_r * exp_p;
    term = 1.0f / tail_w;
    const float tail_u = term * term;
    // g(u) ~ a polynomial of degree 2, for u in [0.00476074, 0.25]
    const float tail_t = tail_u - tail_centre;
    const float tail_p = tail_p1 + tail_t * tail_p2;
    int32_t tail_k = exp_count < 252 ? exp_count : 252;
    tail_k = tail_k > (-252) ? tail_k : (-252);
    // 2^k = 2^half*2^(k - half), where both factors are normal
    const int32_t tail_half = tail_k >> 1;
    const float tail_scale = gelu_bf16_to_float((int32_t)((uint32_t)(tail_half + 127) << 23));
    const float tail_scale_1 = gelu_bf16_to_float((int32_t)((uint32_t)((tail_k - tail_half) + 127) << 23));
    // h(a) takes one form up to a = 2, and one beyond
    int32_t mask = join < a ? -1 : 0;
    int32_t y_bits = gelu_bf16_float_bits(p);
    const float y = gelu_bf16_to_float(y_bits ^ ((y_bits ^ gelu_bf16_float_bits(((exp_power * (tail_p0 + tail_t * tail_p)) * tail_scale) * tail_scale_1)) & mask));
    // h(a) ~ -0 for a > 14.3561
    mask = end < a ? -1 : 0;
    y_bits = gelu_bf16_float_bits(y);
    const float small = gelu_bf16_to_float(y_bits ^ ((y_bits ^ gelu_bf16_float_bits(-0.0f)) & mask));
    const float large = x + small;
    mask = x < 0.0f ? -1 : 0;
    y_bits = gelu_bf16_float_bits(large);
    return gelu_bf16_to_float(y_bits ^ ((y_bits ^ gelu_bf16_float_bits(small)) & mask));
}

static inline float gelu_bf16_widen(uint16_t x)
{
    const uint32_t bits = (uint32_t)x << 16;
    float wide;
    memcpy(&wide, &bits, sizeof wide);
    return wide;
}

static inline uint16_t gelu_bf16_narrow(float y)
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

uint16_t gelu_bf16(uint16_t x);
void gelu_bf16_array(const uint16_t *x, uint16_t *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
uint16_t gelu_bf16(uint16_t x)
{
    return gelu_bf16_narrow(gelu_bf16_core(gelu_bf16_widen(x)));
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void gelu_bf16_floats_loop(const float *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = gelu_bf16_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = gelu_bf16_core(x[i]);
}

#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void gelu_bf16_widen_all(const uint16_t *x, float *y, size_t n)
{
    const size_t most = n & ~(size_t)31;
    for (size_t i = 0; i < most; i++)
        y[i] = gelu_bf16_widen(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = gelu_bf16_widen(x[i]);
}

#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void gelu_bf16_narrow_all(const float *x, uint16_t *y, size_t n)
{
    const size_t most = n & ~(size_t)31;
    for (size_t i = 0; i < most; i++)
        y[i] = gelu_bf16_narrow(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = gelu_bf16_narrow(x[i]);
}

// A block at a time is widened, run and narrowed.
static inline void gelu_bf16_loop(const uint16_t *x, uint16_t *y, size_t n)
{
    float block[384];
    while (n > 0) {
        const size_t size = n < 384 ? n : 384;
        gelu_bf16_widen_all(x, block, size);
        gelu_bf16_floats_loop(block, block, size);
        gelu_bf16_narrow_all(block, y, size);
        x += size;
        y += size;
        n -= size;
    }
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void gelu_bf16_avx512(const uint16_t *x, uint16_t *y, size_t n)
{
    float block[384];
    while (n > 0) {
        const size_t size = n < 384 ? n : 384;
        gelu_bf16_widen_all(x, block, size);
        gelu_bf16_floats_loop(block, block, size);
        gelu_bf16_narrow_all(block, y, size);
        x += size;
        y += size;
        n -= size;
    }
}

__attribute__((target("avx2,fma")))
static void gelu_bf16_avx2(const uint16_t *x, uint16_t *y, size_t n)
{
    float block[384];
    while (n > 0) {
        const size_t size = n < 384 ? n : 384;
        gelu_bf16_widen_all(x, block, size);
        gelu_bf16_floats_loop(block, block, size);
        gelu_bf16_narrow_all(block, y, size);
        x += size;
        y += size;
        n -= size;
    }
}
#endif

// y[i] = gelu_bf16(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void gelu_bf16_array(const uint16_t *x, uint16_t *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        gelu_bf16_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        gelu_bf16_avx2(x, y, n);
        return;
    }
#endif
    gelu_bf16_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
