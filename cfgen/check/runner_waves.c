// Part of runner_sweep.c: a function with many waves, from the formula of reference_waves.py.

enum { MOST_WAVES = 6, MOST_STEPS = 512, DEEPEST = 24, SLICE = 256 };

enum code {
    PUSH_X, PUSH_NUMBER, PUSH_SINE, PUSH_COSINE,
    DO_POWER, DO_NEG, DO_ABS, DO_SQRT, DO_EXP, DO_LOG, DO_LOG1P, DO_ATAN, DO_TANH,
    DO_ADD, DO_SUB, DO_MUL, DO_DIV, DO_POW, DO_MIN, DO_MAX
};

// Steps on a stack. The constant of a step is a number, a whole power, or the index of a wave.
struct formula {
    int64_t length, waves, code[MOST_STEPS];
    double constant[MOST_STEPS];
};

// An angle for each wave. It is in turns, with 128 bits after the point, the high word first.
struct turns {
    uint64_t of[MOST_WAVES][2];
};

// The next SLICE values of one wave. The phase is moved on.
static void wave(uint64_t phase[2], const uint64_t step[2], double *restrict sine, double *restrict cosine)
{
    static uint64_t highs[SLICE], lows[SLICE];
    uint64_t high = phase[0], low = phase[1];
    for (int i = 0; i < SLICE; i++) {
        highs[i] = high, lows[i] = low;
        low += step[1];
        high += step[0] + (low < step[1]);
    }
    phase[0] = high, phase[1] = low;
    for (int i = 0; i < SLICE; i++) {
        const uint64_t nearest = (highs[i] + ((uint64_t)1 << 61)) >> 62;
        const double rest = (int64_t)(highs[i] - (nearest << 62)) + (int64_t)(lows[i] >> 1) * 0x1p-63;
        const double angle = rest * 0x1.921fb54442d18p-62, square = angle * angle;
        double odd = 1, even = 1; // Taylor's series, to 2^-49 for an angle up to pi/4
#pragma GCC unroll 7
        for (int k = 7; k > 0; k--) {
            odd = 1 - odd * square * (1.0 / (2 * k * (2 * k + 1)));
            even = 1 - even * square * (1.0 / (2 * k * (2 * k - 1)));
        }
        odd *= angle;
        const int64_t quarter = (int64_t)nearest;
        sine[i] = (1 - (quarter & 2)) * (quarter & 1 ? even : odd);
        cosine[i] = (1 - (quarter & 2)) * (quarter & 1 ? -odd : even);
    }
}

#define EACH(value) for (int i = 0; i < SLICE; i++) a[i] = (value)

static void raise_to(double *restrict a, int64_t power)
{
    static double base[SLICE];
    memcpy(base, a, sizeof base);
    for (power--; power; power >>= 1) {
        if (power & 1)
            EACH(a[i] * base[i]);
        for (int i = 0; i < SLICE; i++)
            base[i] *= base[i];
    }
}

// The result takes the place of a. Only an operation with two operands reads b.
static void operate(enum code code, double constant, double *restrict a, const double *restrict b)
{
    switch (code) {
    case DO_POWER: raise_to(a, (int64_t)constant); break;
    case DO_NEG: EACH(-a[i]); break;
    case DO_ABS: EACH(fabs(a[i])); break;
    case DO_SQRT: EACH(sqrt(a[i])); break;
    case DO_EXP: EACH(exp(a[i])); break;
    case DO_LOG: EACH(log(a[i])); break;
    case DO_LOG1P: EACH(log1p(a[i])); break;
    case DO_ATAN: EACH(atan(a[i])); break;
    case DO_TANH: EACH(tanh(a[i])); break;
    case DO_ADD: EACH(a[i] + b[i]); break;
    case DO_SUB: EACH(a[i] - b[i]); break;
    case DO_MUL: EACH(a[i] * b[i]); break;
    case DO_DIV: EACH(a[i] / b[i]); break;
    case DO_POW: EACH(pow(a[i], b[i])); break;
    case DO_MIN: EACH(a[i] < b[i] ? a[i] : b[i]); break;
    case DO_MAX: EACH(a[i] > b[i] ? a[i] : b[i]); break;
    default: break;
    }
}

// The function at the next SLICE arguments. The phases are moved on.
static void by_formula(const struct formula *formula, struct turns *phase, const struct turns *step,
                       const float *x, double *f)
{
    static double stack[DEEPEST + 1][SLICE], sines[MOST_WAVES][SLICE], cosines[MOST_WAVES][SLICE];
    for (int k = 0; k < formula->waves; k++)
        wave(phase->of[k], step->of[k], sines[k], cosines[k]);
    int top = -1;
    for (int k = 0; k < formula->length; k++) {
        const enum code code = (enum code)formula->code[k];
        const double constant = formula->constant[k];
        top += (code <= PUSH_COSINE) - (code >= DO_ADD);
        double *a = stack[top];
        if (code == PUSH_X)
            EACH(x[i]);
        else if (code == PUSH_NUMBER)
            EACH(constant);
        else if (code <= PUSH_COSINE)
            memcpy(a, (code == PUSH_SINE ? sines : cosines)[(int)constant], sizeof stack[0]);
        else
            operate(code, constant, a, stack[top + 1]);
    }
    memcpy(f, stack[0], sizeof stack[0]);
}

#undef EACH
