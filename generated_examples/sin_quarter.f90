! sin_quarter(x) approximates sin(x) on [-pi/4, pi/4] in float32.
! Method: polynomial of degree 7, Horner scheme.
!
! Largest relative error:
! - of this code as it runs: 1.202e-07 (proved)
! - of its coefficients in exact arithmetic: 6.029e-09 (proved)
! Largest error in ulps: 2.017 (proved)
!
! The figures hold for every x from -0.7853982 to 0.7853982, whether or not
! the compiler fuses a*b + c. They assume IEEE 754 arithmetic with subnormals,
! rounding to nearest, and no fast-math. For any other x the result is
! unchecked.
!
! Made by cfgen, and free of any licence condition. To remake this file:
!   cfgen build 'sin(x)' --interval -pi/4 pi/4 -m 7 --error relative --dtype float32 --name sin_quarter --lang fortran
!
! cfgen-claim
! {"format":1,"name":"sin_quarter","function":"sin(x)","interval":["-pi/4",
! "pi/4"],"error":"relative","weight":null,"dtype":"float32",
! "valid":["-0.7853981852531433","0.7853981852531433"],
! "total_error":{"value":1.20165e-07,"proved":true},
! "ulp_error":{"value":2.01603,"proved":true}}
! cfgen-end 212b97fe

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
