"""C99 that is also C++17."""

import re
from typing import TYPE_CHECKING

from cfgen.languages.language import Language, Shell

if TYPE_CHECKING:
    from cfgen.languages.listing import Listing
    from cfgen.languages.toolchain import Job, Objects
    from cfgen.program.ops import Program

_WORDS = """alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t
char16_t char32_t class compl concept const const_cast consteval constexpr constinit continue
co_await co_return co_yield decltype default delete do double dynamic_cast else enum explicit
export extern false float for friend goto if inline int long mutable namespace new noexcept not
not_eq nullptr operator or or_eq private protected public register reinterpret_cast requires
restrict return short signed sizeof static static_assert static_cast struct switch template this
thread_local throw true try typedef typeid typename typeof union unsigned using virtual void
volatile wchar_t while xor xor_eq main std linux unix complex imaginary I NULL offsetof NAN
INFINITY HUGE_VAL HUGE_VALF HUGE_VALL errno signgam math_errhandling fpclassify isfinite isinf
isnan isnormal signbit isgreater isgreaterequal isless islessequal islessgreater isunordered abs
labs llabs div exit free malloc calloc realloc rand random printf puts time index rindex bcmp
bcopy bzero ffs basename memcpy memmove memset memcmp memchr strlen strcmp strcpy strcat strchr
strstr strtok strdup""".split()
_MATH = """acos asin atan atan2 cos sin tan acosh asinh atanh cosh sinh tanh exp exp2 exp10 expm1
frexp ilogb ldexp log log10 log1p log2 logb modf scalb scalbn scalbln cbrt fabs hypot pow pow10
sqrt erf erfc lgamma tgamma gamma ceil floor nearbyint rint lrint llrint round roundeven lround
llround trunc fmod remainder remquo copysign nan nextafter nexttoward nextup nextdown fdim fmax
fmin fma j0 j1 jn y0 y1 yn sincos drem finite significand sinpi cospi tanpi asinpi acospi atanpi
exp2m1 exp10m1 logp1 log2p1 log10p1 rsqrt rootn pown powr compoundn fadd fsub fmul fdiv cabs carg
cexp clog cpow csqrt csin ccos ctan casin cacos catan csinh ccosh ctanh casinh cacosh catanh creal
cimag conj cproj""".split()
_FAMILIES = re.compile(r"\w+_t|(?:FLT|DBL|LDBL|FP|M|U?INT\d*|SIZE|CFGEN)_\w+|\w*__\w*")
_ARGUMENTS = ("x", "y", "n", "i")


class _C(Language):
    name = "c"
    title = "C"
    dialects = ("C++",)
    template = "kernel.c.j2"
    suffixes = (".c", ".h", ".cc", ".cpp", ".cxx", ".hpp", ".cu", ".cuh")
    header_suffixes = (".h", ".hpp", ".cuh")
    has_targets = True

    def clash(self, name: str) -> str | None:
        if name in _MATH or (name[-1] in "fl" and name[:-1] in _MATH):
            return "a function of C's math library"
        if name in _WORDS or name in _ARGUMENTS or _FAMILIES.fullmatch(name):
            return "a name that C, C++ or the emitted code reserves"
        return None

    def listing(self, program: "Program", name: str) -> "Listing":
        from cfgen.languages.c.listing import CListing

        return CListing(program, name)

    def plumbing(self, program: "Program", name: str, shell: Shell) -> dict[str, object]:
        from cfgen.languages.c.shell import shell_context

        return shell_context(program, name, shell)

    def prepare(self, job: "Job") -> "Objects":
        from cfgen.languages.c.driver import prepare

        return prepare(job)


C = _C()
