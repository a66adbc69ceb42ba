! A travelling wave of u_t = u_xx + 6 u (1 - u), whose exact form is u = (1 + exp(x - 5 t))^(-2).
! Diffusion and reaction are two partitions. Compile with -DSUNDIALS_6 for that version.
module fisher
  use, intrinsic :: iso_c_binding
#ifdef SUNDIALS_6
  use fsundials_context_mod
  use fsundials_nvector_mod
#else
  use fsundials_core_mod
#endif
  implicit none
  integer(c_int64_t), parameter :: n = 1999 ! use c_int32_t if that is SUNDIALS' index type
  real(c_double), parameter :: left = -15, right = 25, dx = (right - left)/(n + 1)

contains

  elemental real(c_double) function wave(x, t)
    real(c_double), intent(in) :: x, t
    wave = 1/(1 + exp(x - 5*t))**2
  end function

  ! SUNDIALS 6 gives the data as an array of one entry.
  function entries(v)
    type(N_Vector) :: v
    real(c_double), pointer :: entries(:), first(:)
    first => FN_VGetArrayPointer(v)
    call c_f_pointer(c_loc(first(1)), entries, [n])
  end function

  integer(c_int) function diffusion(t, y, ydot, user_data) bind(C)
    real(c_double), value :: t
    type(N_Vector) :: y, ydot
    type(c_ptr), value :: user_data
    real(c_double), pointer :: u(:), du(:)
    u => entries(y)
    du => entries(ydot)
    du = ([wave(left, t), u(:n - 1)] - 2*u + [u(2:), wave(right, t)])/dx**2
    diffusion = 0
  end function

  integer(c_int) function reaction(t, y, ydot, user_data) bind(C)
    real(c_double), value :: t
    type(N_Vector) :: y, ydot
    type(c_ptr), value :: user_data
    real(c_double), pointer :: u(:), du(:)
    u => entries(y)
    du => entries(ydot)
    du = 6*u*(1 - u)
    reaction = 0
  end function
end module

program main
  use fisher
  use fnvector_serial_mod
  use fpexpstep_mod
  implicit none
  type(c_ptr) :: ctx, mem
  type(N_Vector), pointer :: y
  real(c_double), target :: u(n)
  real(c_double) :: x(n), t(1)
  integer :: i

#ifdef SUNDIALS_6
  call check(FSUNContext_Create(c_null_ptr, ctx))
#else
  call check(FSUNContext_Create(SUN_COMM_NULL, ctx))
#endif
  x = [(left + i*dx, i=1, n)]
  u = wave(x, 0.0_c_double)
  y => FN_VMake_Serial(n, u, ctx)

  mem = FPEXPStepCreatePartitioned(2, [c_funloc(diffusion), c_funloc(reaction)], 0.0_c_double, y, ctx)
  call check(FPEXPStepSetPartitionLinear(mem, 0, 0))
  call check(FPEXPStepSetPartitionBlocks(mem, 1, 1_c_int64_t, 1_c_int64_t))
  call check(FPEXPStepSStolerances(mem, 1e-7_c_double, 1e-12_c_double))
  do i = 1, 2
    call check(FPEXPStepEvolve(mem, real(i, c_double), y, t, ARK_NORMAL))
    print '(a, f3.1, a, f6.3, a, es7.1)', 't = ', t, ': the front is at x = ', left + dx*(sum(u) + 0.5), &
      ', and the error of the grid is ', maxval(abs(u - wave(x, t(1))))
  end do

  call FPEXPStepFree(mem)
  call FN_VDestroy(y)
  call check(FSUNContext_Free(ctx))

contains

  subroutine check(flag)
    integer(c_int), intent(in) :: flag
    if (flag < 0) error stop 1
  end subroutine
end program
