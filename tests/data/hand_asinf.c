/* asin(x) on [-1, 1] in float.
 *
 * asin(s) = s + s*R(s^2) up to 1/2. Above, asin(a) = pi/2 - 2*asin(sqrt((1 - a)/2)), in double.
 */

#include <math.h>

static const double half_pi = 1.5707963267948966;
static const float
    P0 = 0.16666585852255797,
    P1 = -0.042752733643905506,
    P2 = -0.0086623076503931536,
    Q1 = -0.70668709662791163;

static float ratio(float z)
{
    return z * (P0 + z * (P1 + z * P2)) / (1 + z * Q1);
}

float hand_asinf(float x)
{
    float a = fabsf(x), z;
    double s;

    if (a < 0x1p-12f)
        return x;
    if (a < 0.5f)
        return x + x * ratio(x * x);
    z = (1 - a) * 0.5f;
    s = sqrt(z);
    return copysign(half_pi - 2 * (s + s * ratio(z)), x);
}
