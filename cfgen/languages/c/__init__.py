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
volatile wchar_t while xor xor_eq
typeof_unqual main std linux unix i386 AVR complex imaginary""".split()
_FAMILIES = re.compile(r"CFGEN_\w+|\w*__\w*")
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
        from cfgen.reader.library_names import is_declared, is_library_function

        if is_library_function(name, in_cpp=False):
            return "a function of C's library"
        if is_declared(name):
            return "a name in C's standard headers"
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
