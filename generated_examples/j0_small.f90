! j0_small(x) approximates besselj(0,x) on [-8, 8] in float64.
! Method: rational function of type (12, 10), Horner scheme.
!
! Largest absolute error:
! - of this code as it runs: 3.218e-11 (proved)
! - of its coefficients in exact arithmetic: 3.21e-11 (proved)
! Largest error in ulps: 1.005e+22 (proved)
!
! The figures hold for every x from -8.0 to 8.0, whether or not the compiler
! fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
! nearest, and no fast-math. For any other x the result is unchecked.
!
! Made by cfgen, and free of any licence condition. To remake this file:
!   cfgen build 'besselj(0,x)' --interval -8 8 -m 12 -n 10 --name j0_small --lang fortran
!
! cfgen-claim
! {"format":1,"name":"j0_small","function":"besselj(0,x)","interval":["-8",
! "8"],"error":"absolute","weight":null,"dtype":"float64","valid":["-8.0",
! "8.0"],"total_error":{"value":3.21764e-11,"proved":true},
! "ulp_error":{"value":1.00403e+22,"proved":true}}
! cfgen-end ac11bf82
! cfgen-seal 6a2ef6dd89251400 00f04b4a842e3848

! The figures need a compiler that honours parentheses and IEEE 754. Safe flags:
! - gfortran: -O0 to -O3 and any -march, with -fprotect-parens, which is the default.
!   Not -Ofast, -ffast-math or their parts, nor -freal-*. On 32-bit x86, add -msse2 -mfpmath=sse.
! - ifx: -fp-model=precise -assume protect_parens -no-ftz. Its defaults are not safe.

module j0_small_mod
  use, intrinsic :: iso_fortran_env, only: int64, real64
  implicit none
  private
  public :: j0_small, j0_small_array

  real(real64), parameter :: p0 = 1.0000000000320888_real64
  real(real64), parameter :: p2 = -0.2357765691288085_real64
  real(real64), parameter :: p4 = 0.01217067638740085_real64
  real(real64), parameter :: p6 = -0.0002366980905073539_real64
  real(real64), parameter :: p8 = 2.0782836122748617e-06_real64
  real(real64), parameter :: p10 = -8.426860169372177e-09_real64
  real(real64), parameter :: p12 = 1.3002775512442237e-11_real64
  real(real64), parameter :: q0 = 1.0_real64
  real(real64), parameter :: q2 = 0.014223431036127273_real64
  real(real64), parameter :: q4 = 0.00010153400734085367_real64
  real(real64), parameter :: q6 = 4.7212490330497587e-07_real64
  real(real64), parameter :: q8 = 1.518340310249372e-09_real64
  real(real64), parameter :: q10 = 3.160899522353472e-12_real64

contains

  elemental function j0_small_core(x) result(y)
    real(real64), value :: x
    real(real64) :: y
    real(real64) :: x2, p, q

    ! f(x) ~ a rational function of type (12, 10), for x in [-8, 8]
    x2 = (x * x)
    p = (p10 + (x2 * p12))
    p = (p8 + (x2 * p))
    p = (p6 + (x2 * p))
    p = (p4 + (x2 * p))
    p = (p2 + (x2 * p))
    p = (p0 + (x2 * p))
    q = (q8 + (x2 * q10))
    q = (q6 + (x2 * q))
    q = (q4 + (x2 * q))
    q = (q2 + (x2 * q))
    q = (q0 + (x2 * q))
    y = (p / q)
  end function j0_small_core

  ! The same number. It keeps a product from being fused with a sum on the other side of the call.
  elemental function j0_small_rounded(x) result(y)
    real(real64), value :: x
    real(real64) :: y

    y = sign((x + 0.0_real64), x)
  end function j0_small_rounded

  elemental function j0_small(x) result(y)
    real(real64), intent(in) :: x
    real(real64) :: y

    y = j0_small_rounded(x)
    y = j0_small_core(y)
    y = j0_small_rounded(y)
  end function j0_small

  ! The same for a whole array, in a loop that the compiler vectorises.
  pure subroutine j0_small_array(x, y)
    real(real64), contiguous, intent(in) :: x(:)
    real(real64), contiguous, intent(out) :: y(:)
    real(real64) :: probe
    integer(int64) :: n, step, step_end, i

    n = size(x, kind=int64)
    if (n == 0) return
    ! gfortran forgets parentheses when it vectorises. So if the probe shows that it reassociates,
    ! elements are taken one at a time. The unknown step also keeps out a caller's product.
    probe = sign(1.0_real64, x(1)) + 1e+30_real64
    probe = probe - 1e+30_real64
    step = merge(1_int64, n, int(probe) /= 0)
    do i = 1, n, step
      step_end = min(i + step - 1, n)
      call j0_small_loop(x(i:step_end), y(i:step_end))
    end do
  end subroutine j0_small_array

  ! The loop repeats the statements of j0_small_core,
  ! since gfortran would not inline them. At -O2, it vectorises only a loop whose length is a
  ! multiple of the vector's.
  pure subroutine j0_small_loop(xs, ys)
    real(real64), contiguous, intent(in) :: xs(:)
    real(real64), contiguous, intent(out) :: ys(:)
    integer(int64) :: most, element
    real(real64) :: x
    real(real64) :: y
    real(real64) :: x2, p, q

    most = iand(size(xs, kind=int64), not(15_int64))
    do element = 1, most
      x = xs(element)
      x2 = (x * x)
      p = (p10 + (x2 * p12))
      p = (p8 + (x2 * p))
      p = (p6 + (x2 * p))
      p = (p4 + (x2 * p))
      p = (p2 + (x2 * p))
      p = (p0 + (x2 * p))
      q = (q8 + (x2 * q10))
      q = (q6 + (x2 * q))
      q = (q4 + (x2 * q))
      q = (q2 + (x2 * q))
      q = (q0 + (x2 * q))
      y = (p / q)
      ys(element) = y
    end do
    ys(most + 1:size(xs, kind=int64)) = j0_small_core(xs(most + 1:))
  end subroutine j0_small_loop

end module j0_small_mod
