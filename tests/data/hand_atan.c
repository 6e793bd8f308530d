/* atan(x) for every x.
 *
 * Above 7/16, atan(a) = atan(c) + atan((a - c)/(1 + a*c)) for c = 1/2, 1, 3/2 or infinity.
 */

#include <math.h>

static const double atan_hi[] = {
    0.4636476090008061, 0.7853981633974483, 0.982793723247329, 1.5707963267948966,
};
static const double atan_lo[] = {
    2.2698777452961687e-17, 3.061616997868383e-17, 1.3903311031230998e-17, 6.123233995736766e-17,
};
static const double T[] = {
    0.33333333333332921,  -0.19999999999873674,  0.14285714272261774,  -0.11111110395076439,
    0.090908868759196723, -0.07691872246544465,  0.066610341849392934, -0.058333244079664122,
    0.049759167782389702, -0.036510344821949758, 0.016265590070827635,
};

/* t - atan(t), for |t| <= 7/16 */
static double shortfall(double t)
{
    const double z = t * t, w = z * z;
    const double even = z * (T[0] + w * (T[2] + w * (T[4] + w * (T[6] + w * (T[8] + w * T[10])))));
    const double odd = w * (T[1] + w * (T[3] + w * (T[5] + w * (T[7] + w * T[9]))));
    return t * (even + odd);
}

double hand_atan(double x)
{
    const double a = fabs(x);
    double t;
    int id;

    if (a < 0x1p-27)
        return x;
    if (a < 7.0 / 16)
        return x - shortfall(x);
    if (a >= 0x1p66)
        return copysign(atan_hi[3], x);
    if (a < 0.6875) {
        id = 0;
        t = (2 * a - 1) / (2 + a);
    } else if (a < 1.1875) {
        id = 1;
        t = (a - 1) / (a + 1);
    } else if (a < 2.4375) {
        id = 2;
        t = (a - 1.5) / (1 + 1.5 * a);
    } else {
        id = 3;
        t = -1 / a;
    }
    return copysign(atan_hi[id] - ((shortfall(t) - atan_lo[id]) - t), x);
}
