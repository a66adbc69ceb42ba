/* Programs on which exponential steps alone are dear, held to a count of calls of f. */
#include "names.h"
#include "program.h"

#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>

static bool swapped = true;
static long calls;

/* --- Reactions A + B <-> C + D among many species, at a tight tolerance --- */

enum { SPECIES = 54, REACTIONS = 300 };

static struct {
  int s[4];
  double forward, back;
} reaction[REACTIONS];

static void draw_reactions(void) {
  uint64_t seed = 7;
  double energy[SPECIES];
  for (int i = 0; i < SPECIES; i++) energy[i] = 10 * random_unit(&seed);
  for (int j = 0; j < REACTIONS; j++) {
    int* const s = reaction[j].s;
    for (int k = 0; k < 4; k++) s[k] = (int)(SPECIES * random_unit(&seed));
    const double rate = pow(10, 9 * random_unit(&seed));
    const double rise = energy[s[2]] + energy[s[3]] - energy[s[0]] - energy[s[1]];
    reaction[j].forward = rate * exp(-fmax(rise, 0));
    reaction[j].back = rate * exp(fmin(rise, 0));
  }
}

static void react(const double* y, double* f) {
  memset(f, 0, SPECIES * sizeof *f);
  for (int j = 0; j < REACTIONS; j++) {
    const int* const s = reaction[j].s;
    const double q = reaction[j].forward * y[s[0]] * y[s[1]] - reaction[j].back * y[s[2]] * y[s[3]];
    for (int k = 0; k < 4; k++) f[s[k]] += k < 2 ? -q : q;
  }
}

RHS(kinetics, calls++, react(y, f))

/* Returns the calls of f. The policy named is turned off. */
static long run_kinetics(double rtol, const char* policy, N_Vector y) {
  SUNContext ctx = test_context();
  double t = 0;
  for (int i = 0; i < SPECIES; i++) NV_Ith_S(y, i) = i < 3 ? 0.3 : 1e-8;
  SUNMatrix A = SUNDenseMatrix(SPECIES, SPECIES, ctx);
  SUNLinearSolver solver = SUNLinSol_Dense(y, A, ctx);
  void* mem = CALL(CVodeCreate, CV_BDF, ctx);
  CALL(CVodeInit, mem, kinetics, 0, y);
  CALL(CVodeSStolerances, mem, rtol, 1e-6 * rtol);
  CALL(CVodeSetMaxNumSteps, mem, 100000);
  CALL(CVodeSetLinearSolver, mem, solver, A);
  if (policy) CHECK_OK(PEXPStepSetPolicy(mem, policy, SUNFALSE));
  calls = 0;
  CHECK_OK(CALL(CVode, mem, 1, y, &t, CV_NORMAL));
  CALL(CVodeFree, &mem);
  SUNLinSolFree(solver);
  SUNMatDestroy(A);
  return calls;
}

static void keeping_the_operator_pays(void) {
  N_Vector right = test_vector(SPECIES, NULL), y = test_vector(SPECIES, NULL);
  draw_reactions();
  swapped = false;
  run_kinetics(1e-12, NULL, right);
  const long stock = run_kinetics(1e-9, NULL, y);
  swapped = true;
  const long without = run_kinetics(1e-9, "multistep", y), with = run_kinetics(1e-9, NULL, y);
  CHECK_BELOW(with, 0.5 * (double)without);
  CHECK_BELOW(with, 10.0 * (double)stock);
  for (int i = 0; i < SPECIES; i++)
    CHECK_NEAR(NV_Ith_S(y, i), NV_Ith_S(right, i), 10 * (1e-9 * NV_Ith_S(right, i) + 1e-15));
  N_VDestroy(right);
  N_VDestroy(y);
}

/* --- Tight tolerances and high orders --- */

RHS(robertson, calls++, f[0] = -0.04 * y[0] + 1e4 * y[1] * y[2], f[2] = 3e7 * y[1] * y[1],
    f[1] = 0.04 * y[0] - 1e4 * y[1] * y[2] - f[2])

static long robertson_calls(bool rivals) {
  const program p = {
      "Robertson", robertson,       3,    {1, 0, 0},          0, 1e5, 1, 1e-10, 1e-16,
      0,           0.0178659211432, 1e-8, .max_steps = 100000};
  rig r;
  program_open(&r, &p);
  CHECK_OK(PEXPStepSetPolicy(r.mem, "stand_in", rivals));
  CHECK_OK(PEXPStepSetPolicy(r.mem, "multistep", rivals));
  calls = 0;
  program_finish(&r, &p);
  return calls;
}

RHS(kepler, const double cube = pow(hypot(y[0], y[1]), 3);
    f[0] = y[2], f[1] = y[3], f[2] = -y[0] / cube, f[3] = -y[1] / cube)

/* The orbit has eccentricity 0.6 and period 2 pi, so x = cos E - 0.6 where E - 0.6 sin E = t. */
static long orbit_steps(int order) {
  double anomaly = 30;
  for (int i = 0; i < 100; i++) anomaly = 30 + 0.6 * sin(anomaly);
  const program p = {"orbit",
                     kepler,
                     4,
                     {0.4, 0, 0, 2},
                     0,
                     30,
                     1,
                     1e-9,
                     1e-9,
                     0,
                     cos(anomaly) - 0.6,
                     1e-5,
                     .erkstep = true,
                     .max_steps = 5000};
  rig r;
  program_open(&r, &p);
  CHECK_OK(CALL(ERKStepSetOrder, r.mem, order));
  return program_finish(&r, &p);
}

/* --- The application's own solver, for u_t = u_xx + 1 - u^3 --- */

enum { POINTS = 2000 };
static const double stiffness = (POINTS + 1.0) * (POINTS + 1.0);
static double pivot[POINTS], off_diagonal;
static long solves;
static void* integrator;

static double heat_at(const double* y, int i) {
  const double sides = (i ? y[i - 1] : 0) + (i < POINTS - 1 ? y[i + 1] : 0);
  return stiffness * (sides - 2 * y[i]) + 1 - y[i] * y[i] * y[i];
}

RHS(heat, calls++; for (int i = 0; i < POINTS; i++) f[i] = heat_at(y, i))

static void factorise(const double* y, double gamma) {
  off_diagonal = -gamma * stiffness;
  for (int i = 0; i < POINTS; i++)
    pivot[i] = 1 - 2 * off_diagonal + 3 * gamma * y[i] * y[i] -
               (i ? off_diagonal * off_diagonal / pivot[i - 1] : 0);
}

static int form_system(double t, N_Vector y, N_Vector fy, SUNMatrix A, sunbooleantype jok,
                       sunbooleantype* renewed, double gamma, void* data, N_Vector tmp1,
                       N_Vector tmp2, N_Vector tmp3) {
  factorise(NV_DATA_S(y), gamma);
  *renewed = SUNTRUE;
  return 0;
}

/* An embedded solver has no set-up, and asks the integrator for the system. */
static int solve(SUNLinearSolver S, SUNMatrix A, N_Vector solution, N_Vector right, double tol) {
  double *const x = NV_DATA_S(solution), *const b = NV_DATA_S(right), t = 0, gamma = 0, rl1 = 0;
  N_Vector predicted = NULL, y = NULL, f = NULL, zn1 = NULL;
  void* data = NULL;
  if (!A) {
    CHECK_OK(CALL(CVodeGetNonlinearSystemData, integrator, &t, &predicted, &y, &f, &gamma, &rl1,
                  &zn1, &data));
    factorise(NV_DATA_S(y), gamma);
  }
  solves++;
  for (int i = 0; i < POINTS; i++) x[i] = b[i] - (i ? off_diagonal * x[i - 1] / pivot[i - 1] : 0);
  for (int i = POINTS - 1; i >= 0; i--)
    x[i] = (x[i] - (i < POINTS - 1 ? off_diagonal * x[i + 1] : 0)) / pivot[i];
  return 0;
}

static SUNMatrix_ID custom(SUNMatrix A) { return SUNMATRIX_CUSTOM; }
static SUNLinearSolver_Type solver_type;
static SUNLinearSolver_Type type_of(SUNLinearSolver S) { return solver_type; }

static void run_heat(double tol, N_Vector y) {
  SUNContext ctx = test_context();
  SUNMatrix handle = solver_type == SUNLINEARSOLVER_MATRIX_EMBEDDED ? NULL : SUNMatNewEmpty(ctx);
  SUNLinearSolver solver = SUNLinSolNewEmpty(ctx);
  double t = 0;
  for (int i = 0; i < POINTS; i++) NV_Ith_S(y, i) = i > POINTS / 4 && i < POINTS / 2;
  if (handle) handle->ops->getid = custom;
  solver->ops->gettype = type_of;
  solver->ops->solve = solve;
  integrator = CALL(CVodeCreate, CV_BDF, ctx);
  CALL(CVodeInit, integrator, heat, 0, y);
  CALL(CVodeSStolerances, integrator, tol, tol / 100);
  CALL(CVodeSetMaxNumSteps, integrator, 5000);
  CHECK_OK(CALL(CVodeSetLinearSolver, integrator, solver, handle));
  if (handle) CHECK_OK(CALL(CVodeSetLinSysFn, integrator, form_system));
  /* So that the solver is the only way to a solve. */
  if (swapped) PEXPStepSetPolicy(integrator, "find_structure", SUNFALSE);
  calls = solves = 0;
  CHECK_OK(CALL(CVode, integrator, 1, y, &t, CV_NORMAL));
  CALL(CVodeFree, &integrator);
  SUNLinSolFreeEmpty(solver);
  if (handle) SUNMatFreeEmpty(handle);
}

/* Polynomials in products with f would need millions of calls. */
static void own_solver_is_used(SUNLinearSolver_Type type) {
  N_Vector right = test_vector(POINTS, NULL), y = test_vector(POINTS, NULL);
  solver_type = type;
  swapped = false;
  run_heat(1e-8, right);
  swapped = true;
  run_heat(1e-4, y);
  CHECK(solves > 0);
  CHECK_BELOW(calls, 20000);
  CHECK_NEAR(NV_Ith_S(y, POINTS / 2), NV_Ith_S(right, POINTS / 2), 1e-4);
  N_VDestroy(right);
  N_VDestroy(y);
}

int main(void) {
  keeping_the_operator_pays();
  const long with_rivals = robertson_calls(true);
  CHECK_BELOW(with_rivals, 32000);
  CHECK_BELOW(with_rivals, (double)robertson_calls(false));
  const long unasked = orbit_steps(0);
  for (int order = 5; order <= 8; order++) CHECK_BELOW(orbit_steps(order), (double)unasked);
  own_solver_is_used(SUNLINEARSOLVER_DIRECT);
  own_solver_is_used(SUNLINEARSOLVER_MATRIX_ITERATIVE);
  own_solver_is_used(SUNLINEARSOLVER_MATRIX_EMBEDDED);
  return check_summary();
}
