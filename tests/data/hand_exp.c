/* exp(x) for every x.
 *
 * With x = k*log(2) + r and c = r - (r*coth(r/2) - 2), exp(r) = 1 + r + r*c/(2 - c).
 */

#include <math.h>
#include <stdint.h>

typedef union {
    double value;
    uint64_t bits;
} shape;

static const double halves[2] = {0.5, -0.5};
static const double
    ln2_hi = 0x1.62e42feep-1, /* short, so that k * ln2_hi is exact */
    ln2_lo = 1.9082149292705877e-10,
    inv_ln2 = 1.4426950408889634,
    P1 = 1.6666666666666602e-01,
    P2 = -2.7777777777013611e-03,
    P3 = 6.6137563209315333e-05,
    P4 = -1.6533901667729608e-06,
    P5 = 4.1381167729155503e-08;

static double power_of_two(int k)
{
    shape result;
    result.bits = (uint64_t)(k + 1023) << 52;
    return result.value;
}

double hand_exp(double x)
{
    double hi = x, lo = 0, r, z, c, y;
    int k = 0;

    if (x != x)
        return x;
    if (x > 710)
        return HUGE_VAL;
    if (x < -746)
        return 0;
    if (fabs(x) < 0x1p-28)
        return 1 + x;
    if (fabs(x) > 0.3466) {
        k = (int)(x * inv_ln2 + halves[x < 0]);
        hi = x - k * ln2_hi;
        lo = k * ln2_lo;
    }
    r = hi - lo;
    z = r * r;
    c = r - z * (P1 + z * (P2 + z * (P3 + z * (P4 + z * P5))));
    y = 1 - ((lo - r * c / (2 - c)) - hi);
    if (k < -1021)
        return y * power_of_two(k + 1000) * 0x1p-1000;
    if (k > 1023)
        return y * power_of_two(k - 1) * 2;
    return y * power_of_two(k);
}
