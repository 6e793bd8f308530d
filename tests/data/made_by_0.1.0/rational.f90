! exp_approx(x) approximates exp(x) on [0, 1] in float64.
! Method: rational function of type (4, 2), Horner scheme.
!
! Largest absolute error:
! - of this code as it runs: 2.675e-09 (proved)
! - of its coefficients in exact arithmetic: 2.675e-09 (proved)
! Largest error in ulps: 1.205e+07 (proved)
!
! The figures hold for every x from 0.0 to 1.0, whether or not the compiler
! fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
! nearest, and no fast-math. For any other x the result is unchecked.
!
! Made by cfgen, and free of any licence condition. To remake this file:
!   cfgen build 'exp(x)' --interval 0 1 -m 4 -n 2 --name exp_approx --lang fortran
!
! cfgen-claim
! {"format":1,"name":"exp_approx","function":"exp(x)","interval":["0","1"],
! "error":"absolute","weight":null,"dtype":"float64","valid":["0.0","1.0"],
! "total_error":{"value":2.67427e-09,"proved":true},
! "ulp_error":{"value":12043700.0,"proved":true}}
! cfgen-end 10725651
! cfgen-seal 0cac0e6a4f6203c1 48868a2f39235287

module exp_approx_mod
  use, intrinsic :: iso_fortran_env, only: real64
  implicit none
  private
  public :: exp_approx, exp_approx_array

  real(real64), parameter :: p0 = 1.0000000026740674_real64
  real(real64), parameter :: p1 = 0.6888006368395392_real64
  real(real64), parameter :: p2 = 0.21696401366637613_real64
  real(real64), parameter :: p3 = 0.03920777990234345_real64
  real(real64), parameter :: p4 = 0.003928364808170648_real64
  real(real64), parameter :: q0 = 1.0_real64
  real(real64), parameter :: q1 = -0.3111991254627955_real64
  real(real64), parameter :: q2 = 0.02815966259462834_real64

contains

  elemental function exp_approx_core(x) result(y)
    real(real64), value :: x
    real(real64) :: y
    real(real64) :: p, q

    p = p3 + x * p4
    p = p2 + x * p
    p = p1 + x * p
    p = p0 + x * p
    q = q1 + x * q2
    q = q0 + x * q
    y = p / q
  end function exp_approx_core

  elemental function exp_approx(x) result(y)
    real(real64), intent(in) :: x
    real(real64) :: y

    y = exp_approx_core(x)
  end function exp_approx

  ! The same for a whole array, in a loop that the compiler vectorises.
  pure subroutine exp_approx_array(x, y)
    real(real64), contiguous, intent(in) :: x(:)
    real(real64), contiguous, intent(out) :: y(:)

    y = exp_approx_core(x)
  end subroutine exp_approx_array

end module exp_approx_mod
