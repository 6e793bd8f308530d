// Part of runner.c: every float32 of some cells, against the reference of reference_cells.py.

#include "runner_waves.c"

enum { TERMS = 10, BLOCK = 2048, INDEX_BITS = 22 };
enum measure { ABSOLUTE, RELATIVE, WEIGHTED };

// At most 2^INDEX_BITS inputs with consecutive bit patterns, and Taylor polynomials for them.
// Or f is from the formula, whose angles start at `phase` and gain `step` from one input to the next.
struct cell {
    int64_t first, count, measure;
    double centre, scale, least, most, f[TERMS], weight[TERMS];
    int64_t has_waves;
    struct turns phase, step;
};

static inline double horner(const double *c, double t)
{
    double sum = c[TERMS - 1];
    for (int k = TERMS - 2; k >= 0; k--)
        sum = sum * t + c[k];
    return sum;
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

// What is written for a cell, as in exhaustive.py. Each pair is for the error, and for the ulps.
struct record {
    int64_t worst[2];
    float result[2];
    int32_t form[2], in_place[2];
};

// The results of one form for a block of inputs.
struct block {
    float y[BLOCK];
    int form, in_place;
};

// Runs a form into blocks[count]. Returns the new count, which leaves out a repeat of earlier bits.
static int add_block(struct block *blocks, int count, int form, int in_place, const float *x, size_t n)
{
    struct block *next = &blocks[count];
    next->form = form;
    next->in_place = in_place;
    if (in_place)
        memcpy(next->y, x, n * sizeof *x);
    else
        memset(next->y, 0xff, n * sizeof *x); // NaNs, in case an element is skipped
    call(form, (const number *)(in_place ? next->y : x), (outcome *)next->y, n);
    for (int k = 0; k < count; k++)
        if (!memcmp(blocks[k].y, next->y, n * sizeof *x))
            return count;
    return count + 1;
}

// The copies come before the array form, which calls one of them, so that the copy is named.
static int run_forms(struct block *blocks, const float *x, size_t n)
{
    int count = 0;
#ifndef CFGEN_PIPED
    count = add_block(blocks, count, SCALAR, 0, x, n);
#endif
    for (int form = FIRST_COPY; form < FORMS; form++)
        if (cfgen_copy_state(form - FIRST_COPY) == RUNNABLE)
            for (int in_place = 0; in_place < ways(form); in_place++)
                count = add_block(blocks, count, form, in_place, x, n);
    for (int in_place = 0; in_place < ways(ARRAY); in_place++)
        count = add_block(blocks, count, ARRAY, in_place, x, n);
    return count;
}

static void judge(const struct cell *cell, const float *x, const struct block *block, const double *known,
                  int64_t start, int64_t n, struct record *record)
{
    int64_t worst[2] = {record->worst[0], record->worst[1]};
    if (cell->has_waves && cell->measure == ABSOLUTE)
        compare(cell, ABSOLUTE, x, block->y, known, start, n, worst);
    else if (cell->has_waves && cell->measure == RELATIVE)
        compare(cell, RELATIVE, x, block->y, known, start, n, worst);
    else if (cell->has_waves)
        compare(cell, WEIGHTED, x, block->y, known, start, n, worst);
    else if (cell->measure == ABSOLUTE)
        compare(cell, ABSOLUTE, x, block->y, NULL, start, n, worst);
    else if (cell->measure == RELATIVE)
        compare(cell, RELATIVE, x, block->y, NULL, start, n, worst);
    else
        compare(cell, WEIGHTED, x, block->y, NULL, start, n, worst);
    for (int k = 0; k < 2; k++) {
        if (worst[k] > record->worst[k]) {
            record->worst[k] = worst[k];
            record->result[k] = block->y[worst[k] % (1 << INDEX_BITS) - start];
            record->form[k] = block->form;
            record->in_place[k] = block->in_place;
        }
    }
}

// The data has `size` bytes: the formula, and then the cells.
static void sweep(const struct formula *formula, size_t size, FILE *out)
{
    const struct cell *cells = (const struct cell *)(formula + 1);
    const size_t count = (size - sizeof *formula) / sizeof *cells;
    static float x[BLOCK];
    static double known[BLOCK];
    static struct block blocks[2 * FORMS];
    for (const struct cell *cell = cells; cell < cells + count; cell++) {
        struct record record = {.worst = {-1, -1}};
        struct turns phase = cell->phase;
        for (int64_t start = 0; start < cell->count; start += BLOCK) {
            const int64_t n = cell->count - start < BLOCK ? cell->count - start : BLOCK;
            const uint32_t first = (uint32_t)(cell->first + start);
            for (uint32_t i = 0; i < (uint32_t)n; i++)
                memcpy(&x[i], &(uint32_t){first + i}, sizeof(float));
            const int distinct = run_forms(blocks, x, (size_t)n);
            fenv_t theirs; // the user's flags may flush subnormals, which would hide their errors
            fegetenv(&theirs);
            fesetenv(FE_DFL_ENV);
            for (int64_t i = 0; i < n && cell->has_waves; i += SLICE)
                by_formula(formula, &phase, &cell->step, x + i, known + i);
            for (int k = 0; k < distinct; k++)
                judge(cell, x, &blocks[k], known, start, n, &record);
            fesetenv(&theirs);
        }
        fwrite(&record, sizeof record, 1, out);
        fflush(out); // the file's length shows the progress
    }
}
