// tan_approx(x) approximates tan(x) on [-inf, inf] in float32.
// Method: symmetry; reduction by pi in 2 terms, or by a table for a huge
// argument, to a rational function of type (3, 4), Horner scheme, fused, in
// float64.
//
// Largest relative error:
// - of this code as it runs: 7.698e-08 (proved)
// - of its core's coefficients in exact arithmetic: 1.806e-08 (proved);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 0.7919 (proved)
//
// The figures hold for every x from -3.4028235e+38 to 3.4028235e+38, whether
// or not the compiler fuses a*b + c. They assume IEEE 754 arithmetic with
// subnormals, rounding to nearest, and no fast-math. They need an fma that
// rounds once, which is slow in software. A divisor below the least normal
// number counts as that number. Special values: nan->nan, inf->nan, -inf->nan,
// 0.0->0.0, -0.0->-0.0. For any other x the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'tan(x)' --interval -inf inf --dtype float32 --fma --ulp 1 --name tan_approx --lang c
//
// cfgen-claim
// {"format":1,"name":"tan_approx","function":"tan(x)","interval":["-inf",
// "inf"],"error":"relative","weight":null,"dtype":"float32",
// "valid":["-3.4028234663852886e+38","3.4028234663852886e+38"],
// "special":[["nan","nan"],["inf","nan"],["-inf","nan"],["0.0","0.0"],["-0.0",
// "-0.0"]],"total_error":{"value":7.69739e-08,"proved":true},
// "ulp_error":{"value":0.791805,"proved":true}}
// cfgen-end 54e5854f
// cfgen-seal b5c7d4312255cc98 4d7f68af54c19bad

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
__attribute__((used)) static void tan_approx_probe(double x)
{
    if (__builtin_constant_p(__builtin_isnan(x + x)) || __builtin_constant_p(__builtin_isinf(x + x)) ||
        __builtin_constant_p(1 / (x + 0) > 1 / x) || __builtin_constant_p(x / 3 > x * (1.0 / 3)))
        __asm__(".error \"Fast math voids the stated error. Define CFGEN_ALLOW_FAST_MATH to accept that.\"");
}
#endif
typedef char tan_approx_needs_double_constants[sizeof 1.0 == 8 ? 1 : -1]; // or define CFGEN_ALLOW_FAST_MATH
#endif
#if FLT_RADIX != 2 || FLT_MANT_DIG != 24 || DBL_MANT_DIG != 53
#error "This code needs IEEE 754's float and double. If double has 32 bits, as on AVR, remake it with --dtype float32 --arithmetic float32."
#endif

// Conversions between integers must wrap, and >> must keep the sign, as in gcc, clang and MSVC.
// int may have 16 bits.

// The stated error needs an fma that rounds once: the processor's, glibc's or Apple's. That of
// newlib, picolibc, avr-libc, uClibc, musl or Windows may not, so the instruction takes its place.
#if (!defined(__GLIBC__) || defined(__UCLIBC__)) && !defined(__APPLE__) && !defined(CFGEN_TRUST_FMA)
#if defined(__FP_FAST_FMA) && !defined(__clang__)
#undef fma
#define fma __builtin_fma
#elif defined(__clang__) && (defined(__FMA__) || (defined(__ARM_FEATURE_FMA) && (__ARM_FP & 8)) || \
    (defined(__riscv_flen) && __riscv_flen >= 64)) // its builtin may call the library, to set errno
double tan_approx_llvm_fma(double, double, double) __asm__("llvm.fma.f64");
#undef fma
#define fma tan_approx_llvm_fma
#elif !defined(_MSC_VER) || !(defined(__AVX2__) || defined(_M_ARM64))
#error "This library's fma may round twice, which voids the stated error. Compile for a processor with a double fma instruction, remake this file with --arithmetic float32 or without --fma, or define CFGEN_TRUST_FMA if the fma that you link rounds once."
#endif
#endif

static inline float tan_approx_to_float(int32_t value)
{
    float result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline double tan_approx_to_double(int64_t value)
{
    double result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int32_t tan_approx_float_bits(float value)
{
    int32_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int64_t tan_approx_double_bits(double value)
{
    int64_t result;
    memcpy(&result, &value, sizeof result);
    return result;
}

static inline int tan_approx_is_rare(float x)
{
    const float limit = 65536.0f;

    // tan(x) = sign(x)*tan(a), where a = |x|
    const float a = fabsf(x);
    // tan(a) = tan(r) for even k and -1/tan(r) for odd k, where a = k*pi/2 + r
    return limit < a;
}

#ifdef __GNUC__
__attribute__((noinline))
#endif
static float tan_approx_rare(float x)
{
    const double grid0 = 0x1.8p+54; // 2.7021597764222976e+16
    const double grid1 = 6.0;
    const double grid2 = 0x1.8p-50; // 1.3322676295501878e-15
    const double far_shifter = 0x1.8p+52; // 6755399441055744.0
    const double unit = 0x1.921fb54442d18p+0; // 1.5707963267948966
    const double unit_lo = 0x1.1a62633145c07p-54; // 6.123233995736766e-17
    const double p1 = 1.0;
    const double p3 = -0x1.885bdb5088006p-4; // -0.09579072637325234
    const double q0 = 1.0;
    const double q2 = -0x1.b76c6f71af66p-2; // -0.4291245854509267
    const double q4 = 0x1.3e44d4d2b26dbp-7; // 0.009712795178887948
    static const double turns0[112] = {
        0x1.45f4p-37, 0x1.45f4p-36, 0x1.45f3p-35,
        0x1.45f3p-34, 0x1.45f3p-33, 0x1.45f3p-32,
        0x1.45f3p-31, 0x1.45f308p-30, 0x1.45f308p-29,
        0x1.45f306p-28, 0x1.45f307p-27, 0x1.45f307p-26,
        0x1.45f306cp-25, 0x1.45f306ep-24, 0x1.45f306ep-23,
        0x1.45f306ep-22, 0x1.45f306dcp-21, 0x1.45f306dcp-20,
        0x1.45f306ddp-19, 0x1.45f306dc8p-18, 0x1.45f306dc8p-17,
        0x1.45f306dcap-16, 0x1.45f306dcap-15, 0x1.45f306dcap-14,
        0x1.45f306dc9cp-13, 0x1.45f306dc9cp-12, 0x1.45f306dc9dp-11,
        0x1.45f306dc9c8p-10, 0x1.45f306dc9c8p-9, 0x1.45f306dc9c8p-8,
        0x1.45f306dc9c9p-7, 0x1.45f306dc9c88p-6, 0x1.45f306dc9c88p-5,
        0x1.45f306dc9c88p-4, 0x1.45f306dc9c88p-3, 0x1.45f306dc9c88p-2,
        0x1.45f306dc9c884p-1, -0x1.7419f246c6efcp-1, 0x1.17cc1b727220cp-1,
        -0x1.d067c91b1bbecp-1, 0x1.7cc1b727220bp-3, 0x1.7cc1b727220a8p-2,
        0x1.7cc1b727220a8p-1, -0x1.067c91b1bbeacp-1, 0x1.f306dc9c882a4p-1,
        -0x1.9f246c6efab4p-5, -0x1.9f246c6efab6p-4, -0x1.9f246c6efab6p-3,
        -0x1.9f246c6efab58p-2, -0x1.9f246c6efab58p-1, 0x1.836e4e44152ap-2,
        0x1.836e4e44152ap-1, -0x1.f246c6efab58p-2, -0x1.f246c6efab58p-1,
        0x1.b727220a95p-5, 0x1.b727220a94fep-4, 0x1.b727220a94fep-3,
        0x1.b727220a94fep-2, 0x1.b727220a94fep-1, -0x1.236377d5ac078p-2,
        -0x1.236377d5ac07cp-1, 0x1.b9391054a7f08p-1, -0x1.1b1bbead603d8p-2,
        -0x1.1b1bbead603d8p-1, 0x1.c9c882a53f85p-1, -0x1.b1bbead603d9p-3,
        -0x1.b1bbead603d88p-2, -0x1.b1bbead603d8cp-1, 0x1.391054a7f09d8p-2,
        0x1.391054a7f09d4p-1, -0x1.8ddf56b01ec54p-1, 0x1.c882a53f84ebp-2,
        0x1.c882a53f84ebp-1, -0x1.bbead603d8a8p-3, -0x1.bbead603d8a8p-2,
        -0x1.bbead603d8a84p-1, 0x1.1054a7f09d5f8p-2, 0x1.1054a7f09d5f4p-1,
        -0x1.df56b01ec5418p-1, 0x1.054a7f09d5f4p-3, 0x1.054a7f09d5f48p-2,
        0x1.054a7f09d5f48p-1, -0x1.f56b01ec5417p-1, 0x1.529fc2757d2p-5,
        0x1.529fc2757d2p-4, 0x1.529fc2757d1fp-3, 0x1.529fc2757d1f8p-2,
        0x1.529fc2757d1f4p-1, -0x1.5ac07b1505c14p-1, 0x1.4a7f09d5f47d4p-1,
        -0x1.6b01ec5417058p-1, 0x1.29fc2757d1f54p-1, -0x1.ac07b1505c158p-1,
        0x1.4fe13abe8fa98p-2, 0x1.4fe13abe8fa9cp-1, -0x1.603d8a82e0accp-1,
        0x1.3f84eafa3ea68p-1, -0x1.80f62a0b82b2cp-1, 0x1.fc2757d1f535p-2,
        0x1.fc2757d1f534cp-1, -0x1.ec541705659p-7, -0x1.ec541705659p-6,
        -0x1.ec541705659p-5, -0x1.ec5417056592p-4, -0x1.ec5417056591p-3,
        -0x1.ec5417056591p-2, -0x1.ec5417056591p-1, 0x1.3abe8fa9a6eep-4,
        0x1.3abe8fa9a6eep-3, 0x1.3abe8fa9a6eep-2, 0x1.3abe8fa9a6eep-1,
        -0x1.8a82e0acb224p-1,
    };
    static const double turns1[112] = {
        -0x1.f246c6efab58p-54, -0x1.f246c6efab58p-53, 0x1.b727220a95p-57,
        0x1.b727220a94fep-56, 0x1.b727220a94fep-55, 0x1.b727220a94fep-54,
        0x1.b727220a94fep-53, -0x1.236377d5ac078p-54, -0x1.236377d5ac07cp-53,
        0x1.b9391054a7f08p-53, -0x1.1b1bbead603d8p-54, -0x1.1b1bbead603d8p-53,
        0x1.c9c882a53f85p-53, -0x1.b1bbead603d9p-55, -0x1.b1bbead603d88p-54,
        -0x1.b1bbead603d8cp-53, 0x1.391054a7f09d8p-54, 0x1.391054a7f09d4p-53,
        -0x1.8ddf56b01ec54p-53, 0x1.c882a53f84ebp-54, 0x1.c882a53f84ebp-53,
        -0x1.bbead603d8a8p-55, -0x1.bbead603d8a8p-54, -0x1.bbead603d8a84p-53,
        0x1.1054a7f09d5f8p-54, 0x1.1054a7f09d5f4p-53, -0x1.df56b01ec5418p-53,
        0x1.054a7f09d5f4p-55, 0x1.054a7f09d5f48p-54, 0x1.054a7f09d5f48p-53,
        -0x1.f56b01ec5417p-53, 0x1.529fc2757d2p-57, 0x1.529fc2757d2p-56,
        0x1.529fc2757d1fp-55, 0x1.529fc2757d1f8p-54, 0x1.529fc2757d1f4p-53,
        -0x1.5ac07b1505c14p-53, 0x1.4a7f09d5f47d4p-53, -0x1.6b01ec5417058p-53,
        0x1.29fc2757d1f54p-53, -0x1.ac07b1505c158p-53, 0x1.4fe13abe8fa98p-54,
        0x1.4fe13abe8fa9cp-53, -0x1.603d8a82e0accp-53, 0x1.3f84eafa3ea68p-53,
        -0x1.80f62a0b82b2cp-53, 0x1.fc2757d1f535p-54, 0x1.fc2757d1f534cp-53,
        -0x1.ec541705659p-59, -0x1.ec541705659p-58, -0x1.ec541705659p-57,
        -0x1.ec5417056592p-56, -0x1.ec5417056591p-55, -0x1.ec5417056591p-54,
        -0x1.ec5417056591p-53, 0x1.3abe8fa9a6eep-56, 0x1.3abe8fa9a6eep-55,
        0x1.3abe8fa9a6eep-54, 0x1.3abe8fa9a6eep-53, -0x1.8a82e0acb224p-53,
        0x1.d5f47d4d377p-54, 0x1.d5f47d4d37704p-53, -0x1.505c1596447ep-55,
        -0x1.505c1596447e8p-54, -0x1.505c1596447e4p-53, 0x1.5f47d4d377038p-53,
        -0x1.4170565911f94p-53, 0x1.7d1f534ddc0dcp-53, -0x1.05c1596447e48p-53,
        0x1.f47d4d377036cp-53, -0x1.70565911f924p-57, -0x1.70565911f924p-56,
        -0x1.70565911f925p-55, -0x1.70565911f925p-54, -0x1.70565911f925p-53,
        0x1.1f534ddc0db64p-53, -0x1.c1596447e493cp-53, 0x1.f534ddc0db63p-55,
        0x1.f534ddc0db628p-54, 0x1.f534ddc0db628p-53, -0x1.596447e493acp-57,
        -0x1.596447e493aep-56, -0x1.596447e493adp-55, -0x1.596447e493ad8p-54,
        -0x1.596447e493ad4p-53, 0x1.4d377036d8a58p-53, -0x1.65911f924eb54p-53,
        0x1.34ddc0db62958p-53, -0x1.96447e493ad4cp-53, 0x1.a6ee06db14adp-54,
        0x1.a6ee06db14accp-53, -0x1.6447e493ad4dp-54, -0x1.6447e493ad4ccp-53,
        0x1.377036d8a5664p-53, -0x1.911f924eb5338p-53, 0x1.bb81b6c52b328p-54,
        0x1.bb81b6c52b328p-53, -0x1.11f924eb5336p-54, -0x1.11f924eb5336p-53,
        0x1.dc0db6295993cp-53, -0x1.1f924eb53362p-55, -0x1.1f924eb53362p-54,
        -0x1.1f924eb53361cp-53, 0x1.c0db6295993c4p-53, -0x1.f924eb53361ep-55,
        -0x1.f924eb53361ep-54, -0x1.f924eb53361ep-53, 0x1.b6c52b327888p-58,
        0x1.b6c52b327888p-57, 0x1.b6c52b327888p-56, 0x1.b6c52b327887p-55,
        0x1.b6c52b327887p-54,
    };
    static const double turns2[112] = {
        -0x1.ec5417056591p-107, -0x1.ec5417056591p-106, -0x1.ec5417056591p-105,
        0x1.3abe8fa9a6eep-108, 0x1.3abe8fa9a6eep-107, 0x1.3abe8fa9a6eep-106,
        0x1.3abe8fa9a6eep-105, -0x1.8a82e0acb224p-105, 0x1.d5f47d4d377p-106,
        0x1.d5f47d4d37704p-105, -0x1.505c1596447ep-107, -0x1.505c1596447e8p-106,
        -0x1.505c1596447e4p-105, 0x1.5f47d4d377038p-105, -0x1.4170565911f94p-105,
        0x1.7d1f534ddc0dcp-105, -0x1.05c1596447e48p-105, 0x1.f47d4d377036cp-105,
        -0x1.70565911f924p-109, -0x1.70565911f924p-108, -0x1.70565911f925p-107,
        -0x1.70565911f925p-106, -0x1.70565911f925p-105, 0x1.1f534ddc0db64p-105,
        -0x1.c1596447e493cp-105, 0x1.f534ddc0db63p-107, 0x1.f534ddc0db628p-106,
        0x1.f534ddc0db628p-105, -0x1.596447e493acp-109, -0x1.596447e493aep-108,
        -0x1.596447e493adp-107, -0x1.596447e493ad8p-106, -0x1.596447e493ad4p-105,
        0x1.4d377036d8a58p-105, -0x1.65911f924eb54p-105, 0x1.34ddc0db62958p-105,
        -0x1.96447e493ad4cp-105, 0x1.a6ee06db14adp-106, 0x1.a6ee06db14accp-105,
        -0x1.6447e493ad4dp-106, -0x1.6447e493ad4ccp-105, 0x1.377036d8a5664p-105,
        -0x1.911f924eb5338p-105, 0x1.bb81b6c52b328p-106, 0x1.bb81b6c52b328p-105,
        -0x1.11f924eb5336p-106, -0x1.11f924eb5336p-105, 0x1.dc0db6295993cp-105,
        -0x1.1f924eb53362p-107, -0x1.1f924eb53362p-106, -0x1.1f924eb53361cp-105,
        0x1.c0db6295993c4p-105, -0x1.f924eb53361ep-107, -0x1.f924eb53361ep-106,
        -0x1.f924eb53361ep-105, 0x1.b6c52b327888p-110, 0x1.b6c52b327888p-109,
        0x1.b6c52b327888p-108, 0x1.b6c52b327887p-107, 0x1.b6c52b327887p-106,
        0x1.b6c52b3278874p-105, -0x1.24eb53361de38p-106, -0x1.24eb53361de38p-105,
        0x1.b6295993c439p-105, -0x1.275a99b0ef1cp-106, -0x1.275a99b0ef1cp-105,
        0x1.b14acc9e21c84p-105, -0x1.3ad4cd8778df8p-106, -0x1.3ad4cd8778df8p-105,
        0x1.8a5664f10e41p-105, -0x1.d6a66c3bc6fcp-106, -0x1.d6a66c3bc6fcp-105,
        0x1.4acc9e21c821p-107, 0x1.4acc9e21c821p-106, 0x1.4acc9e21c821p-105,
        -0x1.6a66c3bc6fbep-105, 0x1.2b3278872084p-105, -0x1.a99b0ef1bef8p-105,
        0x1.5993c439042p-106, 0x1.5993c439042p-105, -0x1.4cd8778df7c04p-105,
        0x1.664f10e4107f8p-105, -0x1.3361de37df00cp-105, 0x1.993c439041fe4p-105,
        -0x1.9b0ef1bef8068p-106, -0x1.9b0ef1bef806cp-105, 0x1.93c439041fe5p-106,
        0x1.93c439041fe5p-105, -0x1.b0ef1bef806b8p-106, -0x1.b0ef1bef806bcp-105,
        0x1.3c439041fe518p-106, 0x1.3c439041fe518p-105, -0x1.8778df7c035d4p-105,
        0x1.e21c820ff28bp-106, 0x1.e21c820ff28bp-105, -0x1.de37df00d74ep-108,
        -0x1.de37df00d74ep-107, -0x1.de37df00d74ep-106, -0x1.de37df00d74e4p-105,
        0x1.0e4107f9458fp-107, 0x1.0e4107f9458e8p-106, 0x1.0e4107f9458ecp-105,
        -0x1.e37df00d74e2cp-105, 0x1.c820ff28b1d6p-108, 0x1.c820ff28b1d6p-107,
        0x1.c820ff28b1d6p-106, 0x1.c820ff28b1d6p-105, -0x1.bef806ba7151p-107,
        -0x1.bef806ba71508p-106, -0x1.bef806ba71508p-105, 0x1.041fe5163abep-106,
        0x1.041fe5163abep-105,
    };
    static const double turns3[112] = {
        -0x1.f924eb53361ep-159, -0x1.f924eb53361ep-158, -0x1.f924eb53361ep-157,
        0x1.b6c52b327888p-162, 0x1.b6c52b327888p-161, 0x1.b6c52b327888p-160,
        0x1.b6c52b327887p-159, 0x1.b6c52b327887p-158, 0x1.b6c52b3278874p-157,
        -0x1.24eb53361de38p-158, -0x1.24eb53361de38p-157, 0x1.b6295993c439p-157,
        -0x1.275a99b0ef1cp-158, -0x1.275a99b0ef1cp-157, 0x1.b14acc9e21c84p-157,
        -0x1.3ad4cd8778df8p-158, -0x1.3ad4cd8778df8p-157, 0x1.8a5664f10e41p-157,
        -0x1.d6a66c3bc6fcp-158, -0x1.d6a66c3bc6fcp-157, 0x1.4acc9e21c821p-159,
        0x1.4acc9e21c821p-158, 0x1.4acc9e21c821p-157, -0x1.6a66c3bc6fbep-157,
        0x1.2b3278872084p-157, -0x1.a99b0ef1bef8p-157, 0x1.5993c439042p-158,
        0x1.5993c439042p-157, -0x1.4cd8778df7c04p-157, 0x1.664f10e4107f8p-157,
        -0x1.3361de37df00cp-157, 0x1.993c439041fe4p-157, -0x1.9b0ef1bef8068p-158,
        -0x1.9b0ef1bef806cp-157, 0x1.93c439041fe5p-158, 0x1.93c439041fe5p-157,
        -0x1.b0ef1bef806b8p-158, -0x1.b0ef1bef806bcp-157, 0x1.3c439041fe518p-158,
        0x1.3c439041fe518p-157, -0x1.8778df7c035d4p-157, 0x1.e21c820ff28bp-158,
        0x1.e21c820ff28bp-157, -0x1.de37df00d74ep-160, -0x1.de37df00d74ep-159,
        -0x1.de37df00d74ep-158, -0x1.de37df00d74e4p-157, 0x1.0e4107f9458fp-159,
        0x1.0e4107f9458e8p-158, 0x1.0e4107f9458ecp-157, -0x1.e37df00d74e2cp-157,
        0x1.c820ff28b1d6p-160, 0x1.c820ff28b1d6p-159, 0x1.c820ff28b1d6p-158,
        0x1.c820ff28b1d6p-157, -0x1.bef806ba7151p-159, -0x1.bef806ba71508p-158,
        -0x1.bef806ba71508p-157, 0x1.041fe5163abep-158, 0x1.041fe5163abep-157,
        -0x1.f7c035d38a844p-157, 0x1.07f9458eaf7cp-161, 0x1.07f9458eaf7ap-160,
        0x1.07f9458eaf7bp-159, 0x1.07f9458eaf7bp-158, 0x1.07f9458eaf7bp-157,
        -0x1.f00d74e2a10a4p-157, 0x1.fe5163abdebcp-161, 0x1.fe5163abdebcp-160,
        0x1.fe5163abdebcp-159, 0x1.fe5163abdebcp-158, 0x1.fe5163abdebbcp-157,
        -0x1.ae9c5421444p-164, -0x1.ae9c5421444p-163, -0x1.ae9c54214438p-162,
        -0x1.ae9c5421443cp-161, -0x1.ae9c5421443ap-160, -0x1.ae9c5421443bp-159,
        -0x1.ae9c5421443a8p-158, -0x1.ae9c5421443a8p-157, 0x1.458eaf7aef158p-158,
        0x1.458eaf7aef158p-157, -0x1.74e2a10a21d5p-157, 0x1.163abdebbc56p-157,
        -0x1.d38a84288753cp-157, 0x1.63abdebbc562p-159, 0x1.63abdebbc5618p-158,
        0x1.63abdebbc561cp-157, -0x1.38a84288753c8p-157, 0x1.8eaf7aef1586cp-157,
        -0x1.c5421443a9e48p-158, -0x1.c5421443a9e48p-157, 0x1.d5ef5de2b0dcp-159,
        0x1.d5ef5de2b0db8p-158, 0x1.d5ef5de2b0db8p-157, -0x1.508510ea7923p-159,
        -0x1.508510ea79238p-158, -0x1.508510ea79238p-157, 0x1.5ef5de2b0db94p-157,
        -0x1.421443a9e48dcp-157, 0x1.7bd778ac36e48p-157, -0x1.08510ea79237p-157,
        0x1.ef5de2b0db924p-157, -0x1.0a21d4f246dcp-160, -0x1.0a21d4f246ddp-159,
        -0x1.0a21d4f246dc8p-158, -0x1.0a21d4f246dc8p-157, 0x1.ebbc561b7247p-157,
        -0x1.443a9e48db92p-160, -0x1.443a9e48db92p-159, -0x1.443a9e48db92p-158,
        -0x1.443a9e48db91cp-157,
    };

    // tan(x) = sign(x)*tan(a), where a = |x|
    const float a = fabsf(x);
    const double far = (double)a;
    int64_t field = tan_approx_double_bits(far) >> 52;
    field = field > 1039 ? field : 1039;
    field = field < 1150 ? field : 1150;
    // The argument is m*2^e, for an integer m below 2^53
    const double m = far * tan_approx_to_double((int64_t)((uint64_t)(2098 - field) << 52));
    // Its entries add up to 2^e/unit, modulo 2
    const int64_t row = field - 1039;
    const double entry = turns0[row];
    const double entry_1 = turns1[row];
    const double entry_2 = turns2[row];
    const double entry_3 = turns3[row];
    double upper = fma(m, entry, grid0) - grid0;
    // The product is upper + lower
    const double lower = fma(m, entry, -upper);
    upper = fma(m, entry_1, grid1) - grid1;
    // The product is upper + lower
    const double lower_1 = fma(m, entry_1, -upper);
    const double upper_1 = fma(m, entry_2, grid2) - grid2;
    // The product is upper + lower
    const double lower_2 = fma(m, entry_2, -upper_1);
    // The first upper is even. These sums are exact
    const double turns = lower + upper;
    const double fine = lower_1 + upper_1;
    const double far_z = turns + far_shifter;
    const double coarse = turns - (far_z - far_shifter);
    const double u = coarse + fine;
    double u_lo = (coarse - u) + fine;
    u_lo = u_lo + fma(m, entry_3, lower_2);
    // Adding 0 keeps compilers from fusing this product into a later sum
    const double angle = fma(u, unit, 0.0);
    double angle_lo = fma(u, unit, -angle);
    angle_lo = fma(u_lo, unit, fma(u, unit_lo, angle_lo));
    const double far_r = angle + angle_lo;
    const double z = far_z;
    const double r = far_r;
    // tan(r) ~ a rational function of type (3, 4), for r in [0, 0.792969]
    const double r2 = r * r;
    double p = fma(r2, p3, p1);
    p = r * p;
    double q = fma(r2, q4, q2);
    q = fma(r2, q, q0);
    const double tangent = p / q;
    const double inverse = 1.0 / tangent;
    const int64_t mask = (tan_approx_double_bits(z) & 1) == 1 ? -1 : 0;
    const int64_t y_bits = tan_approx_double_bits(tangent);
    const float y = (float)tan_approx_to_double(y_bits ^ ((y_bits ^ tan_approx_double_bits(-inverse)) & mask));
    return tan_approx_to_float(tan_approx_float_bits(y) ^ (tan_approx_float_bits(x) & INT32_MIN));
}

#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline float tan_approx_usual(float x)
{
    const double shifter = 0x1.8p+52; // 6755399441055744.0
    const double inverse_pi = 0x1.45f306dc9c883p-1; // 0.6366197723675814
    const double pi0 = -0x1.921fb54442d18p+0; // -1.5707963267948966
    const double pi1 = -0x1.1a62633145c07p-54; // -6.123233995736766e-17
    const double p1 = 1.0;
    const double p3 = -0x1.885bdb5088006p-4; // -0.09579072637325234
    const double q0 = 1.0;
    const double q2 = -0x1.b76c6f71af66p-2; // -0.4291245854509267
    const double q4 = 0x1.3e44d4d2b26dbp-7; // 0.009712795178887948

    // tan(x) = sign(x)*tan(a), where a = |x|
    const float a = fabsf(x);
    const double w = (double)a;
    // The sum rounds k to an integer
    const double z = fma(w, inverse_pi, shifter);
    const double k = z - shifter;
    const double rest = fma(k, pi0, w);
    const double r = fma(k, pi1, rest);
    // tan(r) ~ a rational function of type (3, 4), for r in [0, 0.792969]
    const double r2 = r * r;
    double p = fma(r2, p3, p1);
    p = r * p;
    double q = fma(r2, q4, q2);
    q = fma(r2, q, q0);
    const double tangent = p / q;
    const double inverse = 1.0 / tangent;
    const int64_t mask = (tan_approx_double_bits(z) & 1) == 1 ? -1 : 0;
    const int64_t y_bits = tan_approx_double_bits(tangent);
    const float y = (float)tan_approx_to_double(y_bits ^ ((y_bits ^ tan_approx_double_bits(-inverse)) & mask));
    return tan_approx_to_float(tan_approx_float_bits(y) ^ (tan_approx_float_bits(x) & INT32_MIN));
}

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline float tan_approx_core(float x)
{
    if (tan_approx_is_rare(x))
        return tan_approx_rare(x);
    return tan_approx_usual(x);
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
__attribute__((target("fma"))) static inline float tan_approx_fused(float x) { return tan_approx_core(x); }
__attribute__((noinline)) static float tan_approx_unfused(float x) { return tan_approx_core(x); }
static inline float tan_approx_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? tan_approx_fused(x) : tan_approx_unfused(x);
}
#else
static inline float tan_approx_chosen(float x) { return tan_approx_core(x); }
#endif

#ifdef __cplusplus
extern "C" {
#endif

float tan_approx(float x);
void tan_approx_array(const float *x, float *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline)) // or the caller's arithmetic could be fused with the kernel's
#endif
float tan_approx(float x)
{
    return tan_approx_chosen(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// At -O2, gcc vectorises only a loop whose length is a multiple of the vector's.
#ifdef __GNUC__
__attribute__((always_inline))
#endif
static inline void tan_approx_loop(const float *x, float *y, size_t n)
{
    while (n >= 16) { // in blocks, so that a rare argument slows only its own
        const size_t size = (n < 256 ? n : 256) & ~(size_t)15;
        int has_rare = 0;
        for (size_t i = 0; i < size; i++)
            has_rare |= tan_approx_is_rare(x[i]);
        if (has_rare) {
            for (size_t i = 0; i < size; i++)
                y[i] = tan_approx_core(x[i]);
        } else {
#if defined(__clang__) && !defined(CFGEN_PLAIN)
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__) && !defined(CFGEN_PLAIN)
#pragma GCC ivdep
#endif
            for (size_t i = 0; i < size; i++)
                y[i] = tan_approx_usual(x[i]);
        }
        x += size;
        y += size;
        n -= size;
    }
    for (size_t i = 0; i < n; i++)
        y[i] = tan_approx_core(x[i]);
}

#ifdef CFGEN_X86_64
__attribute__((target("avx512dq,avx512vl,fma")))
static void tan_approx_avx512(const float *x, float *y, size_t n)
{
    tan_approx_loop(x, y, n);
}

__attribute__((target("avx2,fma")))
static void tan_approx_avx2(const float *x, float *y, size_t n)
{
    tan_approx_loop(x, y, n);
}
#endif

// y[i] = tan_approx(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void tan_approx_array(const float *x, float *y, size_t n)
{
#ifdef CFGEN_X86_64
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("fma")) {
        tan_approx_avx512(x, y, n);
        return;
    }
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        tan_approx_avx2(x, y, n);
        return;
    }
#endif
    tan_approx_loop(x, y, n);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
