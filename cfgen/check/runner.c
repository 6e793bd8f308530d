// Runs the function behind cfgen_scalar and cfgen_array. Data passes through files, so the code
// under test may print what it likes.
//
//   runner values IN OUT   the scalar results for the inputs, then the array results
//   runner times IN OUT    nanoseconds for an element of the array form, and for a dependent call
//   runner sweep IN OUT    for each cell of float32 inputs, where the two errors are largest
//
// If CFGEN_IN_PLACE is 1, the array form is also run with y = x, and those results come third.
// With CFGEN_PIPED, a sweep reads the results from standard input instead.

#define _POSIX_C_SOURCE 200809L
#include <fenv.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef CFGEN_TYPE number;

#ifdef CFGEN_PIPED
static void cfgen_array(const number *x, number *y, size_t n)
{
    (void)x;
    if (fread(y, sizeof *y, n, stdin) != n)
        exit(3);
}
#define cfgen_scalar cfgen_array
#define cfgen_chain(x, y, n, zero) cfgen_array(x, y, n)
#else
void cfgen_scalar(const number *x, number *y, size_t n);
void cfgen_array(const number *x, number *y, size_t n);
void cfgen_chain(const number *x, number *y, size_t n, const number *zero);
#endif

static void values(const number *x, size_t n, FILE *out)
{
    number *y = malloc(n * sizeof *y);
    cfgen_scalar(x, y, n);
    fwrite(y, sizeof *y, n, out);
    memset(y, 0xff, n * sizeof *y); // NaNs, in case the array form skips an element
    cfgen_array(x, y, n);
    fwrite(y, sizeof *y, n, out);
    if (CFGEN_IN_PLACE) {
        memcpy(y, x, n * sizeof *y);
        cfgen_array(y, y, n);
        fwrite(y, sizeof *y, n, out);
    }
    free(y);
}

enum { TERMS = 10, BLOCK = 2048, INDEX_BITS = 22 };
enum measure { ABSOLUTE, RELATIVE, WEIGHTED };

enum wave { NO_WAVE, ONE, SINE, COSINE };

// At most 2^INDEX_BITS inputs with consecutive bit patterns, and Taylor polynomials for them.
// Or f is top/bottom, at an angle that starts at `phase` and gains `step` from one to the next.
// Both are in turns, with 128 bits after the point, the high word first.
struct cell {
    int64_t first, count, measure;
    double centre, scale, least, most, f[TERMS], weight[TERMS];
    int64_t top, bottom;
    uint64_t phase[2], step[2];
};

static inline double horner(const double *c, double t)
{
    double sum = c[TERMS - 1];
    for (int k = TERMS - 2; k >= 0; k--)
        sum = sum * t + c[k];
    return sum;
}

// The next n values of such a cell. The phase is moved on.
static void waves(const struct cell *cell, uint64_t phase[2], double *f, int64_t n)
{
    static double angle[BLOCK];
    static int64_t quarter[BLOCK];
    for (int64_t i = 0; i < n; i++) {
        const uint64_t nearest = (phase[0] + ((uint64_t)1 << 61)) >> 62;
        const double rest = (int64_t)(phase[0] - (nearest << 62)) + (int64_t)(phase[1] >> 1) * 0x1p-63;
        angle[i] = rest * 0x1.921fb54442d18p-62, quarter[i] = nearest;
        phase[1] += cell->step[1];
        phase[0] += cell->step[0] + (phase[1] < cell->step[1]);
    }
    for (int64_t i = 0; i < n; i++) {
        const double square = angle[i] * angle[i];
        double odd = 1, even = 1; // Taylor's series, to 2^-49 for an angle up to pi/4
#pragma GCC unroll 7
        for (int k = 7; k > 0; k--) {
            odd = 1 - odd * square * (1.0 / (2 * k * (2 * k + 1)));
            even = 1 - even * square * (1.0 / (2 * k * (2 * k - 1)));
        }
        odd *= angle[i];
        const double sine = (1 - (quarter[i] & 2)) * (quarter[i] & 1 ? even : odd);
        const double cosine = (1 - (quarter[i] & 2)) * (quarter[i] & 1 ? -odd : even);
        const double top = cell->top == SINE ? sine : cell->top == COSINE ? cosine : 1;
        f[i] = top / (cell->bottom == SINE ? sine : cell->bottom == COSINE ? cosine : 1);
    }
}

static inline double clamp(double value, double low, double high)
{
    value = value < low ? low : value;
    return value > high ? high : value;
}

static inline int64_t bits_of(double value)
{
    int64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

// Errors are compared as integers, which puts NaN above all, with the input's index in the last bits.
static inline void compare(const struct cell *cell, enum measure measure, const float *x, const float *y,
                           const double *known, int64_t start, int64_t n, int64_t worst[2])
{
    const struct cell c = *cell;
    const int64_t keep = INT64_MAX >> INDEX_BITS << INDEX_BITS;
    int64_t worst_error = worst[0], worst_ulps = worst[1];
    for (int64_t i = 0; i < n; i++) {
        const double t = (x[i] - c.centre) * c.scale, f = clamp(known ? known[i] : horner(c.f, t), -0x1p128, 0x1p128);
        const double miss = clamp(y[i], -0x1p128, 0x1p128) - f;
        const double size = clamp(clamp(fabs(f), c.least, c.most), 0x1p-126, 0x1.fffffep127);
        const int64_t inverse_bits = ((int64_t)(2046 + 23) << 52) - (bits_of(size) >> 52 << 52);
        double inverse_ulp;
        memcpy(&inverse_ulp, &inverse_bits, sizeof inverse_ulp);
        const double divisor = measure == RELATIVE ? size : clamp(fabs(horner(c.weight, t)), 0x1p-126, INFINITY);
        const int64_t error = (bits_of(measure == ABSOLUTE ? miss : miss / divisor) & keep) | (start + i);
        const int64_t ulps = (bits_of(miss * inverse_ulp) & keep) | (start + i);
        worst_error = error > worst_error ? error : worst_error;
        worst_ulps = ulps > worst_ulps ? ulps : worst_ulps;
    }
    worst[0] = worst_error, worst[1] = worst_ulps;
}

static void sweep(const struct cell *cells, size_t count, FILE *out)
{
    static float x[BLOCK], y[3][BLOCK];
    static double known[BLOCK];
    for (const struct cell *cell = cells; cell < cells + count; cell++) {
        int64_t worst[2] = {0, 0};
        uint64_t phase[2] = {cell->phase[0], cell->phase[1]};
        for (int64_t start = 0; start < cell->count; start += BLOCK) {
            const int64_t n = cell->count - start < BLOCK ? cell->count - start : BLOCK;
            const uint32_t first = (uint32_t)(cell->first + start);
            for (uint32_t i = 0; i < (uint32_t)n; i++)
                memcpy(&x[i], &(uint32_t){first + i}, sizeof(float));
            cfgen_array((const number *)x, (number *)y[0], n);
            int forms = 1; // those that agree with the first to the bit are left out
#ifndef CFGEN_PIPED
            cfgen_scalar((const number *)x, (number *)y[forms], n);
            forms += memcmp(y[0], y[forms], n * sizeof(float)) != 0;
#endif
            if (CFGEN_IN_PLACE) {
                memcpy(y[forms], x, n * sizeof(float));
                cfgen_array((const number *)y[forms], (number *)y[forms], n);
                forms += memcmp(y[0], y[forms], n * sizeof(float)) != 0;
            }
            fenv_t theirs; // the user's flags may flush subnormals, which would hide their errors
            fegetenv(&theirs);
            fesetenv(FE_DFL_ENV);
            if (cell->top != NO_WAVE)
                waves(cell, phase, known, n);
            for (int form = 0; form < forms; form++) {
                if (cell->top != NO_WAVE && cell->measure == ABSOLUTE)
                    compare(cell, ABSOLUTE, x, y[form], known, start, n, worst);
                else if (cell->top != NO_WAVE)
                    compare(cell, RELATIVE, x, y[form], known, start, n, worst);
                else if (cell->measure == ABSOLUTE)
                    compare(cell, ABSOLUTE, x, y[form], NULL, start, n, worst);
                else if (cell->measure == RELATIVE)
                    compare(cell, RELATIVE, x, y[form], NULL, start, n, worst);
                else
                    compare(cell, WEIGHTED, x, y[form], NULL, start, n, worst);
            }
            fesetenv(&theirs);
        }
        fwrite(worst, sizeof worst, 1, out);
        fflush(out); // the file's length shows the progress
    }
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1e9 + time.tv_nsec;
}

// The least of many rounds, on arrays that stay in the cache.
static void times(const number *inputs, size_t n, FILE *out)
{
    enum { ROUNDS = 60, PASSES = 20, LINE = 64 };
    void *store = NULL;
    if (posix_memalign(&store, LINE, 2 * n * sizeof(number) + 17 * LINE))
        exit(2);
    number *x = memcpy(store, inputs, n * sizeof(number)), *y = x + n + 17 * LINE / sizeof(number);
    const number zero = 0;
    double best[2] = {INFINITY, INFINITY};
    for (int round = 0; round < ROUNDS; round++) {
        const double start = now();
        for (int pass = 0; pass < PASSES; pass++)
            cfgen_array(x, y, n);
        const double middle = now();
        cfgen_chain(x, y, n, &zero);
        best[0] = fmin(best[0], (middle - start) / PASSES / n);
        best[1] = fmin(best[1], (now() - middle) / n);
    }
    fwrite(best, sizeof best, 1, out);
    free(store);
}

int main(int argc, char **argv)
{
    FILE *in = argc == 4 ? fopen(argv[2], "rb") : NULL, *out = in ? fopen(argv[3], "wb") : NULL;
    if (!out || fseek(in, 0, SEEK_END))
        return 2;
    const size_t size = (size_t)ftell(in);
    void *data = malloc(size + 1);
    rewind(in);
    if (!data || fread(data, 1, size, in) != size)
        return 2;
    if (!strcmp(argv[1], "values"))
        values(data, size / sizeof(number), out);
    else if (!strcmp(argv[1], "times"))
        times(data, size / sizeof(number), out);
    else
        sweep(data, size / sizeof(struct cell), out);
    free(data);
    return fclose(in) || fclose(out) ? 2 : 0;
}
