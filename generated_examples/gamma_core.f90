! gamma_core(x) approximates gamma(x) on [1, 2] in float64.
! Method: rational function of type (7, 7), Horner scheme.
!
! Largest relative error:
! - of this code as it runs: 4.45e-16 (proved)
! - of its coefficients in exact arithmetic: 3.67e-17 (proved)
! Largest error in ulps: 4.008 (proved)
!
! The figures hold for every x from 1.0 to 2.0, whether or not the compiler
! fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
! nearest, and no fast-math. For any other x the result is unchecked.
!
! Made by cfgen, and free of any licence condition. To remake this file:
!   cfgen build 'gamma(x)' --interval 1 2 -m 7 -n 7 --error relative --name gamma_core --lang fortran
!
! cfgen-claim
! {"format":1,"name":"gamma_core","function":"gamma(x)","interval":["1","2"],
! "error":"relative","weight":null,"dtype":"float64","valid":["1.0","2.0"],
! "total_error":{"value":4.44911e-16,"proved":true},
! "ulp_error":{"value":4.0071,"proved":true}}
! cfgen-end 206b2533

module gamma_core_mod
  use, intrinsic :: iso_fortran_env, only: real64
  implicit none
  private
  public :: gamma_core, gamma_core_array

  real(real64), parameter :: centre = 1.0_real64
  real(real64), parameter :: p0 = 1.0_real64
  real(real64), parameter :: p1 = 0.6002431688096554_real64
  real(real64), parameter :: p2 = 0.2654077504724214_real64
  real(real64), parameter :: p3 = 0.0733657454327919_real64
  real(real64), parameter :: p4 = 0.016853424812163603_real64
  real(real64), parameter :: p5 = 0.0026938845401343323_real64
  real(real64), parameter :: p6 = 0.000347696798621626_real64
  real(real64), parameter :: p7 = 2.7964943840072056e-05_real64
  real(real64), parameter :: q0 = 1.0_real64
  real(real64), parameter :: q1 = 1.177458833711189_real64
  real(real64), parameter :: q2 = -0.0440005612608227_real64
  real(real64), parameter :: q3 = -0.20912571044255074_real64
  real(real64), parameter :: q4 = 0.02645297539640665_real64
  real(real64), parameter :: q5 = 0.010921066427010054_real64
  real(real64), parameter :: q6 = -0.00298293454566355_real64
  real(real64), parameter :: q7 = 0.0002159665240596163_real64

contains

  elemental function gamma_core_core(x) result(y)
    real(real64), value :: x
    real(real64) :: y
    real(real64) :: t, p, q

    t = x - centre
    p = p6 + t * p7
    p = p5 + t * p
    p = p4 + t * p
    p = p3 + t * p
    p = p2 + t * p
    p = p1 + t * p
    p = p0 + t * p
    q = q6 + t * q7
    q = q5 + t * q
    q = q4 + t * q
    q = q3 + t * q
    q = q2 + t * q
    q = q1 + t * q
    q = q0 + t * q
    y = p / q
  end function gamma_core_core

  elemental function gamma_core(x) result(y)
    real(real64), intent(in) :: x
    real(real64) :: y

    y = gamma_core_core(x)
  end function gamma_core

  ! The same for a whole array, in a loop that the compiler vectorises.
  pure subroutine gamma_core_array(x, y)
    real(real64), contiguous, intent(in) :: x(:)
    real(real64), contiguous, intent(out) :: y(:)

    y = gamma_core_core(x)
  end subroutine gamma_core_array

end module gamma_core_mod
