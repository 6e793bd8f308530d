// Part of runner.c: calls on arrays that lie between guard pages, to catch stray reads and writes.

enum { LONGEST = 70 }; // of the short arrays, as in forms.py
enum placement { AT_END, UNALIGNED, AT_START, PLACEMENTS };

// Pages for one array, with a guard page on each side. Between calls they hold only `filler`.
struct region {
    unsigned char *start, filler;
    size_t size;
};

static struct region arguments, results;
static size_t page;

static void map(struct region *region, size_t bytes, unsigned char filler)
{
    region->size = (bytes / page + 1) * page;
    unsigned char *all = mmap(NULL, region->size + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (all == MAP_FAILED || mprotect(all + page, region->size, PROT_READ | PROT_WRITE))
        exit(2);
    region->filler = filler;
    region->start = memset(all + page, filler, region->size);
}

// The fillers differ, so that a stray result shows even where f(x) = x.
static void map_both(size_t n)
{
    page = (size_t)sysconf(_SC_PAGESIZE);
    map(&arguments, n * sizeof(number), 0xe5);
    map(&results, n * sizeof(outcome), 0x5a);
}

// Both the length and the offset are in bytes.
static void *place(const struct region *region, size_t length, enum placement placement, size_t offset)
{
    if (placement == AT_END)
        return region->start + region->size - length;
    return region->start + (placement == UNALIGNED ? offset : 0);
}

// Wipes the array, and tells whether anything else in its region was changed.
static int was_overrun(const struct region *region, void *array, size_t length)
{
    memset(array, region->filler, length);
    return region->start[0] != region->filler || memcmp(region->start, region->start + 1, region->size - 1);
}

static int is_in_page(const void *address, const unsigned char *first)
{
    return (uintptr_t)address - (uintptr_t)first < page;
}

static void on_signal(int signal_number, siginfo_t *info, void *context)
{
    (void)context;
    if (page && (signal_number == SIGSEGV || signal_number == SIGBUS)) {
        if (is_in_page(info->si_addr, arguments.start + arguments.size))
            fail("past-x", 0);
        if (is_in_page(info->si_addr, arguments.start - page))
            fail("before-x", 0);
        if (is_in_page(info->si_addr, results.start + results.size))
            fail("past-y", 0);
        if (is_in_page(info->si_addr, results.start - page))
            fail("before-y", 0);
    }
    fail("signal", signal_number);
}

static void catch_signals(void)
{
    static const int fatal[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP, SIGABRT};
    struct sigaction action;
    memset(&action, 0, sizeof action);
    action.sa_sigaction = on_signal;
    action.sa_flags = SA_SIGINFO;
    for (size_t k = 0; k < sizeof fatal / sizeof *fatal; k++)
        sigaction(fatal[k], &action, NULL);
}

// One call, whose results are written out.
static void guarded_call(int form, int in_place, const number *inputs, size_t n, enum placement placement,
                         FILE *out)
{
    // An odd offset is no multiple of a vector's length. Those of x and y vary apart.
    outcome *y = place(&results, n * sizeof *y, placement, (1 + 2 * (n % 7)) * sizeof *y);
    number *x = in_place ? (number *)y : place(&arguments, n * sizeof *x, placement, (1 + 2 * (n % 8)) * sizeof *x);
    memset(y, 0xff, n * sizeof *y); // NaNs, in case an element is skipped
    memcpy(x, inputs, n * sizeof *x);
    call(form, x, y, n);
    fwrite(y, sizeof *y, n, out);
    // Only an array form promises to leave x alone: a Fortran function may change its argument.
    if (CFGEN_HAS_ARRAY && form != SCALAR && !in_place && memcmp(x, inputs, n * sizeof *x))
        fail("changed-x", 0);
    if (was_overrun(&results, y, n * sizeof *y) || (!in_place && was_overrun(&arguments, x, n * sizeof *x)))
        fail("overrun", 0);
}

static int ways(int form)
{
    return CFGEN_IN_PLACE && form != SCALAR ? 2 : 1;
}

// All inputs as one array.
static void whole(int form, const number *inputs, size_t n, FILE *out)
{
    map_both(n);
    for (int in_place = 0; in_place < ways(form); in_place++)
        guarded_call(form, in_place, inputs, n, AT_END, out);
}

// The inputs in rounds, each of which has every length up to LONGEST, and the next placement.
static void short_arrays(int form, const number *inputs, size_t count, FILE *out)
{
    map_both(2 * LONGEST);
    for (int in_place = 0; in_place < ways(form); in_place++) {
        size_t done = 0;
        for (int round = 0; done < count; round++) {
            for (size_t n = 0; n <= LONGEST && done + n <= count; n++) {
                guarded_call(form, in_place, inputs + done, n, round % PLACEMENTS, out);
                done += n;
            }
        }
    }
}
