// Part of runner.c: consecutive integers, as the arguments of a kernel in fixed point.

enum { COUNTED = 1 << 15 }; // arguments in a block, as in executable.py

// Runs a form into lists[count]. Returns the new count, which leaves out a repeat of an earlier list.
static int32_t add_list(outcome lists[][COUNTED], int32_t count, int form, int in_place, const number *x, size_t n)
{
    outcome *y = lists[count];
    if (in_place)
        memcpy(y, x, n * sizeof *x);
    else
        memset(y, 0x5a, n * sizeof *y); // in case an element is skipped
    call(form, in_place ? (const number *)y : x, y, n);
    for (int k = 0; k < count; k++)
        if (!memcmp(lists[k], y, n * sizeof *y))
            return count;
    return count + 1;
}

// From range[0] up to but not including range[1]. For each block it writes how many different lists
// of results the forms gave, and those lists.
static void count_through(const int64_t range[2], FILE *out)
{
    static number x[COUNTED];
    static outcome lists[2 * FORMS][COUNTED];
    for (int64_t first = range[0]; first < range[1]; first += COUNTED) {
        const size_t n = range[1] - first < COUNTED ? (size_t)(range[1] - first) : COUNTED;
        for (size_t i = 0; i < n; i++)
            x[i] = (number)(first + (int64_t)i);
        int32_t count = add_list(lists, 0, SCALAR, 0, x, n);
        for (int form = FORMS - 1; form > SCALAR; form--) // the array form calls a copy, so it is last
            if (form == ARRAY || cfgen_copy_state(form - FIRST_COPY) == RUNNABLE)
                for (int in_place = 0; in_place < ways(form); in_place++)
                    count = add_list(lists, count, form, in_place, x, n);
        fwrite(&count, sizeof count, 1, out);
        for (int k = 0; k < count; k++)
            fwrite(lists[k], sizeof(outcome), n, out);
    }
}
