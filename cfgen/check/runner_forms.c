// Part of runner.c: the forms of the function, and the note that is left if one of them fails.

enum { SCALAR, ARRAY, FIRST_COPY, FORMS = FIRST_COPY + CFGEN_COPIES }; // as in forms.py
enum { RUNNABLE = 0 }; // what cfgen_copy_state gives for a copy that may be called

#ifdef CFGEN_PIPED
static void cfgen_array(const number *x, outcome *y, size_t n)
{
    (void)x;
    if (fread(y, sizeof *y, n, stdin) != n)
        exit(3);
}
#define cfgen_scalar cfgen_array
#define cfgen_chain(x, y, n, zero) cfgen_array(x, y, n)
#else
void cfgen_scalar(const number *x, outcome *y, size_t n);
void cfgen_array(const number *x, outcome *y, size_t n);
void cfgen_chain(const number *x, outcome *y, size_t n, const number *zero);
#endif

#if CFGEN_COPIES
int cfgen_copy_state(int copy);
void cfgen_copy(int copy, const number *x, outcome *y, size_t n);
#else
#define cfgen_copy_state(copy) (!RUNNABLE)
#define cfgen_copy(copy, x, y, n) abort()
#endif

// The call that was made last.
static volatile struct {
    int form, in_place;
    size_t n;
} latest;

static void call(int form, const number *x, outcome *y, size_t n)
{
    latest.form = form;
    latest.in_place = (const void *)x == (const void *)y;
    latest.n = n;
    if (form == SCALAR)
        cfgen_scalar(x, y, n);
    else if (form == ARRAY)
        cfgen_array(x, y, n);
    else
        cfgen_copy(form - FIRST_COPY, x, y, n);
}

// Ends the process with a line that faults.py reads.
static void fail(const char *what, int signal_number)
{
    char line[128];
    const int size = snprintf(line, sizeof line, "\ncfgen-fault %d %d %lu %s %d\n", latest.form,
                              latest.in_place, (unsigned long)latest.n, what, signal_number);
    _exit(write(STDERR_FILENO, line, (size_t)size) == size ? 4 : 5);
}

// A word that shows the byte order, and then the state of each copy.
static void probe(FILE *out)
{
    fwrite(&(int32_t){0x01020304}, sizeof(int32_t), 1, out);
    for (int copy = 0; copy < CFGEN_COPIES; copy++)
        fwrite(&(int32_t){cfgen_copy_state(copy)}, sizeof(int32_t), 1, out);
}
