! sin_quarter(x) approximates sin(x) on [-pi/4, pi/4] in float32.
! Method: polynomial of degree 7, Horner scheme.
!
! Largest relative error:
! - of this code as it runs: 7.251e-08 (proved)
! - of its coefficients in exact arithmetic: 3.968e-09 (proved)
! Largest error in ulps: 0.7761 (proved)
!
! The figures hold for every x from -0.7853982 to 0.7853982, whether or not
! the compiler fuses a*b + c. They assume IEEE 754 arithmetic with subnormals,
! rounding to nearest, and no fast-math. A divisor below the least normal
! number counts as that number. For any other x the result is unchecked.
!
! Made by cfgen, and free of any licence condition. To remake this file:
!   cfgen build 'sin(x)' --interval -pi/4 pi/4 -m 7 --error relative --dtype float32 --name sin_quarter --lang fortran
!
! cfgen-claim
! {"format":1,"name":"sin_quarter","function":"sin(x)","interval":["-pi/4",
! "pi/4"],"error":"relative","weight":null,"dtype":"float32",
! "valid":["-0.7853981852531433","0.7853981852531433"],
! "total_error":{"value":7.25012e-08,"proved":true},
! "ulp_error":{"value":0.776092,"proved":true}}
! cfgen-end f3408bcd
! cfgen-seal 1d20dc9945671490 2011fc447c1ac0a0

! The figures need a compiler that honours parentheses and IEEE 754. Safe flags:
! - gfortran: -O0 to -O3 and any -march, with -fprotect-parens, which is the default.
!   Not -Ofast, -ffast-math or their parts, nor -freal-*. On 32-bit x86, add -msse2 -mfpmath=sse.
! - ifx: -fp-model=precise -assume protect_parens -no-ftz. Its defaults are not safe.

module sin_quarter_mod
  use, intrinsic :: iso_fortran_env, only: int64, real32
  implicit none
  private
  public :: sin_quarter, sin_quarter_array

  real(real32), parameter :: p3 = -0.16666655_real32
  real(real32), parameter :: p5 = 0.008332189_real32
  real(real32), parameter :: p7 = -0.00019518287_real32

contains

  elemental function sin_quarter_core(x) result(y)
    real(real32), value :: x
    real(real32) :: y
    real(real32) :: x2, p, x3

    ! sin(x) ~ a polynomial of degree 7, for x in [-0.785398, 0.785398]
    x2 = (x * x)
    p = (p5 + (x2 * p7))
    p = (p3 + (x2 * p))
    ! Adding 0 makes the correction -0 at both zeros, which keeps the sign of zero.
    x3 = (0.0_real32 + (x * x2))
    y = (x + (x3 * p))
  end function sin_quarter_core

  ! The same number. It keeps a product from being fused with a sum on the other side of the call.
  elemental function sin_quarter_rounded(x) result(y)
    real(real32), value :: x
    real(real32) :: y

    y = sign((x + 0.0_real32), x)
  end function sin_quarter_rounded

  elemental function sin_quarter(x) result(y)
    real(real32), intent(in) :: x
    real(real32) :: y

    y = sin_quarter_rounded(x)
    y = sin_quarter_core(y)
  end function sin_quarter

  ! The same for a whole array, in a loop that the compiler vectorises.
  pure subroutine sin_quarter_array(x, y)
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
      call sin_quarter_loop(x(i:step_end), y(i:step_end))
    end do
  end subroutine sin_quarter_array

  ! The loop repeats the statements of sin_quarter_core,
  ! since gfortran would not inline them. At -O2, it vectorises only a loop whose length is a
  ! multiple of the vector's.
  pure subroutine sin_quarter_loop(xs, ys)
    real(real32), contiguous, intent(in) :: xs(:)
    real(real32), contiguous, intent(out) :: ys(:)
    integer(int64) :: most, element
    real(real32) :: x
    real(real32) :: y
    real(real32) :: x2, p, x3

    most = iand(size(xs, kind=int64), not(15_int64))
    do element = 1, most
      x = xs(element)
      x2 = (x * x)
      p = (p5 + (x2 * p7))
      p = (p3 + (x2 * p))
      x3 = (0.0_real32 + (x * x2))
      y = (x + (x3 * p))
      ys(element) = y
    end do
    ys(most + 1:size(xs, kind=int64)) = sin_quarter_core(xs(most + 1:))
  end subroutine sin_quarter_loop

end module sin_quarter_mod
