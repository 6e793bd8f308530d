"""The names that C's libraries and compilers take for their own.

A compiler may compute a call of a library function by itself, whatever the file defines under that
name. A name that a header declares cannot be given to a kernel.
"""

import re

_MATH = """acos asin atan atan2 cos sin tan acosh asinh atanh cosh sinh tanh exp exp2 exp10 expm1
frexp ilogb llogb ldexp log log10 log1p log2 logb modf scalb scalbn scalbln cbrt fabs hypot pow
pow10 sqrt erf erfc lgamma tgamma gamma ceil floor nearbyint rint lrint llrint round roundeven
lround llround trunc fmod remainder remquo copysign nan nextafter nexttoward nextup nextdown fdim
fmax fmin fma j0 j1 jn y0 y1 yn sincos drem finite significand sinpi cospi tanpi asinpi acospi
atanpi atan2pi exp2m1 exp10m1 logp1 log2p1 log10p1 rsqrt rootn pown powr compoundn cabs carg cexp
clog clog10 cpow csqrt csin ccos ctan casin cacos catan csinh ccosh ctanh casinh cacosh catanh
creal cimag conj cproj isinf isnan signbit fromfp fromfpx ufromfp ufromfpx canonicalize getpayload
setpayload setpayloadsig totalorder totalordermag fmaxmag fminmag fmaximum fminimum fmaximum_num
fminimum_num fmaximum_mag fminimum_mag fmaximum_mag_num fminimum_mag_num infinity"""
_TYPE = r"(?:[fl]|[fd](?:16|32|64|128)x?)?"
"""The ending that says for which type a function is, as in expf, expl and expf32x."""
_NARROWING = r"(?:[fd]|[fd](?:16|32|64|128)x?)(?:add|sub|mul|div|fma|sqrt)"
"""The functions that round to a narrower type, such as fadd and f32mulf64."""

# What <math.h> and <string.h> declare beside the above, and what gcc or clang has built in.
_FUNCTIONS = """fpclassify isfinite isnormal isgreater isgreaterequal isless islessequal
islessgreater isunordered issignaling issubnormal iszero iscanonical iseqsig abs labs llabs imaxabs
basename bcmp bcopy bzero explicit_bzero ffs ffsl ffsll ffsimax index rindex memccpy memchr memcmp
memcpy memfrob memmem memmove mempcpy memrchr memset rawmemchr sigabbrev_np sigdescr_np stpcpy
stpncpy strcasecmp strcasestr strcat strchr strchrnul strcmp strcoll strcpy strcspn strdup strdupa
strerror strerrordesc_np strerrorname_np strfry strlcat strlcpy strlen strncasecmp strncat strncmp
strncpy strndup strndupa strnlen strpbrk strrchr strsep strsignal strspn strstr strtok strverscmp
strxfrm strfmon strftime strtod strtof strtol strtold strtoll strtoul strtoull abort exit alloca
malloc calloc realloc free aligned_alloc memalign posix_memalign printf fprintf sprintf snprintf
vprintf vfprintf vsprintf vsnprintf scanf fscanf sscanf vscanf vfscanf vsscanf putc putchar puts
fputc fputs fopen fread fwrite isalnum isalpha isascii isblank iscntrl isdigit isgraph islower
isprint ispunct isspace isupper isxdigit toascii tolower toupper iswalnum iswalpha iswblank iswcntrl
iswdigit iswgraph iswlower iswprint iswpunct iswspace iswupper iswxdigit towlower towupper wcschr
wcscmp wcslen wcsncmp wmemchr wmemcmp wmemcpy wmemmove feclearexcept fegetenv fegetexceptflag
fegetround feholdexcept feraiseexcept fesetenv fesetexceptflag fesetround fetestexcept feupdateenv
execl execle execlp execv execve execvp fork vfork gettext dgettext dcgettext setjmp sigsetjmp
longjmp siglongjmp getcontext savectx pthread_create va_start va_end va_copy"""

# What <math.h> adds to the global namespace in C++.
_CPP_FUNCTIONS = """lerp assoc_laguerre assoc_legendre beta comp_ellint_1 comp_ellint_2
comp_ellint_3 cyl_bessel_i cyl_bessel_j cyl_bessel_k cyl_neumann ellint_1 ellint_2 ellint_3 expint
hermite laguerre legendre riemann_zeta sph_bessel sph_legendre sph_neumann"""

# What else the headers of an emitted file declare, as patterns. C++ and <immintrin.h> bring
# <stdlib.h> with them.
_DECLARED = r"""NULL offsetof NAN INFINITY MAXFLOAT DECIMAL_DIG errno signgam math_errhandling I
unreachable time fls(?:ll?)? str(?:lwr|upr|nstr|rev) timingsafe_\w+cmp HAVE_INITFINI_ARRAY
(?:BIG|LITTLE|PDP)_ENDIAN BYTE_ORDER EXIT_(?:FAILURE|SUCCESS) FD_[A-Z]+ NFDBITS MB_CUR_MAX RAND_MAX
W(?:IF)?(?:CONTINUED|EXITED|SIGNALED|STOPPED) WEXITSTATUS WNOHANG WNOWAIT W(?:STOP|TERM)SIG
WUNTRACED a64l l64a arc4random\w* atexit on_exit (?:at_)?quick_exit ato(?:f|i|ll?) bsearch
qsort(?:_r)? (?:[bl]e\d\dtoh|hto[bl]e\d\d) canonicalize_file_name (?:clear|get|put|set|unset)env
secure_getenv (?:[dejlmns]rand|lcong|seed)48(?:_r)? s?rand(?:om)?(?:_r)? (?:init|set)state(?:_r)?
q?[efg]cvt(?:_r)? fd_mask fd_set p?select getloadavg getsubopt (?:get|grant|unlock|posix_open)pt
ptsname(?:_r)? l{0,2}div mblen mbs?towcs? wcs?tombs? mk[dos]*temps?(?:64)? reallocarray valloc
realpath rpmatch strfrom\w+ strto(?:u?q|f\d+x?)(?:_l)? system u_?(?:char|short|int|long)
\w+_t (?:FLT|DBL|LDBL|DEC)\d*X?_\w+ (?:FP|M|MATH|SIZE|HUGE)_\w+ SNAN\w*
U?INT(?:\d*|MAX|PTR)_\w+ (?:PTRDIFF|SIG_ATOMIC|WCHAR|WINT)_\w+"""

# The intrinsics of <arm_neon.h>: v, the first letters of an operation, and at the end a type.
_NEON = r"""ab[ads] add aes and bcax bf[cdm] bic bsl ca(?:dd|[gl][et]) c(?:eq|[gl][et]|l[sz]|ml|nt)
co(?:mbine|py) create cvt div dot dup eor ext fm[als] get h(?:add|sub) ld[1-4r] max min ml[as] mmla
mov mul mvn neg or[nr] p(?:ad|max|min) q(?:[adrs]|mov|neg|tb) r(?:add|ax|bit|ec|einterpret|ev|hadd)
r(?:nd|sh|sqrt|sra|sub) s(?:et|h[alr]|li|m[34]|q[ar]|r[ai]|t[1-4r]|u[bd]) t(?:b[lx]|rn|st)
u(?:qadd|sdot|smmla|zp) xar zip"""
_NEON_TYPE = r"_(?:[supf]|bf)(?:8|16|32|64|128)(?:_x[234])?"


def _any_of(patterns: str) -> str:
    return f"(?:{'|'.join(patterns.split())})"


_MATH_FUNCTION = rf"(?:{_any_of(_MATH)}|{_NARROWING}){_TYPE}(?:_r)?"
_FUNCTION = rf"{_MATH_FUNCTION}|{_any_of(_FUNCTIONS)}(?:_r|_l|_unlocked)?"


def is_library_function(name: str, *, in_cpp: bool) -> bool:
    """Return whether a compiler may take a call of this name for a call of the library.

    >>> [is_library_function(name, in_cpp=False) for name in ("exp2f", "lerp", "my_exp")]
    [True, False, False]
    """
    is_of_cpp = re.fullmatch(rf"{_any_of(_CPP_FUNCTIONS)}[fl]?", name)
    return bool(re.fullmatch(_FUNCTION, name) or (in_cpp and is_of_cpp))


def is_declared(name: str) -> bool:
    """Return whether a header that emitted C or C++ may include has another use for the name."""
    return bool(re.fullmatch(rf"{_any_of(_DECLARED)}|v{_any_of(_NEON)}\w*{_NEON_TYPE}", name))
