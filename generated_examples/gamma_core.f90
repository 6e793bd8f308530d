! gamma_core(x) approximates gamma(x) on [1, 2] in float64.
! Method: rational function of type (7, 7) with its leading term added last,
! Horner scheme.
!
! Largest relative error:
! - of this code as it runs: 1.485e-16 (proved)
! - of its coefficients in exact arithmetic: 1.513e-18 (proved)
! Largest error in ulps: 1.312 (proved)
!
! The figures hold for every x from 1.0 to 2.0, whether or not the compiler
! fuses a*b + c. They assume IEEE 754 arithmetic with subnormals, rounding to
! nearest, and no fast-math. A divisor below the least normal number counts as
! that number. For any other x the result is unchecked.
!
! Made by cfgen, and free of any licence condition. To remake this file:
!   cfgen build 'gamma(x)' --interval 1 2 -m 7 -n 7 --error relative --name gamma_core --lang fortran
!
! cfgen-claim
! {"format":1,"name":"gamma_core","function":"gamma(x)","interval":["1","2"],
! "error":"relative","weight":null,"dtype":"float64","valid":["1.0","2.0"],
! "total_error":{"value":1.48462e-16,"proved":true},
! "ulp_error":{"value":1.31162,"proved":true}}
! cfgen-end 4d74ffef
! cfgen-seal ebb20ac505917292 89bd78461f2c03f6

! The figures need a compiler that honours parentheses and IEEE 754. Safe flags:
! - gfortran: -O0 to -O3 and any -march, with -fprotect-parens, which is the default.
!   Not -Ofast, -ffast-math or their parts, nor -freal-*. On 32-bit x86, add -msse2 -mfpmath=sse.
! - ifx: -fp-model=precise -assume protect_parens -no-ftz. Its defaults are not safe.

module gamma_core_mod
  use, intrinsic :: iso_fortran_env, only: int64, real64
  implicit none
  private
  public :: gamma_core, gamma_core_array

  real(real64), parameter :: centre = 1.0_real64
  real(real64), parameter :: p1 = -0.5772156649015333_real64
  real(real64), parameter :: p2 = 0.3095649589256289_real64
  real(real64), parameter :: p3 = 0.2823956700824328_real64
  real(real64), parameter :: p4 = -0.009661986757284451_real64
  real(real64), parameter :: p5 = -0.00822545049933098_real64
  real(real64), parameter :: p6 = 0.003330798428003592_real64
  real(real64), parameter :: p7 = -0.00018832527791658814_real64
  real(real64), parameter :: q0 = 1.0_real64
  real(real64), parameter :: q1 = 1.1771874495441903_real64
  real(real64), parameter :: q2 = -0.04429963204961779_real64
  real(real64), parameter :: q3 = -0.20910333775474693_real64
  real(real64), parameter :: q4 = 0.026496930381568785_real64
  real(real64), parameter :: q5 = 0.0109139558789401_real64
  real(real64), parameter :: q6 = -0.0029837517335167207_real64
  real(real64), parameter :: q7 = 0.00021614323511562537_real64
  real(real64), parameter :: lead = 1.0_real64

contains

  elemental function gamma_core_core(x) result(y)
    real(real64), value :: x
    real(real64) :: y
    real(real64) :: t, p, q, ratio

    ! gamma(x) ~ a rational function of type (7, 7), for x in [1, 2]
    t = (x - centre)
    p = (p6 + (t * p7))
    p = (p5 + (t * p))
    p = (p4 + (t * p))
    p = (p3 + (t * p))
    p = (p2 + (t * p))
    p = (p1 + (t * p))
    q = (q6 + (t * q7))
    q = (q5 + (t * q))
    q = (q4 + (t * q))
    q = (q3 + (t * q))
    q = (q2 + (t * q))
    q = (q1 + (t * q))
    q = (q0 + (t * q))
    ratio = (p / q)
    y = (lead + (t * ratio))
  end function gamma_core_core

  ! The same number. It keeps a product from being fused with a sum on the other side of the call.
  elemental function gamma_core_rounded(x) result(y)
    real(real64), value :: x
    real(real64) :: y

    y = sign((x + 0.0_real64), x)
  end function gamma_core_rounded

  elemental function gamma_core(x) result(y)
    real(real64), intent(in) :: x
    real(real64) :: y

    y = gamma_core_rounded(x)
    y = gamma_core_core(y)
  end function gamma_core

  ! The same for a whole array, in a loop that the compiler vectorises.
  pure subroutine gamma_core_array(x, y)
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
      call gamma_core_loop(x(i:step_end), y(i:step_end))
    end do
  end subroutine gamma_core_array

  ! The loop repeats the statements of gamma_core_core,
  ! since gfortran would not inline them. At -O2, it vectorises only a loop whose length is a
  ! multiple of the vector's.
  pure subroutine gamma_core_loop(xs, ys)
    real(real64), contiguous, intent(in) :: xs(:)
    real(real64), contiguous, intent(out) :: ys(:)
    integer(int64) :: most, element
    real(real64) :: x
    real(real64) :: y
    real(real64) :: t, p, q, ratio

    most = iand(size(xs, kind=int64), not(15_int64))
    do element = 1, most
      x = xs(element)
      t = (x - centre)
      p = (p6 + (t * p7))
      p = (p5 + (t * p))
      p = (p4 + (t * p))
      p = (p3 + (t * p))
      p = (p2 + (t * p))
      p = (p1 + (t * p))
      q = (q6 + (t * q7))
      q = (q5 + (t * q))
      q = (q4 + (t * q))
      q = (q3 + (t * q))
      q = (q2 + (t * q))
      q = (q1 + (t * q))
      q = (q0 + (t * q))
      ratio = (p / q)
      y = (lead + (t * ratio))
      ys(element) = y
    end do
    ys(most + 1:size(xs, kind=int64)) = gamma_core_core(xs(most + 1:))
  end subroutine gamma_core_loop

end module gamma_core_mod
