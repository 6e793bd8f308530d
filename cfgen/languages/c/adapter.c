// Gives any C function the entry points that runner.c calls. The file under test is included
// ahead of this one, and the CFGEN_ macros say what to call. No local name may hide it.

#include <stddef.h>
#ifdef CFGEN_SMALL
#include <stdint.h>
#include <string.h>
#endif

#ifdef __cplusplus
extern "C" {
#endif
void cfgen_scalar(const CFGEN_TYPE *x, CFGEN_RESULT *y, size_t n);
void cfgen_array(const CFGEN_TYPE *x, CFGEN_RESULT *y, size_t n);
void cfgen_chain(const CFGEN_TYPE *x, CFGEN_RESULT *y, size_t n, const CFGEN_TYPE *cfgen_zero);
int cfgen_copy_state(int cfgen_wanted);
void cfgen_copy(int cfgen_wanted, const CFGEN_TYPE *x, CFGEN_RESULT *y, size_t n);
#ifdef __cplusplus
}
#endif

// The size is negative, and the name shows in the error, if the function returns another type.
typedef char cfgen_wrong_dtype[sizeof(CFGEN_SYMBOL(*(CFGEN_TYPE *)0)) == sizeof(CFGEN_RESULT) ? 1 : -1];

static CFGEN_RESULT cfgen_call(CFGEN_TYPE x)
{
    return CFGEN_SYMBOL(x);
}

void cfgen_scalar(const CFGEN_TYPE *x, CFGEN_RESULT *y, size_t n)
{
    CFGEN_RESULT (*volatile cfgen_opaque)(CFGEN_TYPE) = cfgen_call; // a real call, never vectorised
    CFGEN_RESULT (*cfgen_known)(CFGEN_TYPE) = cfgen_opaque;
    size_t i;
    for (i = 0; i < n; i++)
        y[i] = cfgen_known(x[i]);
}

void cfgen_array(const CFGEN_TYPE *x, CFGEN_RESULT *y, size_t n)
{
#ifdef CFGEN_ARRAY
    CFGEN_ARRAY(x, y, n);
#else
    size_t i;
    for (i = 0; i < n; i++)
        y[i] = CFGEN_SYMBOL(x[i]);
#endif
}

#ifdef CFGEN_HAS_COPIES
// driver.py writes cfgen_copies.h. It has CFGEN_COPY(number, function, whether the processor can
// run it) for each copy of the array form, under the condition on which the file compiles that copy.

enum { CFGEN_RUNNABLE, CFGEN_UNSUPPORTED, CFGEN_LEFT_OUT, CFGEN_SWITCHED_OFF }; // as in check/forms.py

int cfgen_copy_state(int cfgen_wanted)
{
#define CFGEN_COPY(number, function, is_supported) \
    if (cfgen_wanted == number)                    \
        return is_supported ? CFGEN_RUNNABLE : CFGEN_UNSUPPORTED;
#include "cfgen_copies.h"
#undef CFGEN_COPY
    (void)cfgen_wanted;
#ifdef CFGEN_PLAIN
    return CFGEN_SWITCHED_OFF;
#else
    return CFGEN_LEFT_OUT;
#endif
}

void cfgen_copy(int cfgen_wanted, const CFGEN_TYPE *x, CFGEN_RESULT *y, size_t n)
{
#define CFGEN_COPY(number, function, is_supported) \
    if (cfgen_wanted == number)                    \
        function(x, y, n);
#include "cfgen_copies.h"
#undef CFGEN_COPY
    (void)cfgen_wanted, (void)x, (void)y, (void)n;
}
#endif

// Each argument waits for the result before it.
void cfgen_chain(const CFGEN_TYPE *x, CFGEN_RESULT *y, size_t n, const CFGEN_TYPE *cfgen_zero)
{
    size_t i;
#ifdef CFGEN_SMALL // by a byte of the result, as arithmetic on these types may take longer than the kernel
    CFGEN_RESULT cfgen_result = 0;
    unsigned char cfgen_nothing, cfgen_byte;
    memcpy(&cfgen_nothing, cfgen_zero, 1);
    for (i = 0; i < n; i++) {
        memcpy(&cfgen_byte, &cfgen_result, 1);
        cfgen_result = CFGEN_SYMBOL(x[i + (cfgen_byte & cfgen_nothing)]);
    }
#else
    const CFGEN_TYPE cfgen_nothing = *cfgen_zero;
    CFGEN_TYPE cfgen_result = cfgen_nothing;
    for (i = 0; i < n; i++)
        cfgen_result = CFGEN_SYMBOL(x[i] + cfgen_nothing * cfgen_result);
#endif
    y[0] = cfgen_result;
}
