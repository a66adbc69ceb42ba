/* Matrices and solvers that are good enough for Newton's method, and no better. */
#include "names.h"
#include "program.h"

#include <cvode/cvode_bandpre.h>
#include <cvode/cvode_diag.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_band.h>

RHS(tank, f[0] = 1 - sqrt(y[0]))
JACOBIAN(tank_jacobian, J[0] = -0.5 / sqrt(y[0]))

/* From 0, t = -2 (sqrt(y) + log(1 - sqrt(y))). Near 0 the Jacobian is finite and damps everything.
 */
static void infinite_jacobian(void) {
  for (int i = 0; i < 2; i++)
    program_run((program){"empty tank",
                          tank,
                          1,
                          {i * 1e-40},
                          0,
                          -2 * (0.8 + log(0.2)),
                          1,
                          1e-6,
                          1e-9,
                          0,
                          0.64,
                          1e-5,
                          tank_jacobian});
}

/* --- Heat, on a ring or between cold walls --- */

static long size;
static bool ring;

static double rate(void) { return pow((double)size + !ring, 2); }

RHS(heat, for (long i = 0; i < size; i++)
              f[i] = rate() * ((i || ring ? y[(i + size - 1) % size] : 0) - 2 * y[i] +
                               (i + 1 < size || ring ? y[(i + 1) % size] : 0)))

static int tridiagonal(double t, N_Vector y, N_Vector fy, SUNMatrix J, void* data, N_Vector a,
                       N_Vector b, N_Vector c) {
  for (long i = 0; i < size; i++)
    for (long j = i ? i - 1 : 0; j <= i + 1 && j < size; j++)
      SM_ELEMENT_B(J, i, j) = (i == j ? -2 : 1) * rate();
  return 0;
}

static void run_heat(const program* p, SUNLinearSolver LS) {
  rig r;
  program_open(&r, p);
  for (long i = 0; i < size && ring; i++)
    N_VGetArrayPointer(r.y)[i] = 2 + cos(2 * PI * (double)i / (double)size);
  PEXPStepReset(r.mem, 0, r.y);
  r.matrix = SUNBandMatrix(size, 1, 1, test_context());
  SUNLinearSolver own = LS ? NULL : SUNLinSol_Band(r.y, r.matrix, test_context());
  PEXPStepSetLinearSolver(r.mem, LS ? LS : own, r.matrix);
  PEXPStepSetJacFn(r.mem, p->jac);
  program_finish(&r, p);
  if (own) SUNLinSolFree(own);
}

/* The band lacks the corners, whoever fills it. */
static void matrix_without_corners(void) {
  size = 300;
  ring = true;
  const double right = 2 + exp(0.1 * rate() * (cos(2 * PI / 300) - 1));
  program p = {"no corners", heat, size, {0}, 0, 0.05, 1, 1e-4, 1e-9, 0, right, 1e-3, tridiagonal};
  N_Vector like = test_vector(size, NULL);
  SUNLinearSolver gmres = SUNLinSol_SPGMR(like, SUN_PREC_NONE, 50, test_context());
  run_heat(&p, gmres);
  run_heat(&p, NULL);
  p.jac = NULL;
  run_heat(&p, NULL);
  SUNLinSolFree(gmres);
  N_VDestroy(like);
}

static SUNLinearSolver_Type direct(SUNLinearSolver S) { return SUNLINEARSOLVER_DIRECT; }

static int thomas_in_floats(SUNLinearSolver S, SUNMatrix A, N_Vector solution, N_Vector right,
                            double tol) {
  static float upper[2000], x[2000];
  for (long i = 0; i < size; i++) {
    const float lower = i ? (float)SM_ELEMENT_B(A, i, i - 1) : 0;
    const float pivot = (float)SM_ELEMENT_B(A, i, i) - (i ? lower * upper[i - 1] : 0);
    upper[i] = i + 1 < size ? (float)SM_ELEMENT_B(A, i, i + 1) / pivot : 0;
    x[i] = ((float)N_VGetArrayPointer(right)[i] - (i ? lower * x[i - 1] : 0)) / pivot;
  }
  for (long i = size - 1; i >= 0; i--)
    N_VGetArrayPointer(solution)[i] = x[i] -= i + 1 < size ? upper[i] * x[i + 1] : 0;
  return 0;
}

/* In the middle the solution is the sum of (4 / k pi) sin(k pi / 2) exp(-k^2 pi^2 t) over odd k. */
static void single_precision_solver(void) {
  size = 1999;
  ring = false;
  const double right = 4 / PI * (exp(-0.2 * PI * PI) - exp(-1.8 * PI * PI) / 3);
  SUNLinearSolver S = SUNLinSolNewEmpty(test_context());
  S->ops->gettype = direct;
  S->ops->solve = thomas_in_floats;
  run_heat(
      &(program){
          "floats", heat, size, {1}, 0, 0.2, 1, 1e-6, 1e-9, size / 2, right, 2e-6, tridiagonal},
      S);
  SUNLinSolFreeEmpty(S);
}

/* --- M y' = -M y with M = 6 I, by a solver that has no resnorm --- */

static double attainable; /* the relative residual */

RHS(scaled_decay, f[0] = -6 * y[0])

static int times_six(N_Vector v, N_Vector Mv, double t, void* data) {
  N_VScale(6, v, Mv);
  return 0;
}

static SUNLinearSolver_Type iterative(SUNLinearSolver S) { return SUNLINEARSOLVER_ITERATIVE; }
static int take_times(SUNLinearSolver S, void* data, SUNATimesFn times) { return 0; }

static int solve_or_spoil(SUNLinearSolver S, SUNMatrix A, N_Vector x, N_Vector b, double tol) {
  const bool converges = tol >= attainable * N_VMaxNorm(b);
  N_VScale(converges ? 1.0 / 6 : 0.25, b, x);
  return converges ? 0 : SUNLS_CONV_FAIL;
}

static void mass_solver_that_fails(double residual) {
  rig r;
  SUNLinearSolver S = SUNLinSolNewEmpty(test_context());
  S->ops->gettype = iterative;
  S->ops->setatimes = take_times;
  S->ops->solve = solve_or_spoil;
  attainable = residual;
  rig_open(&r, scaled_decay, 1, (double[]){1}, 1e-6);
  PEXPStepSetMassLinearSolver(r.mem, S, NULL, SUNFALSE);
  PEXPStepSetMassTimes(r.mem, NULL, times_six, NULL);
  if (residual > 1e-6) {
    CHECK_REPORT(&r, rig_evolve(&r, 1), ARK_MASSSOLVE_FAIL, "mass");
  } else {
    CHECK_OK(rig_evolve(&r, 1));
    CHECK_EQ(r.warnings, residual > 1e-13);
  }
  CHECK_NEAR(rig_y(&r, 0), exp(-r.t), 1e-5);
  rig_close(&r);
  SUNLinSolFreeEmpty(S);
}

/* --- A band that only a preconditioner names --- */

enum { SPECIES_IN_ALL = 2000 };
static long calls;

RHS(
    pairs, calls++; for (int i = 0; i < SPECIES_IN_ALL; i += 2) {
      f[i] = -pow(1e8, (double)i / SPECIES_IN_ALL) * (y[i] * y[i] - y[i + 1]);
      f[i + 1] = -f[i] - y[i + 1];
    })

static void band_preconditioner(bool diagonal) {
  const bool swapped = true;
  const program p = {"pairs", pairs, SPECIES_IN_ALL, {1}, 0, 1, 1, 1e-6, 1e-9, 0, 0.827532, 1e-5};
  rig r;
  program_open(&r, &p);
  SUNLinearSolver LS = SUNLinSol_SPGMR(r.y, SUN_PREC_LEFT, 0, test_context());
  CHECK_OK(CALL(CVodeSetLinearSolver, r.mem, LS, NULL));
  CHECK_OK(diagonal ? CALL(CVDiag, r.mem) : CALL(CVBandPrecInit, r.mem, SPECIES_IN_ALL, 1, 1));
  calls = 0;
  program_finish(&r, &p);
  CHECK_BELOW(calls, 10000);
  SUNLinSolFree(LS);
}

int main(void) {
  band_preconditioner(false);
  band_preconditioner(true);
  infinite_jacobian();
  matrix_without_corners();
  single_precision_solver();
  mass_solver_that_fails(1e-15);
  mass_solver_that_fails(1e-9);
  mass_solver_that_fails(1e-2);
  return check_summary();
}
