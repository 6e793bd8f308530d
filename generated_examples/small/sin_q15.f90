! sin_q15(x) approximates sin(2*pi*x) on [0, 1] in q15.
! In q15, the int16 n stands for n/2^15.
! Method: reduction by a period; odd polynomial of degree 7, 32-bit products.
!
! Largest absolute error:
! - of this code as it runs: 3.052e-05 (proved)
! - of its core's coefficients in exact arithmetic: 2.582e-06 (measured);
!   this covers only the core's own interval, not the reduction or saturation
! Largest error in ulps: 1 (proved)
!
! The figures hold for every x from 0.0 to 0.999969482421875. An ulp is 2^-15.
! No operation overflows or is undefined, for any argument. For any other x
! the result is unchecked.
!
! Made by cfgen, and free of any licence condition. To remake this file:
!   cfgen build 'sin(2*pi*x)' --interval 0 1 --dtype q15 --ulp 1 --optimize size --name sin_q15 --lang fortran
!
! cfgen-claim
! {"format":1,"name":"sin_q15","function":"sin(2*pi*x)","interval":["0","1"],
! "error":"absolute","weight":null,"dtype":"q15","valid":["0.0",
! "0.999969482421875"],"total_error":{"value":3.05176e-05,"proved":true},
! "ulp_error":{"value":1.0,"proved":true}}
! cfgen-end 32ae2d9b
! cfgen-seal c1bb7c4fe1272acd 10f358c04d6371e1

! The code takes integers to be in two's complement, as gfortran and ifx have them.

module sin_q15_mod
  use, intrinsic :: iso_fortran_env, only: int32, int64, int16
  implicit none
  private
  public :: sin_q15, sin_q15_array

  integer(int32), parameter :: c7 = -1136_int32
  integer(int32), parameter :: c5 = 20824_int32
  integer(int32), parameter :: c3 = -42329_int32
  integer(int32), parameter :: c1 = 205886_int32

contains

  elemental function sin_q15_core(x) result(y)
    integer(int32), value :: x
    integer(int32) :: y
    integer(int32) :: phase, sign_1, u, t2, p, y_1

    ! f(x) = g(u), where u = 1/4 - |(x - 0.25)/1|, less whole turns
    ! Whole turns have dropped out, and 2^15 is one turn
    phase = shifta(shiftl(x - 8192_int32, 17), 17)
    sign_1 = shifta(phase, 31)
    ! A quarter turn, less |phase|
    u = (sign_1 - ieor(phase, sign_1)) + 8192_int32
    ! g(u) ~ odd polynomial of degree 7, 32-bit products
    t2 = shifta(u * u, 11)
    p = c5 + shifta(t2 * c7, 15)
    p = c3 + shifta(t2 * p, 17)
    p = c1 + shifta(t2 * p, 14)
    p = shifta(u * p, 12)
    ! Rounded to nearest
    y_1 = shifta(p + 4_int32, 3)
    ! The result saturates
    y_1 = max(y_1, -32768_int32)
    y = min(y_1, 32767_int32)
  end function sin_q15_core

  elemental function sin_q15(x) result(y)
    integer(int16), intent(in) :: x
    integer(int16) :: y

    y = int(sin_q15_core(int(x, int32)), int16)
  end function sin_q15

  ! The same for a whole array.
  pure subroutine sin_q15_array(x, y)
    integer(int16), contiguous, intent(in) :: x(:)
    integer(int16), contiguous, intent(out) :: y(:)

    y = sin_q15(x)
  end subroutine sin_q15_array

end module sin_q15_mod
