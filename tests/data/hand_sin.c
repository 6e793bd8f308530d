/* sin(x) on [-pi/4, pi/4], as x + x^3 * P(x^2). */

#include <stdint.h>
#include <string.h>

static const double
    S1 = -1.666666666666663e-01,
    S2 = 8.3333333333221182e-03,
    S3 = -1.9841269829589539e-04,
    S4 = 2.7557313621385684e-06,
    S5 = -2.5050747762851199e-08,
    S6 = 1.5896230157269042e-10;

static int32_t high_word(double x)
{
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return (int32_t)(bits >> 32);
}

double hand_sin(double x)
{
    double z, v, r;

    if ((high_word(x) & 0x7fffffff) < 0x3e400000) /* |x| < 2^-27 */
        return x;
    z = x * x;
    v = z * x;
    r = S2 + z * (S3 + z * (S4 + z * (S5 + z * S6)));
    return x + v * (S1 + z * r);
}
