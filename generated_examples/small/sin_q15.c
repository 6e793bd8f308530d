// sin_q15(x) approximates sin(2*pi*x) on [0, 1] in q15.
// In q15, the int16 n stands for n/2^15.
// Method: reduction by a period; odd polynomial of degree 7, 32-bit products.
//
// Largest absolute error:
// - of this code as it runs: 3.052e-05 (proved)
// - of its core's coefficients in exact arithmetic: 2.582e-06 (measured);
//   this covers only the core's own interval, not the reduction or saturation
// Largest error in ulps: 1 (proved)
//
// The figures hold for every x from 0.0 to 0.999969482421875. An ulp is 2^-15.
// No operation overflows or is undefined, for any argument. For any other x
// the result is unchecked.
//
// Made by cfgen, and free of any licence condition. To remake this file:
//   cfgen build 'sin(2*pi*x)' --interval 0 1 --dtype q15 --ulp 1 --optimize size --name sin_q15 --lang c
//
// cfgen-claim
// {"format":1,"name":"sin_q15","function":"sin(2*pi*x)","interval":["0","1"],
// "error":"absolute","weight":null,"dtype":"q15","valid":["0.0",
// "0.999969482421875"],"total_error":{"value":3.05176e-05,"proved":true},
// "ulp_error":{"value":1.0,"proved":true}}
// cfgen-end 32ae2d9b
// cfgen-seal 954ea5ee1af3ddb7 f68ba6e3ed9f169e

#include <stddef.h>
#include <stdint.h>

// Conversions between integers must wrap, and >> must keep the sign, as in gcc, clang and MSVC.
// int may have 16 bits.

#ifdef __GNUC__
__attribute__((always_inline)) // however long it is, or the array loop would stay scalar
#endif
static inline int32_t sin_q15_core(int32_t x)
{
    const int32_t c7 = -1136;
    const int32_t c5 = 0x5158;
    const int32_t c3 = -42329;
    const int32_t c1 = 0x3243e;

    // f(x) = g(u), where u = 1/4 - |(x - 0.25)/1|, less whole turns
    // Whole turns have dropped out, and 2^15 is one turn
    const int32_t phase = (int32_t)((uint32_t)(x - 0x2000) << 17) >> 17;
    const int32_t sign = phase >> 31;
    // A quarter turn, less |phase|
    const int32_t u = (sign - (phase ^ sign)) + 0x2000;
    // g(u) ~ odd polynomial of degree 7, 32-bit products
    const int32_t t2 = (u * u) >> 11;
    int32_t p = c5 + ((t2 * c7) >> 15);
    p = c3 + ((t2 * p) >> 17);
    p = c1 + ((t2 * p) >> 14);
    p = (u * p) >> 12;
    // Rounded to nearest
    int32_t y = (p + 4) >> 3;
    // The result saturates
    y = y > (-32768) ? y : (-32768);
    return y < 0x7fff ? y : 0x7fff;
}

#ifdef __cplusplus
extern "C" {
#endif

int16_t sin_q15(int16_t x);
void sin_q15_array(const int16_t *x, int16_t *y, size_t n);

#ifdef __GNUC__
__attribute__((noinline))
#endif
int16_t sin_q15(int16_t x)
{
    return (int16_t)sin_q15_core(x);
}

#ifdef __clang__ // a loop that stays scalar is no fault
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

// y[i] = sin_q15(x[i]) for i < n. y may be x.
#ifdef __GNUC__
__attribute__((noinline))
#endif
void sin_q15_array(const int16_t *x, int16_t *y, size_t n)
{
    for (size_t i = 0; i < n; i++)
        y[i] = sin_q15(x[i]);
}

#ifdef __clang__
#pragma clang diagnostic pop
#endif

#ifdef __cplusplus
}
#endif
