// log2_q14(x) approximates log2(x) on [2^(-14), 2^17] in q18.14, with results
// in q6.10.
// In q18.14, the int32 n stands for n/2^14. In q6.10, the int16 n stands for
// n/2^10.
// Method: count of leading zeros; polynomial of degree 4, 32-bit products.
//
// Largest absolute error:
// - of this code as it runs: 0.0008225 (proved)
// - of its core's coefficients in exact arithmetic: 0.0002273 (measured);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 0.8423 (proved)
//
// The figures hold for every x from 6.103515625e-05 to 131071.99993896484. An
// ulp is 2^-10. No operation overflows or is undefined, for any argument. For
// any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'log2(x)' --interval '2^(-14)' '2^17' --dtype q18.14 --out-dtype q6.10 --tol 0.001 --name log2_q14 --lang c
//
// cfgen-claim
// {"format":1,"name":"log2_q14","function":"log2(x)","interval":["2^(-14)",
// "2^17"],"error":"absolute","weight":null,"dtype":"q18.14",
// "out_dtype":"q6.10","valid":["6.103515625e-05","131071.99993896484"],
// "total_error":{"value":0.000822476,"proved":true},
// "ulp_error":{"value":0.842215,"proved":true}}
// cfgen-end dab25e0e
// cfgen-seal c37d068cdc92c180 284f9c6db17428c0

#include <stddef.h>
#include <stdint.h>

// Conversions between integers must wrap, and >> must keep the sign, as in gcc, clang and MSVC.
// int may have 16 bits.

#if defined(__GNUC__) && __SIZEOF_INT__ == 4
static inline int32_t log2_q14_leading_zeros(uint32_t bits) { return __builtin_clz(bits); }
#else
static inline int32_t log2_q14_leading_zeros(uint32_t bits)
{
    int32_t count = 0;
    for (int step = 16; step > 0; step >>= 1) {
        if (bits >> (32 - step) == 0) {
            bits <<= step;
            count += step;
        }
    }
    return count;
}
#endif

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline int32_t log2_q14_core(int32_t x)
{
    const int32_t c4 = -42;
    const int32_t c3 = 160;
    const int32_t c2 = -653;
    const int32_t c1 = 3936;
    const int32_t c0 = 0x212b8;
    const int32_t step = 0x2000;

    // Any other argument gets the result of the nearer end
    const int32_t w = x > 1 ? x : 1;
    // log2(x) = g(m) + e*step, where x is m*2^e times a constant
    const int32_t n = log2_q14_leading_zeros(w) - 1;
    const int32_t m = (int32_t)((uint32_t)w << n);
    // g(m) ~ polynomial of degree 4, 32-bit products
    int32_t t = m - 0x60000000;
    t = t >> 14;
    int32_t p = c3 + ((t * c4) >> 15);
    p = c2 + ((t * p) >> 15);
    p = c1 + ((t * p) >> 15);
    p = c0 + ((t * p) >> 15);
    const int32_t e = 0 - n;
    int32_t y = p + e * step;
    // Rounded to nearest
    y = (y + 4) >> 3;
    // The result saturates
    y = y > (-32768) ? y : (-32768);
    return y < 0x7fff ? y : 0x7fff;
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

int16_t log2_q14(int32_t x);
void log2_q14_array(const int32_t *x, int16_t *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline))
#endif
int16_t log2_q14(int32_t x)
{
    return (int16_t)log2_q14_core(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void log2_q14_loop(const int32_t *x, int16_t *y, size_t n)
{
    const size_t most = n & ~(size_t)15;
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
    for (size_t i = 0; i < most; i++)
        y[i] = (int16_t)log2_q14_core(x[i]);
    for (size_t i = most; i < n; i++)
        y[i] = (int16_t)log2_q14_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void log2_q14_avx512(const int32_t *x, int16_t *y, size_t n)
{
    log2_q14_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void log2_q14_avx2(const int32_t *x, int16_t *y, size_t n)
{
    log2_q14_loop(x, y, n);
}
#endif

// y[i] = log2_q14(x[i]) for i < n.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void log2_q14_array(const int32_t *x, int16_t *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        log2_q14_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        log2_q14_avx2(x, y, n);
        return;
    }
#endif
    log2_q14_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
