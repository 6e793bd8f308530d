! exp_unit(x) approximates exp(x) on [0, 1] in float64.
! Method: rational function of type (4, 2), Horner scheme.
!
! Largest absolute error:
! - of this code as it runs: 2.681e-09 (proved)
! - of its coefficients in exact arithmetic: 2.675e-09 (proved)
! Largest error in ulps: 1.207e+07 (proved)
!
! The figures hold for every x from 0.0 to 1.0, whether or not the compiler
! fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
! nearest, and no fast-math. For any other x the result is unchecked.
!
! Made by cfgen, and free of any licence condition. To remake this file:
!   cfgen build 'exp(x)' --interval 0 1 -m 4 -n 2 --name exp_unit --lang fortran
!
! cfgen-claim
! {"format":1,"name":"exp_unit","function":"exp(x)","interval":["0","1"],
! "error":"absolute","weight":null,"dtype":"float64","valid":["0.0","1.0"],
! "total_error":{"value":2.68078e-09,"proved":true},
! "ulp_error":{"value":12067700.0,"proved":true}}
! cfgen-end f1f0c7c3
! cfgen-seal a51b7d688c423b86 28a1b88811bc766c

! The figures need a compiler that honours parentheses and IEEE 754. Safe flags:
! - gfortran: -O0 to -O3 and any -march, with -fprotect-parens, which is the default.
!   Not -Ofast, -ffast-math or their parts, nor -freal-*. On 32-bit x86, add -msse2 -mfpmath=sse.
! - ifx: -fp-model=precise -assume protect_parens -no-ftz. Its defaults are not safe.

module exp_unit_mod
  use, intrinsic :: iso_fortran_env, only: int64, real64
  implicit none
  private
  public :: exp_unit, exp_unit_array

  real(real64), parameter :: p0 = 1.0000000026740674_real64
  real(real64), parameter :: p1 = 0.6888006368395392_real64
  real(real64), parameter :: p2 = 0.21696401366637613_real64
  real(real64), parameter :: p3 = 0.03920777990234345_real64
  real(real64), parameter :: p4 = 0.003928364808170648_real64
  real(real64), parameter :: q0 = 1.0_real64
  real(real64), parameter :: q1 = -0.3111991254627955_real64
  real(real64), parameter :: q2 = 0.02815966259462834_real64

contains

  elemental function exp_unit_core(x) result(y)
    real(real64), value :: x
    real(real64) :: y
    real(real64) :: p, q

    ! exp(x) ~ a rational function of type (4, 2), for x in [0, 1]
    p = (p3 + (x * p4))
    p = (p2 + (x * p))
    p = (p1 + (x * p))
    p = (p0 + (x * p))
    q = (q1 + (x * q2))
    q = (q0 + (x * q))
    y = (p / q)
  end function exp_unit_core

  ! The same number. It keeps a product from being fused with a sum on the other side of the call.
  elemental function exp_unit_rounded(x) result(y)
    real(real64), value :: x
    real(real64) :: y

    y = sign((x + 0.0_real64), x)
  end function exp_unit_rounded

  elemental function exp_unit(x) result(y)
    real(real64), intent(in) :: x
    real(real64) :: y

    y = exp_unit_rounded(x)
    y = exp_unit_core(y)
    y = exp_unit_rounded(y)
  end function exp_unit

  ! The same for a whole array, in a loop that the compiler vectorises.
  pure subroutine exp_unit_array(x, y)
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
      call exp_unit_loop(x(i:step_end), y(i:step_end))
    end do
  end subroutine exp_unit_array

  ! The loop repeats the statements of exp_unit_core,
  ! since gfortran would not inline them. At -O2, it vectorises only a loop whose length is a
  ! multiple of the vector's.
  pure subroutine exp_unit_loop(xs, ys)
    real(real64), contiguous, intent(in) :: xs(:)
    real(real64), contiguous, intent(out) :: ys(:)
    integer(int64) :: most, element
    real(real64) :: x
    real(real64) :: y
    real(real64) :: p, q

    most = iand(size(xs, kind=int64), not(15_int64))
    do element = 1, most
      x = xs(element)
      p = (p3 + (x * p4))
      p = (p2 + (x * p))
      p = (p1 + (x * p))
      p = (p0 + (x * p))
      q = (q1 + (x * q2))
      q = (q0 + (x * q))
      y = (p / q)
      ys(element) = y
    end do
    ys(most + 1:size(xs, kind=int64)) = exp_unit_core(xs(most + 1:))
  end subroutine exp_unit_loop

end module exp_unit_mod
