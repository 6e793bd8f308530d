! Gives any Fortran function the entry points that runner.c calls. The CFGEN_ macros say what
! to call, and CFGEN_MODULE where it is, unless it is external.

subroutine cfgen_scalar(cfgen_x, cfgen_y, cfgen_n) bind(c)
  use, intrinsic :: iso_c_binding, only: c_size_t, c_float, c_double, c_int8_t, c_int16_t, c_int32_t
#ifdef CFGEN_MODULE
  use CFGEN_MODULE
  implicit none
#else
  implicit none
  CFGEN_RESULT, external :: CFGEN_SYMBOL
#endif
  integer(c_size_t), value :: cfgen_n
  CFGEN_TYPE :: cfgen_x(cfgen_n)
  CFGEN_RESULT :: cfgen_y(cfgen_n)
  integer(c_size_t) :: cfgen_i

  do cfgen_i = 1, cfgen_n
    cfgen_y(cfgen_i) = CFGEN_SYMBOL(cfgen_x(cfgen_i))
  end do
end subroutine cfgen_scalar

subroutine cfgen_array(cfgen_x, cfgen_y, cfgen_n) bind(c)
  use, intrinsic :: iso_c_binding, only: c_size_t, c_float, c_double, c_int8_t, c_int16_t, c_int32_t
#ifdef CFGEN_ARRAY
  use CFGEN_MODULE
#endif
  implicit none
  integer(c_size_t), value :: cfgen_n
  CFGEN_TYPE :: cfgen_x(cfgen_n)
  CFGEN_RESULT :: cfgen_y(cfgen_n)
#ifdef CFGEN_ARRAY
  call CFGEN_ARRAY(cfgen_x, cfgen_y)
#else
  interface
    subroutine cfgen_scalar(x, y, n) bind(c)
      import :: c_size_t, c_float, c_double, c_int8_t, c_int16_t, c_int32_t
      integer(c_size_t), value :: n
      CFGEN_TYPE :: x(n)
      CFGEN_RESULT :: y(n)
    end subroutine cfgen_scalar
  end interface
  call cfgen_scalar(cfgen_x, cfgen_y, cfgen_n)
#endif
end subroutine cfgen_array

! Each argument waits for the result before it.
subroutine cfgen_chain(cfgen_x, cfgen_y, cfgen_n, cfgen_zero) bind(c)
  use, intrinsic :: iso_c_binding, only: c_size_t, c_float, c_double, c_int8_t, c_int16_t, c_int32_t
#ifdef CFGEN_MODULE
  use CFGEN_MODULE
  implicit none
#else
  implicit none
  CFGEN_RESULT, external :: CFGEN_SYMBOL
#endif
  integer(c_size_t), value :: cfgen_n
  CFGEN_TYPE :: cfgen_x(cfgen_n), cfgen_zero
  CFGEN_RESULT :: cfgen_y(cfgen_n)
  integer(c_size_t) :: cfgen_i

  cfgen_y(1) = cfgen_zero
  do cfgen_i = 1, cfgen_n
#ifdef CFGEN_SMALL
    cfgen_y(1) = CFGEN_SYMBOL(cfgen_x(cfgen_i + cfgen_zero * cfgen_y(1)))
#else
    cfgen_y(1) = CFGEN_SYMBOL(cfgen_x(cfgen_i) + cfgen_zero * cfgen_y(1))
#endif
  end do
end subroutine cfgen_chain
