"""Fortran 2008."""

from typing import TYPE_CHECKING

from cfgen.languages.language import Language, Shell

if TYPE_CHECKING:
    from cfgen.languages.listing import Listing
    from cfgen.languages.toolchain import Job, Objects
    from cfgen.program.ops import Program

_WORDS = """abs achar acos acosh adjustl adjustr aimag aint all allocated alog alog10 amax1
amin1 amod anint any asin asinh associated atan atan2 atanh bessel_j0 bessel_j1 bessel_jn
bessel_y0 bessel_y1 bessel_yn bge bgt bit_size ble blt btest cabs ccos ceiling cexp char clog
cmplx conjg cos cosh count cpu_time cshift csin csqrt dabs dacos dasin datan datan2 date_and_time
dble dcos dcosh dexp digits dim dint dlog dlog10 dmax1 dmin1 dmod dnint dot_product dprod dshiftl
dshiftr dsign dsin dsinh dsqrt dtan dtanh eoshift epsilon erf erfc erfc_scaled exp exponent
findloc float floor fraction gamma huge hypot iabs iachar iall iand iany ibclr ibits ibset ichar
idim idint idnint ieor ifix index int ior iparity ishft ishftc isign kind lbound leadz len
len_trim lge lgt lle llt log log10 log_gamma logical maskl maskr matmul max maxexponent maxloc
maxval merge merge_bits min minexponent minloc minval mod modulo move_alloc mvbits nearest
new_line nint norm2 not null pack parity popcnt poppar precision present product radix
random_number random_seed range rank real repeat reshape rrspacing scale scan selected_int_kind
selected_real_kind set_exponent shape shifta shiftl shiftr sign sin sinh size sngl spacing spread
sqrt storage_size sum system_clock tan tanh tiny trailz transfer transpose trim ubound unpack
verify real32 real64 int32 int64 c_float c_double c_fma32 c_fma64 iso_fortran_env iso_c_binding
call case character complex contains data do else end function if implicit integer interface
module print private program public read result return select stop subroutine then type use
where write x y i""".split()


class _Fortran(Language):
    name = "fortran"
    title = "Fortran"
    synonyms = ("f90",)
    template = "kernel.f90.j2"
    suffixes = (".f90", ".f95", ".f03", ".f08")
    has_halves = False

    def clash(self, name: str) -> str | None:
        if name.lower() in _WORDS:
            return "a Fortran intrinsic or keyword, or a variable of the emitted code"
        return None

    def listing(self, program: "Program", name: str) -> "Listing":
        from cfgen.languages.fortran.listing import FortranListing

        return FortranListing(program, name)

    def plumbing(self, program: "Program", name: str, shell: Shell) -> dict[str, object]:
        signature = shell.signature
        kinds = signature and {
            "argument": signature.argument.storage,
            "result": signature.result.storage,
        }
        return {"small": kinds}

    def prepare(self, job: "Job") -> "Objects":
        from cfgen.languages.fortran.driver import prepare

        return prepare(job)


FORTRAN = _Fortran()
