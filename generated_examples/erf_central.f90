! erf_central(x) approximates erf(x) on [-2, 2] in float32.
! Method: rational function of type (7, 6), Horner scheme.
!
! Largest relative error:
! - of this code as it runs: 4.867e-07 (proved)
! - of its coefficients in exact arithmetic: 1.189e-07 (proved)
! Largest error in ulps: 8.108 (proved)
!
! The figures hold for every x from -2.0 to 2.0, whether or not the compiler
! fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
! nearest, and no fast-math. A divisor below the least normal number counts as
! that number. For any other x the result is unchecked.
!
! Made by cfgen, and free of any licence condition. To remake this file:
!   cfgen build 'erf(x)' --interval -2 2 -m 7 -n 6 --error relative --dtype float32 --name erf_central --lang fortran
!
! cfgen-claim
! {"format":1,"name":"erf_central","function":"erf(x)","interval":["-2","2"],
! "error":"relative","weight":null,"dtype":"float32","valid":["-2.0","2.0"],
! "total_error":{"value":4.86652e-07,"proved":true},
! "ulp_error":{"value":8.10727,"proved":true}}
! cfgen-end 8a55be57
! cfgen-seal 473082ab98db46c9 6396c5310da844f5

! The figures need a compiler that honours parentheses and IEEE 754. Safe flags:
! - gfortran: -O0 to -O3 and any -march, with -fprotect-parens, which is the default.
!   Not -Ofast, -ffast-math or their parts, nor -freal-*. On 32-bit x86, add -msse2 -mfpmath=sse.
! - ifx: -fp-model=precise -assume protect_parens -no-ftz. Its defaults are not safe.

module erf_central_mod
  use, intrinsic :: iso_fortran_env, only: int64, real32
  implicit none
  private
  public :: erf_central, erf_central_array

  real(real32), parameter :: p1 = 1.1283792_real32
  real(real32), parameter :: p3 = 0.1447684_real32
  real(real32), parameter :: p5 = 0.038891725_real32
  real(real32), parameter :: p7 = 0.00048483294_real32
  real(real32), parameter :: q0 = 1.0_real32
  real(real32), parameter :: q2 = 0.46163425_real32
  real(real32), parameter :: q4 = 0.08832514_real32
  real(real32), parameter :: q6 = 0.0075617265_real32

contains

  elemental function erf_central_core(x) result(y)
    real(real32), value :: x
    real(real32) :: y
    real(real32) :: x2, p, q

    ! erf(x) ~ a rational function of type (7, 6), for x in [-2, 2]
    x2 = (x * x)
    p = (p5 + (x2 * p7))
    p = (p3 + (x2 * p))
    p = (p1 + (x2 * p))
    p = (x * p)
    q = (q4 + (x2 * q6))
    q = (q2 + (x2 * q))
    q = (q0 + (x2 * q))
    y = (p / q)
  end function erf_central_core

  ! The same number. It keeps a product from being fused with a sum on the other side of the call.
  elemental function erf_central_rounded(x) result(y)
    real(real32), value :: x
    real(real32) :: y

    y = sign((x + 0.0_real32), x)
  end function erf_central_rounded

  elemental function erf_central(x) result(y)
    real(real32), intent(in) :: x
    real(real32) :: y

    y = erf_central_rounded(x)
    y = erf_central_core(y)
    y = erf_central_rounded(y)
  end function erf_central

  ! The same for a whole array, in a loop that the compiler vectorises.
  pure subroutine erf_central_array(x, y)
    real(real32), contiguous, intent(in) :: x(:)
    real(real32), contiguous, intent(out) :: y(:)
    real(real32) :: probe
    integer(int64) :: n, step, step_end, i

    n = size(x, kind=int64)
    if (n == 0) return
    ! gfortran forgets parentheses when it vectorises. So if the probe shows that it reassociates,
    ! elements are taken one at a time. The unknown step also keeps out a caller's product.
    probe = sign(1.0_real32, x(1)) + 1e+30_real32
    probe = probe - 1e+30_real32
    step = merge(1_int64, n, int(probe) /= 0)
    do i = 1, n, step
      step_end = min(i + step - 1, n)
      call erf_central_loop(x(i:step_end), y(i:step_end))
    end do
  end subroutine erf_central_array

  ! The loop repeats the statements of erf_central_core,
  ! since gfortran would not inline them. At -O2, it vectorises only a loop whose length is a
  ! multiple of the vector's.
  pure subroutine erf_central_loop(xs, ys)
    real(real32), contiguous, intent(in) :: xs(:)
    real(real32), contiguous, intent(out) :: ys(:)
    integer(int64) :: most, element
    real(real32) :: x
    real(real32) :: y
    real(real32) :: x2, p, q

    most = iand(size(xs, kind=int64), not(15_int64))
    do element = 1, most
      x = xs(element)
      x2 = (x * x)
      p = (p5 + (x2 * p7))
      p = (p3 + (x2 * p))
      p = (p1 + (x2 * p))
      p = (x * p)
      q = (q4 + (x2 * q6))
      q = (q2 + (x2 * q))
      q = (q0 + (x2 * q))
      y = (p / q)
      ys(element) = y
    end do
    ys(most + 1:size(xs, kind=int64)) = erf_central_core(xs(most + 1:))
  end subroutine erf_central_loop

end module erf_central_mod
