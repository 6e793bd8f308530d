"""Which names a kernel may have in each language."""

import keyword
import re

from cfgen.errors import InputError

MAX_LENGTH = 50  # Fortran allows 63, and suffixes are added

_C_WORDS = """alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t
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
_C_MATH = """acos asin atan atan2 cos sin tan acosh asinh atanh cosh sinh tanh exp exp2 exp10 expm1
frexp ilogb ldexp log log10 log1p log2 logb modf scalb scalbn scalbln cbrt fabs hypot pow pow10
sqrt erf erfc lgamma tgamma gamma ceil floor nearbyint rint lrint llrint round roundeven lround
llround trunc fmod remainder remquo copysign nan nextafter nexttoward nextup nextdown fdim fmax
fmin fma j0 j1 jn y0 y1 yn sincos drem finite significand sinpi cospi tanpi asinpi acospi atanpi
exp2m1 exp10m1 logp1 log2p1 log10p1 rsqrt rootn pown powr compoundn fadd fsub fmul fdiv cabs carg
cexp clog cpow csqrt csin ccos ctan casin cacos catan csinh ccosh ctanh casinh cacosh catanh creal
cimag conj cproj""".split()
_C_FAMILIES = re.compile(r"\w+_t|(?:FLT|DBL|LDBL|FP|M|U?INT\d*|SIZE|CFGEN)_\w+|\w*__\w*")
_FORTRAN_WORDS = """abs achar acos acosh adjustl adjustr aimag aint all allocated alog alog10 amax1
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
_PYTHON_WORDS = (
    "np",
    "range",
    "len",
    "float",
    "complex",
    "type",
    "isinstance",
    "min",
    "slice",
    "x",
)


def require_name(name: object, lang: str | None = None) -> None:
    """Raise InputError unless `name` is an identifier, and is free in `lang` if that is given."""
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise InputError(
            f"the name {name!r} is no identifier: use a letter, then letters, digits or _"
        )
    if len(name) > MAX_LENGTH:
        raise InputError(f"the name has {len(name)} characters; the limit is {MAX_LENGTH}")
    clash = ""
    if lang == "c" and (name in _C_MATH or (name[-1] in "fl" and name[:-1] in _C_MATH)):
        clash = "a function of C's math library"
    elif lang == "c" and (
        name in _C_WORDS or _C_FAMILIES.fullmatch(name) or name in ("x", "y", "n", "i")
    ):
        clash = "a name that C, C++ or the emitted code reserves"
    elif lang == "fortran" and name.lower() in _FORTRAN_WORDS:
        clash = "a Fortran intrinsic or keyword, or a variable of the emitted code"
    elif lang == "python" and (keyword.iskeyword(name) or name in _PYTHON_WORDS):
        clash = "a Python keyword, or a name that the emitted code uses"
    if clash:
        raise InputError(
            f"the name {name!r} clashes with {clash}; try my_{name.replace('__', '_')}_fn"
        )
