! Each way in which an argument crosses into C, against closed forms.
module problem
  use, intrinsic :: iso_c_binding
#ifdef SUNDIALS_6
  use fsundials_context_mod
  use fsundials_nvector_mod
  use fsundials_matrix_mod
#else
  use fsundials_core_mod
#endif
  use fnvector_serial_mod
  use fsunmatrix_dense_mod
  use fpexpstep_mod
  implicit none
  integer, parameter :: dp = c_double
  integer(c_int64_t), parameter :: two = 2
  type(c_ptr) :: ctx
  integer :: failures = 0, messages = 0

contains

  subroutine expect(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (holds) return
    print *, 'FAILED: ', what
    failures = failures + 1
  end subroutine

  function data_of(v) result(entries)
    type(N_Vector) :: v
    real(dp), pointer :: entries(:), first(:)
    first => FN_VGetArrayPointer(v)
    call c_f_pointer(c_loc(first(1)), entries, [2])
  end function

  subroutine fill(A, values)
    type(SUNMatrix) :: A
    real(dp), intent(in) :: values(4)
    real(dp), pointer :: entries(:), first(:)
    first => FSUNDenseMatrix_Data(A)
    call c_f_pointer(c_loc(first(1)), entries, [4])
    entries = values
  end subroutine

  ! From (1, 1), y1 = 1 / (1 + t) and y2 = exp(-k t), where k is the user's data.
  integer(c_int) function rhs(t, y, ydot, rate) bind(C)
    real(dp), value :: t
    type(N_Vector) :: y, ydot
    real(dp) :: rate
    real(dp), pointer :: u(:), du(:)
    u => data_of(y)
    du => data_of(ydot)
    du = [-u(1)**2, -rate*u(2)]
    rhs = 0
  end function

  integer(c_int) function jacobian(t, y, f, J, rate, a, b, c) bind(C)
    real(dp), value :: t
    type(N_Vector) :: y, f, a, b, c
    type(SUNMatrix) :: J
    real(dp) :: rate
    real(dp), pointer :: u(:)
    u => data_of(y)
    call fill(J, [-2*u(1), 0.0_dp, 0.0_dp, -rate])
    jacobian = 0
  end function

  integer(c_int) function half(t, y, g, rate) bind(C)
    real(dp), value :: t
    type(N_Vector) :: y
    real(dp) :: g(1), rate
    real(dp), pointer :: u(:)
    u => data_of(y)
    g = u(1) - 0.5_dp
    half = 0
  end function

  subroutine count_message(flag, module, function, message, data) bind(C)
    integer(c_int), value :: flag
    type(c_ptr), value :: module, function, message, data
    if (flag < 0) messages = messages + 1
  end subroutine

  subroutine test_integrator()
    type(N_Vector), pointer :: y
    type(SUNMatrix), pointer :: J, no_matrix => null()
    type(c_ptr) :: mem, data
    type(PEXPPartitionStats) :: stats
    real(dp), target :: u(2), rate
    real(dp) :: t(1)
    integer(c_long) :: fe(1), fi(1), jacobians(1)
    integer(c_int) :: found(1)
    character(len=:), allocatable :: text
    character(len=20) :: padded = 'KROGSTAD4'
    u = 1
    rate = 3
    y => FN_VMake_Serial(two, u, ctx)
    J => FSUNDenseMatrix(two, two, ctx)
    mem = FPEXPStepCreate(c_null_funptr, c_funloc(rhs), 0.0_dp, y, ctx)
    call expect(FPEXPStepSetUserData(mem, c_loc(rate)) == ARK_SUCCESS, 'user data')
    call expect(FPEXPStepGetUserData(mem, data) == 0, 'GetUserData')
    call expect(c_associated(data, c_loc(rate)), 'the user data comes back')
    call expect(FPEXPStepSetPartitionJacFn(mem, 0, no_matrix, c_null_funptr) == 0, 'a null matrix')
    call expect(FPEXPStepSetPartitionJacFn(mem, 0, J, c_funloc(jacobian)) == 0, 'a matrix')
    call expect(FPEXPStepSStolerances(mem, 1e-9_dp, 1e-12_dp) == 0, 'tolerances')
    call expect(FPEXPStepSetMaxNumSteps(mem, 5000_c_long) == 0, 'a long')
    call expect(FPEXPStepSetMethodName(mem, padded) == 0, 'a padded name')
    call expect(FPEXPStepRootInit(mem, 1, c_funloc(half)) == 0, 'RootInit')
    call expect(FPEXPStepEvolve(mem, 2.0_dp, y, t, ARK_NORMAL) == ARK_ROOT_RETURN, 'a root')
    call expect(FPEXPStepGetRootInfo(mem, found) == 0, 'GetRootInfo')
    call expect(abs(t(1) - 1) < 1e-7 .and. found(1) == -1, 'the root is at t = 1, falling')
    call expect(FPEXPStepEvolve(mem, 2.0_dp, y, t, ARK_NORMAL) == ARK_SUCCESS, 'Evolve')
    call expect(all(abs(u - [1/3.0_dp, exp(-6.0_dp)]) < 1e-8), 'the solution')
    call expect(FPEXPStepGetMethodName(mem, text) == 0, 'GetMethodName')
    call expect(text == 'KROGSTAD4' .and. len(text) == 9, 'the name comes back')
    call expect(FPEXPStepGetPartitionStats(mem, 0, stats) == 0, 'GetPartitionStats')
    call expect(FPEXPStepGetNumRhsEvals(mem, fe, fi) + FPEXPStepGetNumJacEvals(mem, jacobians) == 0, 'counters')
    call expect(fi(1) > 0 .and. stats%fi_evals == fi(1) .and. stats%jac_evals == jacobians(1), 'a struct')
    call expect(stats%phi%solves > 0, 'a nested struct')
    call expect(FPEXPStepSetErrHandlerFn(mem, c_funloc(count_message), c_null_ptr) == 0, 'a handler')
    text = FPEXPStepGetReturnFlagName(int(FPEXPStepSetMethodName(mem, 'none'), c_long))
    call expect(text == 'ARK_ILL_INPUT' .and. messages == 1, 'bad input has a flag and a message')
    call FPEXPStepFree(mem)
    call expect(.not. c_associated(mem), 'Free clears the pointer')
    call FSUNMatDestroy(J)
    call FN_VDestroy(y)
  end subroutine

  subroutine test_phi_products()
    type(N_Vector), pointer :: v, w, no_vector => null()
    type(SUNMatrix), pointer :: A
    type(SUNExpSolver), pointer :: S
    type(c_ptr), target :: inputs(2), outputs(1)
    real(dp), target :: x(2), z(2)
    real(dp), parameter :: lambda(2) = [-1, -40]
    x = [1, 2]
    v => FN_VMake_Serial(two, x, ctx)
    w => FN_VMake_Serial(two, z, ctx)
    A => FSUNDenseMatrix(two, two, ctx)
    call fill(A, [lambda(1), 0.0_dp, 0.0_dp, lambda(2)])
    S => FSUNExpSol_Krylov(no_vector, 0, ctx)
    call expect(.not. associated(S), 'a failed constructor gives a null pointer')
    S => FSUNExpSol_Krylov(v, 0, ctx)
    call expect(FSUNExpSolSetup(S, A) == SUNEXP_SUCCESS, 'Setup')
    inputs = [c_null_ptr, c_loc(v)]
    outputs = c_loc(w)
    call expect(FSUNExpSolSolve(S, 1, [0.5_dp], 2, c_loc(inputs), c_loc(outputs), 1e-12_dp) == 0, 'Solve')
    call expect(all(abs(z - (exp(lambda/2) - 1)/lambda*x) < 1e-11), 't phi_1(t A) v')
    call expect(FSUNExpSolApply(S, v, 2, [SUNExpTerm(0, 0, 1, 2), SUNExpTerm(0, 0, 0.25, -1)], 1, &
                                c_loc(outputs), 1e-12_dp) == 0, 'Apply')
    call expect(all(abs(z - (2*exp(lambda) - exp(lambda/4))*x) < 1e-11), 'a sum of terms')
    call expect(FSUNExpSolLastMethod(S) == 'krylov', 'a constant string')
    call expect(FSUNExpSolFlagName(SUNEXP_ILL_INPUT) == 'SUNEXP_ILL_INPUT', 'a negative constant')
    call expect(FSUNExpSolFree(S) == 0, 'Free')
    call FSUNMatDestroy(A)
    call FN_VDestroy(v)
    call FN_VDestroy(w)
  end subroutine

  subroutine test_table()
    type(c_ptr) :: table
    type(PEXPTableInfo) :: info
    table = FPEXPTableLoad('KROGSTAD4')
    call expect(FPEXPTableGetInfo(table, info) == 0, 'GetInfo')
    call expect(info%stages == 4 .and. info%order == 4, 'four stages of order 4')
    call expect(len(FPEXPTableName(1000)) == 0, 'NULL is the empty string')
    call FPEXPTableFree(table)
  end subroutine
end module

program main
  use problem
  implicit none
#ifdef SUNDIALS_6
  call expect(FSUNContext_Create(c_null_ptr, ctx) == 0, 'a context')
#else
  call expect(FSUNContext_Create(SUN_COMM_NULL, ctx) == 0, 'a context')
#endif
  call test_integrator()
  call test_phi_products()
  call test_table()
  call expect(FSUNContext_Free(ctx) == 0, 'freeing the context')
  if (failures > 0) error stop 1
end program
