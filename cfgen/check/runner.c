// Runs the function behind an adapter's entry points. Data passes through files, so the code under
// test may print what it likes.
//
//   runner probe IN OUT        which copies of the array form can be run
//   runner whole IN OUT FORM   one form's results for the inputs, taken as one array
//   runner short IN OUT FORM   the same, with the inputs cut into arrays of every short length
//   runner times IN OUT        nanoseconds for an element of the array form, and for a dependent call
//   runner sweep IN OUT        for each cell of float32 inputs, where the two errors are largest
//   runner count IN OUT        the results of all forms for consecutive integers, without repeats
//
// If CFGEN_IN_PLACE is 1, an array form is also run with y = x, and those results come second.
// CFGEN_HAS_ARRAY says whether the array form is the file's own, and CFGEN_COPIES counts its copies.
// With CFGEN_PIPED, a sweep reads the results from standard input instead.

#define _DEFAULT_SOURCE // POSIX, and MAP_ANONYMOUS
#define _DARWIN_C_SOURCE
#include <fenv.h>
#include <math.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

typedef CFGEN_TYPE number;
typedef CFGEN_RESULT outcome;

#include "runner_forms.c"

#include "runner_arrays.c"

#include "runner_sweep.c"

#include "runner_count.c"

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
    const size_t y_start = (n * sizeof(number) / LINE + 17) * LINE;
    if (posix_memalign(&store, LINE, y_start + n * sizeof(outcome)))
        exit(2);
    number *x = memcpy(store, inputs, n * sizeof(number));
    outcome *y = (outcome *)((char *)store + y_start);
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
    FILE *in = argc >= 4 ? fopen(argv[2], "rb") : NULL, *out = in ? fopen(argv[3], "wb") : NULL;
    if (!out || fseek(in, 0, SEEK_END))
        return 2;
    const size_t size = (size_t)ftell(in);
    void *data = malloc(size + 1);
    rewind(in);
    if (!data || fread(data, 1, size, in) != size)
        return 2;
    const int form = argc > 4 ? atoi(argv[4]) : ARRAY;
    if (strcmp(argv[1], "times"))
        catch_signals();
    if (!strcmp(argv[1], "probe"))
        probe(out);
    else if (!strcmp(argv[1], "whole"))
        whole(form, data, size / sizeof(number), out);
    else if (!strcmp(argv[1], "short"))
        short_arrays(form, data, size / sizeof(number), out);
    else if (!strcmp(argv[1], "count"))
        count_through(data, out);
    else if (!strcmp(argv[1], "times"))
        times(data, size / sizeof(number), out);
    else
        sweep(data, size, out);
    free(data);
    return fclose(in) || fclose(out) ? 2 : 0;
}
