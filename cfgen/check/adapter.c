// Gives any C function the entry points that runner.c calls. The file under test is included
// ahead of this one, and the CFGEN_ macros say what to call.

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif
void cfgen_scalar(const CFGEN_TYPE *x, CFGEN_TYPE *y, size_t n);
void cfgen_array(const CFGEN_TYPE *x, CFGEN_TYPE *y, size_t n);
void cfgen_chain(const CFGEN_TYPE *x, CFGEN_TYPE *y, size_t n, const CFGEN_TYPE *zero);
#ifdef __cplusplus
}
#endif

// The size is negative, and the name shows in the error, if the function returns another type.
typedef char cfgen_wrong_dtype[sizeof(CFGEN_SYMBOL(*(CFGEN_TYPE *)0)) == sizeof(CFGEN_TYPE) ? 1 : -1];

static CFGEN_TYPE cfgen_call(CFGEN_TYPE x)
{
    return CFGEN_SYMBOL(x);
}

void cfgen_scalar(const CFGEN_TYPE *x, CFGEN_TYPE *y, size_t n)
{
    CFGEN_TYPE (*volatile opaque)(CFGEN_TYPE) = cfgen_call; // a real call, never vectorised
    CFGEN_TYPE (*call)(CFGEN_TYPE) = opaque;
    size_t i;
    for (i = 0; i < n; i++)
        y[i] = call(x[i]);
}

void cfgen_array(const CFGEN_TYPE *x, CFGEN_TYPE *y, size_t n)
{
#ifdef CFGEN_ARRAY
    CFGEN_ARRAY(x, y, n);
#else
    size_t i;
    for (i = 0; i < n; i++)
        y[i] = CFGEN_SYMBOL(x[i]);
#endif
}

// Each argument waits for the result before it.
void cfgen_chain(const CFGEN_TYPE *x, CFGEN_TYPE *y, size_t n, const CFGEN_TYPE *zero)
{
    const CFGEN_TYPE nothing = *zero;
    CFGEN_TYPE result = nothing;
    size_t i;
    for (i = 0; i < n; i++)
        result = CFGEN_SYMBOL(x[i] + nothing * result);
    y[0] = result;
}
