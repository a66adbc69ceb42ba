/* The stepper against dense implementations of the paper's forms. */
#include "check.h"
#include "forms.h"
#include "library_table.h"

#include <math.h>
#include <nvector/nvector_manyvector.h>
#include <pexprk/pexpstep.h>
#include <sunmatrix/sunmatrix_dense.h>

enum { STEPS = 3 };
static const double t0 = 0.25, step = 0.125, agreement = 1e-12;

static double* entry(N_Vector y, int i) {
  if (N_VGetVectorID(y) != SUNDIALS_NVEC_MANYVECTOR) return N_VGetArrayPointer(y) + i;
  return N_VGetSubvectorArrayPointer_ManyVector(y, i / BLOCK) + i % BLOCK;
}

static vector values_of(N_Vector y) {
  vector u;
  for (int i = 0; i < SIZE; i++) u.at[i] = *entry(y, i);
  return u;
}

static int part_rhs(const toy* problem, int p, double t, N_Vector y, N_Vector ydot) {
  const vector f = toy_rhs(problem, p, t, values_of(y));
  for (int i = 0; i < SIZE; i++)
    if (!problem->components || i / BLOCK == p) *entry(ydot, i) = (double)f.at[i];
  return 0;
}

static int part_operator(const toy* problem, int p, N_Vector y, SUNMatrix J) {
  const spectral L = toy_operator(problem, p, values_of(y));
  const matrix values = matrix_with_values(&L, L.values);
  const int first = problem->components ? p * BLOCK : 0;
  for (int i = 0; i < SM_ROWS_D(J); i++)
    for (int j = 0; j < SM_ROWS_D(J); j++)
      SM_ELEMENT_D(J, i, j) = (double)values.at[first + i][first + j];
  return 0;
}

#define CALLBACKS(p)                                                                               \
  static int rhs##p(sunrealtype t, N_Vector y, N_Vector ydot, void* data) {                        \
    return part_rhs(data, p, t, y, ydot);                                                          \
  }                                                                                                \
  static int operator##p(sunrealtype t, N_Vector y, N_Vector fy, SUNMatrix J, void* data,          \
                         N_Vector tmp1, N_Vector tmp2, N_Vector tmp3) {                            \
    return part_operator(data, p, y, J);                                                           \
  }
CALLBACKS(0)
CALLBACKS(1)
CALLBACKS(2)

static void* create(const toy* problem, N_Vector y) {
  const ARKRhsFn f[] = {rhs0, rhs1, rhs2};
  if (problem->components) return PEXPStepCreateComponents(2, f, t0, y, test_context());
  if (problem->parts == 1) return PEXPStepCreate(NULL, rhs0, t0, y, test_context());
  return PEXPStepCreatePartitioned(problem->parts, f, t0, y, test_context());
}

/* Warnings about the stability of a split are not the subject here. */
static void show_errors(int flag, const char* module, const char* function, char* text,
                        void* data) {
  CHECK_MSG(flag == ARK_WARNING, "%s: %s", function, text);
}

static void evolve(void* mem, printed_method method, N_Vector y) {
  PEXPTable table = library_table(method);
  double t;
  CHECK_EQ(PEXPStepSetErrHandlerFn(mem, show_errors, NULL), ARK_SUCCESS);
  CHECK_EQ(PEXPStepSetTable(mem, table), ARK_SUCCESS);
  CHECK_EQ(PEXPStepSetFixedStep(mem, step), ARK_SUCCESS);
  for (int n = 0; n < STEPS; n++)
    CHECK_EQ(PEXPStepEvolve(mem, 9, y, &t, ARK_ONE_STEP), ARK_SUCCESS);
  PEXPTableFree(table);
}

static void solve(toy* problem, printed_method method, bool krylov, N_Vector y, N_Vector like) {
  const ARKLsJacFn operators[MOST_PARTS] = {operator0, operator1, operator2};
  SUNMatrix J[MOST_PARTS] = {0};
  SUNExpSolver S[MOST_PARTS] = {0};
  void* mem = create(problem, y);
  CHECK_EQ(PEXPStepSetUserData(mem, problem), ARK_SUCCESS);
  for (int p = 0; p < MOST_PARTS && p < problem->parts; p++) {
    J[p] = SUNDenseMatrix(N_VGetLength(like), N_VGetLength(like), test_context());
    if (krylov) S[p] = SUNExpSol_Krylov(like, 0, test_context());
    CHECK_EQ(PEXPStepSetPartitionJacFn(mem, p, J[p], operators[p]), ARK_SUCCESS);
    CHECK_EQ(PEXPStepSetPartitionExpSolver(mem, p, S[p]), ARK_SUCCESS);
  }
  evolve(mem, method, y);
  PEXPStepFree(&mem);
  for (int p = 0; p < MOST_PARTS; p++) {
    SUNMatDestroy(J[p]);
    SUNExpSolFree(S[p]);
  }
}

static vector by_library(toy* problem, printed_method method, bool krylov) {
  N_Vector blocks[] = {test_vector(BLOCK, NULL), test_vector(BLOCK, NULL)};
  N_Vector y =
      problem->components ? N_VNew_ManyVector(2, blocks, test_context()) : test_vector(SIZE, NULL);
  for (int i = 0; i < SIZE; i++) *entry(y, i) = (double)problem->start.at[i];
  solve(problem, method, krylov, y, problem->components ? blocks[0] : y);
  const vector u = values_of(y);
  N_VDestroy(y);
  for (int b = 0; b < 2; b++) N_VDestroy(blocks[b]);
  return u;
}

static double distance(form* printed, const toy* problem, printed_method method, vector got) {
  vector u = problem->start;
  for (int n = 0; n < STEPS; n++) u = printed(problem, method, t0 + n * step, step, u);
  double squares = 0;
  for (int i = 0; i < SIZE; i++) squares += pow((double)(u.at[i] - got.at[i]), 2);
  return sqrt(squares);
}

static void compare(toy* problem, printed_method method, bool krylov) {
  const vector got = by_library(problem, method, krylov);
  CHECK_BELOW(distance(transformed_form, problem, method, got), agreement);
  CHECK_BELOW(distance(residual_form, problem, method, got), agreement);
  if (problem->parts == 1 || problem->components)
    CHECK_BELOW(distance(original_form, problem, method, got), agreement);
  if (method.order != 2) return;
  CHECK_BELOW(distance(second_order_form, problem, method, got), agreement);
  const double residual = distance(second_order_residual_form, problem, method, got);
  CHECK_MSG(problem->parts == 2 ? residual < agreement : residual > 1e-3,
            "the second-order residual form is for two parts only; with %d it is %g away",
            problem->parts, residual);
}

static void check_no_commuting(const toy* problem) {
  const spectral* const L = problem->linear;
  const matrix a = matrix_with_values(&L[0], L[0].values),
               b = matrix_with_values(&L[1], L[1].values);
  const matrix commutator = matrix_sum(matrix_product(a, b), -1, matrix_product(b, a));
  long double squares = 0;
  for (int k = 0; k < SIZE * SIZE; k++) squares += powl(commutator.at[k / SIZE][k % SIZE], 2);
  CHECK(squares > 1);
}

int main(void) {
  const printed_method methods[] = {{2, 0}, {3, 0}, {4, 0}, {3, 1.0 / 3}, {3, 1}};
  for (int trial = 0; trial < 16; trial++) {
    const bool components = trial % 4 == 0;
    const int parts = components ? 2 : trial % 4;
    /* Three stiff parts blow up, and rounding errors grow with them. */
    toy problem = toy_create(parts, components, trial < 8 || parts == 3 ? 20 : 200, trial);
    if (!components && problem.parts > 1) check_no_commuting(&problem);
    for (int m = 0; m < 10; m++) compare(&problem, methods[m / 2], m % 2);
  }
  return check_summary();
}
