! sin_quarter(x) approximates sin(x) on [-pi/4, pi/4] in float32.
! Method: polynomial of degree 7, Horner scheme.
!
! Largest relative error:
! - of this code as it runs: 8.514e-08 (measured)
! - of its coefficients in exact arithmetic: 6.029e-09 (measured)
! Largest error in ulps: 0.9514 (measured)
!
! The figures assume IEEE 754 arithmetic, rounding to nearest, and no
! fast-math. For any other argument the result is unchecked.
!
! Made by cfgen, and free of any licence condition. To remake this file:
!   cfgen build 'sin(x)' --interval -pi/4 pi/4 -m 7 --error relative --dtype float32 --name sin_quarter --lang fortran
!
! cfgen-claim
! {"format":1,"name":"sin_quarter","function":"sin(x)","interval":["-pi/4",
! "pi/4"],"error":"relative","weight":null,"dtype":"float32",
! "valid":["-0.7853981852531433","0.7853981852531433"],
! "total_error":{"value":8.513427228247878e-08,"proved":false},
! "ulp_error":{"value":0.9513529502452226,"proved":false}}
! cfgen-end f0f58f63

module sin_quarter_mod
  use, intrinsic :: iso_fortran_env, only: real32
  implicit none
  private
  public :: sin_quarter, sin_quarter_array

  real(real32), parameter :: p1 = 1.0_real32
  real(real32), parameter :: p3 = -0.16666651_real32
  real(real32), parameter :: p5 = 0.008332017_real32
  real(real32), parameter :: p7 = -0.00019501822_real32

contains

  elemental function sin_quarter_core(x) result(y)
    real(real32), value :: x
    real(real32) :: y
    real(real32) :: x2, p

    x2 = x * x
    p = p5 + x2 * p7
    p = p3 + x2 * p
    p = p1 + x2 * p
    y = x * p
  end function sin_quarter_core

  elemental function sin_quarter(x) result(y)
    real(real32), intent(in) :: x
    real(real32) :: y

    y = sin_quarter_core(x)
  end function sin_quarter

  ! The same for a whole array, in a loop that the compiler vectorises.
  pure subroutine sin_quarter_array(x, y)
    real(real32), contiguous, intent(in) :: x(:)
    real(real32), contiguous, intent(out) :: y(:)

    y = sin_quarter_core(x)
  end subroutine sin_quarter_array

end module sin_quarter_mod
