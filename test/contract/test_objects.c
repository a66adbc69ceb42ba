/* Vectors, matrices and solvers that SUNDIALS takes, however little they resemble its own. */
#include "driver.h"

#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>
#ifdef WITH_MPI
#include <nvector/nvector_parallel.h>
#endif

static const bool swapped = true;
static long calls;

static N_Vector ones(long n) {
  N_Vector y = test_vector(n, NULL);
  N_VConst(1, y);
  return y;
}

static void finish(driver* d, double right) {
  CHECK_EQ(driver_evolve(d, 1, false), 0);
  CHECK_NEAR(N_VGetArrayPointer(d->y)[0], right, 1e-6);
  driver_close(d);
}

static SUNLinearSolver_Type direct(SUNLinearSolver S) { return SUNLINEARSOLVER_DIRECT; }
static SUNLinearSolver_Type matrix_iterative(SUNLinearSolver S) {
  return SUNLINEARSOLVER_MATRIX_ITERATIVE;
}

static SUNLinearSolver solver_of(SUNLinearSolver_Type (*type)(SUNLinearSolver),
                                 int (*solve)(SUNLinearSolver, SUNMatrix, N_Vector, N_Vector,
                                              double)) {
  SUNLinearSolver S = SUNLinSolNewEmpty(quiet_context());
  S->ops->gettype = type;
  S->ops->solve = solve;
  return S;
}

static int minus_one(double t, N_Vector y, N_Vector fy, SUNMatrix J, void* data, N_Vector a,
                     N_Vector b, N_Vector c) {
  SM_ELEMENT_D(J, 0, 0) = -1;
  return 0;
}

static int solve_each_cell(SUNLinearSolver S, SUNMatrix A, N_Vector x, N_Vector b, double tol) {
  N_VScale(1 / SM_ELEMENT_D(A, 0, 0), b, x);
  return 0;
}

static void matrix_of_one_block(package p, long n) {
  driver d = driver_open(p, true, minus_y, ones(n), 1e-8);
  CHECK(!driver_attach(&d, solver_of(direct, solve_each_cell),
                       SUNDenseMatrix(1, 1, quiet_context())));
  CHECK(!DRIVE_IMPLICIT(&d, SetJacFn, minus_one));
  finish(&d, exp(-1));
}

static void parallel_vector_with_a_dense_matrix(void) {
#ifdef WITH_MPI
  MPI_Init(NULL, NULL);
  N_Vector y = N_VNew_Parallel(MPI_COMM_SELF, 1, 1, quiet_context());
  N_VConst(1, y);
  driver d = driver_open(CVODE, true, minus_y, y, 1e-8);
  SUNMatrix A = SUNDenseMatrix(1, 1, quiet_context());
  SUNLinearSolver dense =
      SUNLinSol_Dense(y, A, quiet_context()); /* SUNDIALS 6 makes none for this vector */
  CHECK(!driver_attach(&d, dense ? dense : solver_of(direct, solve_each_cell), A));
  CHECK(!DRIVE_IMPLICIT(&d, SetJacFn, minus_one));
  finish(&d, exp(-1));
  MPI_Finalize();
#endif
}

/* --- A sparse pattern that is written once --- */

static int solve_diagonal(SUNLinearSolver S, SUNMatrix A, N_Vector x, N_Vector b, double tol) {
  for (long i = 0; i < N_VGetLength(x); i++) NV_Ith_S(x, i) = NV_Ith_S(b, i) / SM_DATA_S(A)[i];
  return 0;
}

static int write_values(SUNMatrix A, double value) {
  for (long i = 0; i < SM_NNZ_S(A); i++) SM_DATA_S(A)[i] = value;
  return !CHECK(SM_INDEXPTRS_S(A)[SM_NP_S(A)] == SM_NNZ_S(A));
}

static int system_values(double t, N_Vector y, N_Vector fy, SUNMatrix A, sunbooleantype jok,
                         sunbooleantype* jcur, double gamma, void* data, N_Vector a, N_Vector b,
                         N_Vector c) {
  return write_values(A, 1 + gamma);
}

static int jacobian_values(double t, N_Vector y, N_Vector fy, SUNMatrix J, void* data, N_Vector a,
                           N_Vector b, N_Vector c) {
  return write_values(J, -1);
}

static void pattern_stays(bool forms_system) {
  enum { N = 40 };
  SUNMatrix A = SUNSparseMatrix(N, N, N, CSC_MAT, quiet_context());
  for (int i = 0; i < N; i++) SM_INDEXPTRS_S(A)[i + 1] = 1 + (SM_INDEXVALS_S(A)[i] = i);
  driver d = driver_open(CVODE, true, minus_y, ones(N), 1e-8);
  CHECK(!driver_attach(&d, solver_of(forms_system ? direct : matrix_iterative, solve_diagonal), A));
  CHECK(!(forms_system ? CALL(CVodeSetLinSysFn, d.mem, system_values)
                       : CALL(CVodeSetJacFn, d.mem, jacobian_values)));
  finish(&d, exp(-1));
}

/* --- 2 y' = -y, with a mass matrix that is a mere handle --- */

static SUNMatrix_ID custom(SUNMatrix M) { return SUNMATRIX_CUSTOM; }
static int assemble(double t, SUNMatrix M, void* data, N_Vector a, N_Vector b, N_Vector c) {
  return 0;
}

static int twice(SUNMatrix M, N_Vector x, N_Vector y) {
  N_VScale(2, x, y);
  return 0;
}

static int halve(SUNLinearSolver S, SUNMatrix M, N_Vector x, N_Vector b, double tol) {
  N_VScale(0.5, b, x);
  return 0;
}

static void mass_handle(void) {
  driver d = driver_open(ARKSTEP, true, minus_y, ones(3), 1e-8);
  d.matrix = SUNMatNewEmpty(quiet_context());
  d.matrix->ops->getid = custom;
  d.matrix->ops->matvec = twice;
  d.solver = solver_of(matrix_iterative, halve);
  CHECK(!CALL(ARKStepSetMassLinearSolver, d.mem, d.solver, d.matrix, SUNFALSE) &&
        !CALL(ARKStepSetMassFn, d.mem, assemble));
  finish(&d, exp(-0.5));
}

/* --- Operations that the program has replaced --- */

static double largest(N_Vector x, N_Vector w) {
  double most = 0;
  for (long i = 0; i < NV_LENGTH_S(x); i++)
    most = fmax(most, fabs(NV_Ith_S(x, i) * NV_Ith_S(w, i)));
  return most;
}

static int van_der_pol(double t, N_Vector y, N_Vector f, void* data) {
  const double x = NV_Ith_S(y, 0), v = NV_Ith_S(y, 1);
  N_VConst(0, f);
  NV_Ith_S(f, 0) = v;
  NV_Ith_S(f, 1) = (1 - x * x) * v - x;
  return 0;
}

/* The entries at rest would dilute the error a hundredfold. The value is that of a tight run of
 * CVODE. */
static void replaced_norm(void) {
  N_Vector y = test_vector(20000, NULL);
  y->ops->nvwrmsnorm = largest;
  NV_Ith_S(y, 0) = 2;
  driver d = driver_open(ERKSTEP, true, van_der_pol, y, 1e-5);
  CHECK(!driver_evolve(&d, 20, false));
  CHECK_NEAR(NV_Ith_S(y, 0), 2.00814976, 5e-5);
  driver_close(&d);
}

static void counted_sum(double a, N_Vector x, double b, N_Vector y, N_Vector z) {
  calls++;
  N_VLinearSum_Serial(a, x, b, y, z);
}

static void replaced_sum(void) {
  N_Vector y = ones(50);
  y->ops->nvlinearsum = counted_sum;
  driver d = driver_open(ERKSTEP, true, minus_y, y, 1e-8);
  finish(&d, exp(-1));
  CHECK(calls > 10);
}

int main(void) {
  matrix_of_one_block(CVODE, 4);
  matrix_of_one_block(ARKSTEP, 100);
  parallel_vector_with_a_dense_matrix();
  pattern_stays(true);
  pattern_stays(false);
  mass_handle();
  replaced_norm();
  replaced_sum();
  return check_summary();
}
