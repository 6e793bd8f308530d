// k35(x) approximates log(x) on [0, inf] in float64.
// Method: exponent split and a rational function of type (7, 5) with its
// leading term added last, Estrin scheme of one level, fused.
//
// Largest relative error:
// - of this code as it runs: 5.602e-16 (proved)
// - of its core's coefficients in exact arithmetic: 1.855e-16 (proved);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 3.018 (proved)
//
// The figures hold for every x from 5e-324 to 1.7976931348623157e+308, whether
// or not the compiler fuses a*b + c. They assume IEEE 754 arithmetic with
// subnormals, rounding to nearest, and no fast-math. The code calls fma, which
// is slow where that is no instruction. A divisor below the least normal
// number counts as that number. Infinity, and any true value that overflows,
// count as 2^1024. Special values: nan->nan, inf->inf, 0.0->-inf, -0.0->-inf,
// -5e-324->nan, -inf->nan, 1.0->0.0, -1.0->nan. For any other x the result is
// unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'log(x)' --interval 0 inf --fma --ulp 4 --target avx2 --name k35 --lang c
//
// cfgen-claim
// {"format":1,"name":"k35","function":"log(x)","interval":["0","inf"],
// "error":"relative","weight":null,"dtype":"float64","valid":["5e-324",
// "1.7976931348623157e+308"],"special":[["nan","nan"],["inf","inf"],["0.0",
// "-inf"],["-0.0","-inf"],["-5e-324","nan"],["-inf","nan"],["1.0","0.0"],
// ["-1.0","nan"]],"total_error":{"value":5.60132e-16,"proved":true},
// "ulp_error":{"value":3.0177,"proved":true}}
// cfgen-end 56054f43
// cfgen-seal a6f7d797b28f56ae ab7dc90082b0135b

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
__attribute__((used)) static void k35_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
typedef char k35_needs_double_constants[sizeof 1.0 == 8 ? 1 : -1]; // or define CFGEN_ALLOW_FAST_MATH
#endif

static inline double k35_to_double(int64_t value)
{
    double result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int64_t k35_double_bits(double value)
{
    int64_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline uint64_t k35_min_uint64(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline int k35_is_rare(double x)
{
    // log(x) = e*log(2) + g(t), where x = 2^e*(1 + t) and g(t) = log(1 + t)
    const int64_t bits = k35_double_bits(x);
    // Anything but a positive normal number
    return (bits < 0x10000000000000) | (0x7fefffffffffffff < bits);
}

#ifdef __GNUC__
__attribute__((noinline))
#endif
static double k35_rare(double x)
{
    const double boost = 0x1p+53; // 9007199254740992.0
    const double shifter = 0x1.8p+52; // 6755399441055744.0
    const double step = 0x1.62e42fefa39efp-1; // 0.6931471805599453
    const double p2 = -0x1.0000000000027p-1; // -0.5000000000000043
    const double p3 = -0x1.1aaf902fb9bd5p+0; // -1.1042413822667545
    const double p4 = -0x1.aa3a00f25a884p-1; // -0.8324737830964897
    const double p5 = -0x1.f5e67090d9862p-3; // -0.24506843511625492
    const double p6 = -0x1.6f57aabd828d8p-6; // -0.02242080377440278
    const double p7 = -0x1.85c356d7dd3bdp-16; // -2.3231687776587485e-05
    const double q0 = 1.0;
    const double q1 = 0x1.7004e5850f055p+1; // 2.875149431200081
    const double q2 = 0x1.8a75997c8da84p+1; // 3.081713853661599
    const double q3 = 0x1.81cd3f01001f5p+0; // 1.5070380570833752
    const double q4 = 0x1.4d367c42fce77p-2; // 0.32540315779554113
    const double q5 = 0x1.80b065ee9a1fap-6; // 0.023479556601531094

    const int64_t bits_1 = k35_double_bits(x);
    // A subnormal is scaled up; for any other x this is a constant
    const double boosted = k35_to_double((int64_t)k35_min_uint64((uint64_t)bits_1, (uint64_t)0x10000000000000)) * boost;
    const int64_t rest = bits_1 > 0x10000000000000 ? bits_1 : 0x10000000000000;
    const int64_t normal = (rest - 0x360000000000000) + k35_double_bits(boosted);
    // The bits less those of 0.750
    const int64_t offset = normal - 0x3fe8000000000000;
    const double m = k35_to_double((offset & 0xfffffffffffff) + 0x3fe8000000000000);
    const double e = k35_to_double((offset >> 52) + 0x4338000000000000) - shifter;
    const double t = m - 1.0;
    const double whole = e * step;
    // g(t) ~ a rational function of type (7, 5), for t in [-0.25, 0.5]
    const double p2_3 = fma(t, p3, p2);
    const double p4_5 = fma(t, p5, p4);
    const double p6_7 = fma(t, p7, p6);
    const double t2 = t * t;
    double p = fma(t2, p6_7, p4_5);
    p = fma(t2, p, p2_3);
    const double q0_1 = fma(t, q1, q0);
    const double q2_3 = fma(t, q3, q2);
    const double q4_5 = fma(t, q5, q4);
    double q = fma(t2, q4_5, q2_3);
    q = fma(t2, q, q0_1);
    const double ratio = p / q;
    p = fma(t2, ratio, t);
    const double sum = whole + p;
    const int64_t bits = k35_double_bits(x);
    // Infinity stays; a negative number becomes NaN
    const int64_t other = (int64_t)k35_min_uint64((uint64_t)bits, (uint64_t)0x7ff8000000000000);
    int64_t special = (int64_t)k35_min_uint64((uint64_t)bits, (uint64_t)0x7fefffffffffffff) == bits ? 0 : other;
    special = x == 0.0 ? k35_double_bits(-INFINITY) : special;
    const double irregular = k35_to_double(special);
    const double y = irregular + irregular;
    const int64_t mask = irregular == 0.0 ? -1 : 0;
    const int64_t y_bits = k35_double_bits(y);
    return k35_to_double(y_bits ^ ((y_bits ^ k35_double_bits(sum)) & mask));
}

#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline double k35_usual(double x)
{
    const double shifter = 0x1.8p+52; // 6755399441055744.0
    const double step = 0x1.62e42fefa39efp-1; // 0.6931471805599453
    const double p2 = -0x1.0000000000027p-1; // -0.5000000000000043
    const double p3 = -0x1.1aaf902fb9bd5p+0; // -1.1042413822667545
    const double p4 = -0x1.aa3a00f25a884p-1; // -0.8324737830964897
    const double p5 = -0x1.f5e67090d9862p-3; // -0.24506843511625492
    const double p6 = -0x1.6f57aabd828d8p-6; // -0.02242080377440278
    const double p7 = -0x1.85c356d7dd3bdp-16; // -2.3231687776587485e-05
    const double q0 = 1.0;
    const double q1 = 0x1.7004e5850f055p+1; // 2.875149431200081
    const double q2 = 0x1.8a75997c8da84p+1; // 3.081713853661599
    const double q3 = 0x1.81cd3f01001f5p+0; // 1.5070380570833752
    const double q4 = 0x1.4d367c42fce77p-2; // 0.32540315779554113
    const double q5 = 0x1.80b065ee9a1fap-6; // 0.023479556601531094

    // log(x) = e*log(2) + g(t), where x = 2^e*(1 + t) and g(t) = log(1 + t)
    const int64_t bits = k35_double_bits(x);
    const int64_t normal = bits;
    // The bits less those of 0.750
    const int64_t offset = normal - 0x3fe8000000000000;
    const double m = k35_to_double((offset & 0xfffffffffffff) + 0x3fe8000000000000);
    const double e = k35_to_double((offset >> 52) + 0x4338000000000000) - shifter;
    const double t = m - 1.0;
    const double whole = e * step;
    // g(t) ~ a rational function of type (7, 5), for t in [-0.25, 0.5]
    const double p2_3 = fma(t, p3, p2);
    const double p4_5 = fma(t, p5, p4);
    const double p6_7 = fma(t, p7, p6);
    const double t2 = t * t;
    double p = fma(t2, p6_7, p4_5);
    p = fma(t2, p, p2_3);
    const double q0_1 = fma(t, q1, q0);
    const double q2_3 = fma(t, q3, q2);
    const double q4_5 = fma(t, q5, q4);
    double q = fma(t2, q4_5, q2_3);
    q = fma(t2, q, q0_1);
    const double ratio = p / q;
    p = fma(t2, ratio, t);
    const double sum = whole + p;
    return sum;
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline double k35_core(double x)
{
    if (k35_is_rare(x))
        return k35_rare(x);
    return k35_usual(x);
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
__attribute__((target("fma"))) static inline double k35_fused(double x) { return k35_core(x); }
__attribute__((noinline)) static double k35_unfused(double x) { return k35_core(x); }
static inline double k35_chosen(double x)
{
    return __builtin_cpu_supports("fma") ? k35_fused(x) : k35_unfused(x);
}
#else
static inline double k35_chosen(double x) { return k35_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
double k35(double x)
{
    return k35_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void k35_loop(const double *x, double *y, size_t n)
{
    while (n >= 16) { // in blocks, so that a rare argument slows only its own
        const size_t size = (n < 256 ? n : 256) & ~(size_t)15;
        int has_rare = 0;
        for (size_t i = 0; i < size; i++)
            has_rare |= k35_is_rare(x[i]);
        if (has_rare) {
            for (size_t i = 0; i < size; i++)
                y[i] = k35_core(x[i]);
        } else {
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
            for (size_t i = 0; i < size; i++)
                y[i] = k35_usual(x[i]);
        }
        x += size;
        y += size;
        n -= size;
    }
    for (size_t i = 0; i < n; i++)
        y[i] = k35_core(x[i]);
}

#ifdef CFGEN_X86_64
#if defined(__cplusplus) && !defined(__clang__) // g++ 12 finds faults in its own intrinsics
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <immintrin.h>

// The kernel's own operations in AVX2. Each is done on several vectors in turn, so that none waits.
#define CFGEN_EACH(count) _Pragma("GCC unroll 8") for (size_t v = 0; v < count; v++)

// Lanes beyond the n elements repeat the first, and are not stored.
__attribute__((target("avx2,fma"), always_inline))
static inline __m256d k35_rare_load(const double *x, size_t n, size_t i)
{
    if (i + 4 <= n)
        return _mm256_loadu_pd(x + i);
    const __m256d first = _mm256_set1_pd(x[0]);
    if (i >= n)
        return first;
    const __m256i mask = _mm256_cmpgt_epi64(_mm256_set1_epi64x((int)(n - i)), _mm256_setr_epi64x(0, 1, 2, 3));
    return _mm256_blendv_pd(first, _mm256_maskload_pd(x + i, mask), _mm256_castsi256_pd(mask));
}

__attribute__((target("avx2,fma"), always_inline))
static inline void k35_rare_store(double *y, size_t n, size_t i, __m256d value)
{
    if (i + 4 <= n) {
        _mm256_storeu_pd(y + i, value);
    } else if (i < n) {
        const __m256i mask = _mm256_cmpgt_epi64(_mm256_set1_epi64x((int)(n - i)), _mm256_setr_epi64x(0, 1, 2, 3));
        _mm256_maskstore_pd(y + i, mask, value);
    }
}

__attribute__((target("avx2,fma"), always_inline))
static inline __m256i k35_rare_umin_int64(__m256i a, __m256i b)
{
    const __m256i is_greater = _mm256_cmpgt_epi64(_mm256_xor_si256(a, _mm256_set1_epi64x(INT64_MIN)), _mm256_xor_si256(b, _mm256_set1_epi64x(INT64_MIN)));
    return _mm256_castpd_si256(_mm256_blendv_pd(_mm256_castsi256_pd(a), _mm256_castsi256_pd(b), _mm256_castsi256_pd(is_greater)));
}

__attribute__((target("avx2,fma"), always_inline))
static inline __m256i k35_rare_max_int64(__m256i a, __m256i b)
{
    const __m256i is_greater = _mm256_cmpgt_epi64(a, b);
    return _mm256_castpd_si256(_mm256_blendv_pd(_mm256_castsi256_pd(b), _mm256_castsi256_pd(a), _mm256_castsi256_pd(is_greater)));
}

__attribute__((target("avx2,fma"), noinline))
static void k35_rare_group(const double *input, double *output, size_t size)
{
    const __m256d boost = _mm256_set1_pd(0x1p+53);
    const __m256d p7 = _mm256_set1_pd(-0x1.85c356d7dd3bdp-16);
    const __m256d p6 = _mm256_set1_pd(-0x1.6f57aabd828d8p-6);
    const __m256d p5 = _mm256_set1_pd(-0x1.f5e67090d9862p-3);
    const __m256d p4 = _mm256_set1_pd(-0x1.aa3a00f25a884p-1);
    const __m256d p3 = _mm256_set1_pd(-0x1.1aaf902fb9bd5p+0);
    const __m256d p2 = _mm256_set1_pd(-0x1.0000000000027p-1);
    const __m256d q5 = _mm256_set1_pd(0x1.80b065ee9a1fap-6);
    const __m256d q4 = _mm256_set1_pd(0x1.4d367c42fce77p-2);
    const __m256d q3 = _mm256_set1_pd(0x1.81cd3f01001f5p+0);
    const __m256d q2 = _mm256_set1_pd(0x1.8a75997c8da84p+1);
    const __m256d q1 = _mm256_set1_pd(0x1.7004e5850f055p+1);
    const __m256d q0 = _mm256_set1_pd(1.0);
    const __m256d shifter = _mm256_set1_pd(0x1.8p+52);
    const __m256d step = _mm256_set1_pd(0x1.62e42fefa39efp-1);
    __m256d x[2], boosted[2], m[2], t[2], t2[2], p6_7[2], p4_5[2], p[2], p2_3[2], q4_5[2];
    __m256d q2_3[2], q[2], q0_1[2], ratio[2], e[2], whole[2], sum[2], irregular[2], y[2];
    __m256i bits[2], rest[2], is_irregular[2], normal[2], offset[2], other[2];

    CFGEN_EACH(2) x[v] = k35_rare_load(input, size, 4 * v);
    CFGEN_EACH(2) bits[v] = _mm256_castpd_si256(x[v]);
    CFGEN_EACH(2) boosted[v] = _mm256_castsi256_pd(k35_rare_umin_int64(bits[v], _mm256_set1_epi64x(0x10000000000000))) * boost;
    CFGEN_EACH(2) rest[v] = k35_rare_max_int64(bits[v], _mm256_set1_epi64x(0x10000000000000));
    CFGEN_EACH(2) is_irregular[v] = _mm256_or_si256(_mm256_cmpgt_epi64(_mm256_set1_epi64x(0x10000000000000), bits[v]), _mm256_cmpgt_epi64(bits[v], _mm256_set1_epi64x(0x7fefffffffffffff)));
    CFGEN_EACH(2) normal[v] = _mm256_castpd_si256(_mm256_blendv_pd(_mm256_castsi256_pd(bits[v]), _mm256_castsi256_pd(_mm256_add_epi64(_mm256_sub_epi64(rest[v], _mm256_set1_epi64x(0x360000000000000)), _mm256_castpd_si256(boosted[v]))), _mm256_castsi256_pd(is_irregular[v])));
    CFGEN_EACH(2) offset[v] = _mm256_sub_epi64(normal[v], _mm256_set1_epi64x(0x3fe8000000000000));
    CFGEN_EACH(2) m[v] = _mm256_castsi256_pd(_mm256_add_epi64(_mm256_and_si256(offset[v], _mm256_set1_epi64x(0xfffffffffffff)), _mm256_set1_epi64x(0x3fe8000000000000)));
    CFGEN_EACH(2) t[v] = m[v] - _mm256_set1_pd(1.0);
    CFGEN_EACH(2) t2[v] = t[v] * t[v];
    CFGEN_EACH(2) p6_7[v] = _mm256_fmadd_pd(t[v], p7, p6);
    CFGEN_EACH(2) p4_5[v] = _mm256_fmadd_pd(t[v], p5, p4);
    CFGEN_EACH(2) p[v] = _mm256_fmadd_pd(t2[v], p6_7[v], p4_5[v]);
    CFGEN_EACH(2) p2_3[v] = _mm256_fmadd_pd(t[v], p3, p2);
    CFGEN_EACH(2) p[v] = _mm256_fmadd_pd(t2[v], p[v], p2_3[v]);
    CFGEN_EACH(2) q4_5[v] = _mm256_fmadd_pd(t[v], q5, q4);
    CFGEN_EACH(2) q2_3[v] = _mm256_fmadd_pd(t[v], q3, q2);
    CFGEN_EACH(2) q[v] = _mm256_fmadd_pd(t2[v], q4_5[v], q2_3[v]);
    CFGEN_EACH(2) q0_1[v] = _mm256_fmadd_pd(t[v], q1, q0);
    CFGEN_EACH(2) q[v] = _mm256_fmadd_pd(t2[v], q[v], q0_1[v]);
    CFGEN_EACH(2) ratio[v] = p[v] / q[v];
    CFGEN_EACH(2) p[v] = _mm256_fmadd_pd(t2[v], ratio[v], t[v]);
    CFGEN_EACH(2) e[v] = _mm256_castsi256_pd(_mm256_add_epi64(_mm256_sub_epi64(_mm256_xor_si256(_mm256_srli_epi64(offset[v], 52), _mm256_set1_epi64x(2048)), _mm256_set1_epi64x(2048)), _mm256_set1_epi64x(0x4338000000000000))) - shifter;
    CFGEN_EACH(2) whole[v] = e[v] * step;
    CFGEN_EACH(2) sum[v] = whole[v] + p[v];
    CFGEN_EACH(2) other[v] = k35_rare_umin_int64(bits[v], _mm256_set1_epi64x(0x7ff8000000000000));
    CFGEN_EACH(2) irregular[v] = _mm256_blendv_pd(_mm256_blendv_pd(_mm256_castsi256_pd(other[v]), _mm256_castsi256_pd(_mm256_set1_epi64x(0)), _mm256_castsi256_pd(_mm256_cmpeq_epi64(bits[v], k35_rare_umin_int64(bits[v], _mm256_set1_epi64x(0x7fefffffffffffff))))), _mm256_set1_pd(-INFINITY), _mm256_castsi256_pd(_mm256_castpd_si256(_mm256_cmp_pd(x[v], _mm256_set1_pd(0.0), _CMP_EQ_OQ))));
    CFGEN_EACH(2) y[v] = irregular[v] + irregular[v];
    CFGEN_EACH(2) k35_rare_store(output, size, 4 * v, _mm256_blendv_pd(sum[v], _mm256_blendv_pd(y[v], sum[v], _mm256_castsi256_pd(_mm256_castpd_si256(_mm256_cmp_pd(irregular[v], _mm256_set1_pd(0.0), _CMP_EQ_OQ)))), _mm256_castsi256_pd(is_irregular[v])));
}

// Lanes beyond the n elements repeat the first, and are not stored.
__attribute__((target("avx2,fma"), always_inline))
static inline __m256d k35_load(const double *x, size_t n, size_t i)
{
    if (i + 4 <= n)
        return _mm256_loadu_pd(x + i);
    const __m256d first = _mm256_set1_pd(x[0]);
    if (i >= n)
        return first;
    const __m256i mask = _mm256_cmpgt_epi64(_mm256_set1_epi64x((int)(n - i)), _mm256_setr_epi64x(0, 1, 2, 3));
    return _mm256_blendv_pd(first, _mm256_maskload_pd(x + i, mask), _mm256_castsi256_pd(mask));
}

__attribute__((target("avx2,fma"), always_inline))
static inline void k35_store(double *y, size_t n, size_t i, __m256d value)
{
    if (i + 4 <= n) {
        _mm256_storeu_pd(y + i, value);
    } else if (i < n) {
        const __m256i mask = _mm256_cmpgt_epi64(_mm256_set1_epi64x((int)(n - i)), _mm256_setr_epi64x(0, 1, 2, 3));
        _mm256_maskstore_pd(y + i, mask, value);
    }
}

__attribute__((target("avx2,fma"), always_inline))
static inline __m256i k35_test(__m256d x)
{
    __m256i bits = _mm256_castpd_si256(x);
    return _mm256_or_si256(_mm256_cmpgt_epi64(_mm256_set1_epi64x(0x10000000000000), bits), _mm256_cmpgt_epi64(bits, _mm256_set1_epi64x(0x7fefffffffffffff)));
}

__attribute__((target("avx2,fma"), always_inline))
static inline void k35_group(const double *input, double *output, size_t size)
{
    const __m256d p7 = _mm256_set1_pd(-0x1.85c356d7dd3bdp-16);
    const __m256d p6 = _mm256_set1_pd(-0x1.6f57aabd828d8p-6);
    const __m256d p5 = _mm256_set1_pd(-0x1.f5e67090d9862p-3);
    const __m256d p4 = _mm256_set1_pd(-0x1.aa3a00f25a884p-1);
    const __m256d p3 = _mm256_set1_pd(-0x1.1aaf902fb9bd5p+0);
    const __m256d p2 = _mm256_set1_pd(-0x1.0000000000027p-1);
    const __m256d q5 = _mm256_set1_pd(0x1.80b065ee9a1fap-6);
    const __m256d q4 = _mm256_set1_pd(0x1.4d367c42fce77p-2);
    const __m256d q3 = _mm256_set1_pd(0x1.81cd3f01001f5p+0);
    const __m256d q2 = _mm256_set1_pd(0x1.8a75997c8da84p+1);
    const __m256d q1 = _mm256_set1_pd(0x1.7004e5850f055p+1);
    const __m256d q0 = _mm256_set1_pd(1.0);
    const __m256d shifter = _mm256_set1_pd(0x1.8p+52);
    const __m256d step = _mm256_set1_pd(0x1.62e42fefa39efp-1);
    __m256d x[2], m[2], t[2], t2[2], p6_7[2], p4_5[2], p[2], p2_3[2], q4_5[2], q2_3[2];
    __m256d q[2], q0_1[2], ratio[2], e[2], whole[2];
    __m256i bits[2], offset[2];

    CFGEN_EACH(2) x[v] = k35_load(input, size, 4 * v);
    __m256i are_rare = k35_test(x[0]);
    CFGEN_EACH(2) are_rare |= k35_test(x[v]);
    if (__builtin_expect(_mm256_movemask_epi8(are_rare), 0)) {
        for (size_t i = 0; i < size; i += 8)
            k35_rare_group(input + i, output + i, size - i);
        return;
    }
    CFGEN_EACH(2) bits[v] = _mm256_castpd_si256(x[v]);
    CFGEN_EACH(2) offset[v] = _mm256_sub_epi64(bits[v], _mm256_set1_epi64x(0x3fe8000000000000));
    CFGEN_EACH(2) m[v] = _mm256_castsi256_pd(_mm256_add_epi64(_mm256_and_si256(offset[v], _mm256_set1_epi64x(0xfffffffffffff)), _mm256_set1_epi64x(0x3fe8000000000000)));
    CFGEN_EACH(2) t[v] = m[v] - _mm256_set1_pd(1.0);
    CFGEN_EACH(2) t2[v] = t[v] * t[v];
    CFGEN_EACH(2) p6_7[v] = _mm256_fmadd_pd(t[v], p7, p6);
    CFGEN_EACH(2) p4_5[v] = _mm256_fmadd_pd(t[v], p5, p4);
    CFGEN_EACH(2) p[v] = _mm256_fmadd_pd(t2[v], p6_7[v], p4_5[v]);
    CFGEN_EACH(2) p2_3[v] = _mm256_fmadd_pd(t[v], p3, p2);
    CFGEN_EACH(2) p[v] = _mm256_fmadd_pd(t2[v], p[v], p2_3[v]);
    CFGEN_EACH(2) q4_5[v] = _mm256_fmadd_pd(t[v], q5, q4);
    CFGEN_EACH(2) q2_3[v] = _mm256_fmadd_pd(t[v], q3, q2);
    CFGEN_EACH(2) q[v] = _mm256_fmadd_pd(t2[v], q4_5[v], q2_3[v]);
    CFGEN_EACH(2) q0_1[v] = _mm256_fmadd_pd(t[v], q1, q0);
    CFGEN_EACH(2) q[v] = _mm256_fmadd_pd(t2[v], q[v], q0_1[v]);
    CFGEN_EACH(2) ratio[v] = p[v] / q[v];
    CFGEN_EACH(2) p[v] = _mm256_fmadd_pd(t2[v], ratio[v], t[v]);
    CFGEN_EACH(2) e[v] = _mm256_castsi256_pd(_mm256_add_epi64(_mm256_sub_epi64(_mm256_xor_si256(_mm256_srli_epi64(offset[v], 52), _mm256_set1_epi64x(2048)), _mm256_set1_epi64x(2048)), _mm256_set1_epi64x(0x4338000000000000))) - shifter;
    CFGEN_EACH(2) whole[v] = e[v] * step;
    CFGEN_EACH(2) k35_store(output, size, 4 * v, whole[v] + p[v]);
}

__attribute__((target("avx2,fma")))
static void k35_avx2(const double *x, double *y, size_t n)
{
    for (; n >= 8; n -= 8, x += 8, y += 8)
        k35_group(x, y, 8);
    if (n > 0)
        k35_group(x, y, n);
}
#if defined(__cplusplus) && !defined(__clang__)
#pragma GCC diagnostic pop
#endif
#endif

// y[i] = k35(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void k35_array(const double *x, double *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        k35_avx2(x, y, n);
        return;
    }
#endif
    k35_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
