"""Where a compiler may give a name another meaning than the reader does, there is no bound."""

from pathlib import Path

import pytest

from cfgen import InputError
from cfgen.reader.read import read_program
from tests import compilers

CHOICE = """#if defined(CFGEN_X86_64) && !defined(__FMA__)
__attribute__((target("fma"))) static inline float k_fused(float x) { return k_core(x); }
__attribute__((noinline)) static float k_unfused(float x) { return k_core(x); }
static inline float k_chosen(float x)
{
    return __builtin_cpu_supports("fma") ? k_fused(x) : k_unfused(x);
}
#else
static inline float k_chosen(float x) { return k_core(x); }
#endif
"""
IDENTITY = "float f(float x) { return x; }\n"


def array_form(code):
    return f"""#ifdef __clang__
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpass-failed"
#endif
{code}
#ifdef __clang__
#pragma clang diagnostic pop
#endif
"""


FALSE_PROGRAMS = {
    "a helper with a library's name": (
        "static float exp2f(float n) { return 1.0f + n; }\n"
        "float f(float x) { return x * exp2f(0.5f) / 1.5f; }\n",
        "f.c",
        "clang -O2",
    ),
    "an overload in the array form": (
        "static double k_core(double x) { return x; }\n"
        "static inline float k_chosen(float x);\n"
        "float f(float x) { return k_chosen(x); }\n"
        + array_form("static float k_core(float x) { return 1000.0f; }\nvoid k_array(void) { }")
        + CHOICE,
        "f.h",
        "g++ -xc++",
    ),
    "an overload in a branch that is dropped": (
        "static float k_core(float x) { return 1000.0f; }\n"
        "static double k_unfused(double x) { return x; }\n"
        + CHOICE
        + "float f(float x) { return k_unfused(x); }\n",
        "f.h",
        "g++ -xc++ -DCFGEN_X86_64 -D__attribute__(a)= -D__builtin_cpu_supports(a)=0",
    ),
}


@pytest.mark.parametrize("case", FALSE_PROGRAMS)
def test_a_program_that_only_reads_as_the_identity_is_refused(case, cli, tmp_path):
    source, name, command = FALSE_PROGRAMS[case]
    Path(name).write_text(source)
    Path("main.c").write_text(f'#include "{name}"\nint main(void) {{ return f(1.5f) == 1.5f; }}')
    cc, *flags = command.split()
    compilers.call(compilers.tool(cc), *flags, "main.c", cwd=tmp_path)
    compilers.call("./a.out", cwd=tmp_path)
    claim = "--symbol f --dtype float32 --function x --interval 1 2 --ulp 4"
    status, _, err = cli(f"prove {name} {claim}")
    assert (status, f"{name}, line" in err) == (2, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            IDENTITY
            + array_form(
                'void k_array(void) { float f(float) __attribute__((target("fpmath=387"))); }'
            ),
            "__attribute__",
        ),
        (IDENTITY + array_form('void k_array(void) { R"(" /* )"; } int hidden; /* */ }'), "string"),
        (
            "static double k_g(double x) { return x; }\n"
            + IDENTITY
            + array_form("static float k_g(float x) { return 1; }\nvoid k_array(void) { }"),
            "k_g is also defined",
        ),
        (IDENTITY + '#pragma pop_macro("fma")\nstatic const int late = 1;', "after"),
        ("void *memset(void *to, int c, unsigned long n) { return to; }\n" + IDENTITY, "library"),
        ("static float lerp(float x) { return x; } float f(float x) { return lerp(x); }", "rename"),
    ],
)
def test_what_is_skipped_cannot_reach_what_is_read(text, cause):
    with pytest.raises(InputError, match=cause):
        read_program(text, "f", "f.h")


def test_a_file_may_define_the_library_s_own_functions():
    text = "float cosf(float x) { return 1; }\nfloat sinf(float x) { return x; }"
    assert len(read_program(text, "sinf", "f.c").ops) == 1


@pytest.mark.parametrize(
    "body",
    [
        "static const float c = k; return c;",
        "const float j = k; static const float c = 1 / j; return c;",
        "const float t[1] = {k}; static const float c[1] = {t[0]}; return c[0];",
        "float a = 1.01f; static const float c = a*a; return c;",
    ],
)
def test_a_static_that_c_plus_plus_sets_in_the_first_call_is_refused(body):
    source = f"static float g(float k) {{ {body} }}\nfloat f(float x) {{ return x*g(2) + g(4); }}"
    with pytest.raises(InputError, match="first call"):
        read_program(source, "f", Path("f.h"))
