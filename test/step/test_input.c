/* Bad input gives a flag, and a message that names the cause. */
#include "capture.h"
#include "every_function.h"
#include "line.h"

#include <nvector/nvector_manyvector.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

/* Each function, with zero or NULL for every argument after the object. */
#define X0(name) CALL(name, mem)
#define X1(name) CALL(name, mem, 0)
#define X2(name) CALL(name, mem, 0, 0)
#define X3(name) CALL(name, mem, 0, 0, 0)
#define X4(name) CALL(name, mem, 0, 0, 0, 0)
#define X5(name) CALL(name, mem, 0, 0, 0, 0, 0)
#define X7(name) CALL(name, mem, 0, 0, 0, 0, 0, 0, 0)
#define CALL(name, ...)                                                                            \
  static int call_##name(void* mem) { return PEXPStep##name(__VA_ARGS__); }
EVERY_FUNCTION
#undef CALL
#define CALL(name, ...) {#name, call_##name},
static const struct {
  const char* name;
  int (*call)(void* mem);
} functions[] = {EVERY_FUNCTION};

static void null_or_foreign_object(void) {
  void* foreign[8] = {test_context()};
  for (int i = 0; i < 2 * COUNT_OF(functions); i++) {
    capture_begin();
    const int flag = functions[i / 2].call(i % 2 ? foreign : NULL);
    CHECK_MSG(strstr(capture_end(), "NULL") && flag == ARK_MEM_NULL, "%s", functions[i / 2].name);
  }
  void* mem = NULL;
  PEXPStepFree(&mem);
  PEXPStepFree(NULL);
}

static void null_arguments(void) {
  for (int i = 0; i < COUNT_OF(functions); i++) {
    rig r;
    logistic_open(&r, 1e-6);
    CHECK_OK(rig_evolve(&r, 1));
    const char* const name = functions[i].name;
    const int flag = functions[i].call(r.mem);
    CHECK_MSG(flag <= 0 && r.errors == (flag < 0) && (flag < 0 || strncmp(name, "Get", 3) != 0),
              "%s gave %d", name, flag);
    CHECK_MSG(!flag || strstr(r.message, "NULL") || strstr(r.message, "behind") ||
                  strstr(r.message, "without fe") || strstr(r.message, "1 to 200"),
              "%s: %s", name, r.message);
    rig_close(&r);
  }
}

#define CHECK_NOT_CREATED(call, words)                                                             \
  (capture_begin(), mem = (call), CHECK(strstr(capture_end(), words) && !mem))

static void constructors(void) {
  SUNContext ctx = test_context();
  N_Vector y = test_vector(2, NULL), bare = N_VNewEmpty(ctx), empty = test_vector(0, NULL);
  N_Vector one_block = N_VNew_ManyVector(1, &y, ctx);
  const ARKRhsFn f[] = {decay, decay, NULL};
  void* mem = NULL;
  CHECK_NOT_CREATED(PEXPStepCreate(NULL, NULL, 0, y, ctx), "both NULL");
  CHECK_NOT_CREATED(PEXPStepCreate(NULL, decay, 0, NULL, ctx), "vector is NULL");
  CHECK_NOT_CREATED(PEXPStepCreate(NULL, decay, 0, y, NULL), "SUNContext");
  CHECK_NOT_CREATED(PEXPStepCreate(NULL, decay, NAN, y, ctx), "time");
  CHECK_NOT_CREATED(PEXPStepCreate(NULL, decay, 0, bare, ctx), "lacks");
  CHECK_NOT_CREATED(PEXPStepCreate(NULL, decay, 0, empty, ctx), "empty");
  CHECK_NOT_CREATED(PEXPStepCreatePartitioned(0, f, 0, y, ctx), "below 1");
  CHECK_NOT_CREATED(PEXPStepCreatePartitioned(2, NULL, 0, y, ctx), "NULL");
  CHECK_NOT_CREATED(PEXPStepCreatePartitioned(3, f, 0, y, ctx), "NULL");
  CHECK_NOT_CREATED(PEXPStepCreateComponents(2, f, 0, y, ctx), "ManyVector");
  CHECK_NOT_CREATED(PEXPStepCreateComponents(2, f, 0, one_block, ctx), "2 blocks");
  N_VDestroy(one_block);
  N_VDestroy(y);
  N_VDestroy(empty);
  N_VFreeEmpty(bare);
}

static void partition_indices(rig* r, int p) {
  const char* name = NULL;
  PEXPPartitionStats stats;
  CHECK_REFUSED(r, PEXPStepSetPartitionJacFn(r->mem, p, NULL, NULL), "partition index");
  CHECK_REFUSED(r, PEXPStepSetPartitionJacTimes(r->mem, p, NULL, NULL), "partition index");
  CHECK_REFUSED(r, PEXPStepSetPartitionLinear(r->mem, p, 0), "partition index");
  CHECK_REFUSED(r, PEXPStepSetPartitionExplicit(r->mem, p), "partition index");
  CHECK_REFUSED(r, PEXPStepSetPartitionExpSolver(r->mem, p, NULL), "partition index");
  CHECK_REFUSED(r, PEXPStepSetPartitionLinearSolver(r->mem, p, NULL, NULL), "partition index");
  CHECK_REFUSED(r, PEXPStepSetPartitionPreconditioner(r->mem, p, NULL, NULL), "partition index");
  CHECK_REFUSED(r, PEXPStepGetPartitionSolverName(r->mem, p, &name), "partition index");
  if (p > 0) CHECK_REFUSED(r, PEXPStepGetPartitionStats(r->mem, p, &stats), "partition index");
}

static void mismatched_vectors(rig* r, N_Vector v) {
  CHECK_REFUSED(r, PEXPStepEvolve(r->mem, 1, v, &r->t, ARK_NORMAL), "size");
  CHECK_REFUSED(r, PEXPStepSVtolerances(r->mem, 1e-3, v), "size");
  CHECK_REFUSED(r, PEXPStepSetConstraints(r->mem, v), "size");
  CHECK_REFUSED(r, PEXPStepReset(r->mem, 0, v), "size");
  CHECK_REFUSED(r, PEXPStepReInit(r->mem, NULL, NULL, 0, v), "size");
  CHECK_REFUSED(r, PEXPStepGetErrWeights(r->mem, v), "size");
  CHECK_REFUSED(r, PEXPStepGetEstLocalErrors(r->mem, v), "size");
  CHECK_REPORT(r, PEXPStepGetDky(r->mem, 0, 0, v), ARK_BAD_DKY, "size");
}

static void mismatched_operators(rig* r, N_Vector v, bool components) {
  SUNMatrix A = SUNDenseMatrix(7, 7, test_context());
  SUNLinearSolver LS = SUNLinSol_Dense(v, A, test_context());
  SUNExpSolver S = SUNExpSol_Krylov(v, 0, test_context());
  CHECK_REFUSED(r, PEXPStepSetPartitionJacFn(r->mem, 1, A, NULL), "size");
  CHECK_REFUSED(r, PEXPStepSetLinearSolver(r->mem, LS, A), "size");
  CHECK_REFUSED(r, PEXPStepSetLinearSolver(r->mem, LS, NULL), "needs a matrix");
  CHECK_REFUSED(r, PEXPStepSetMassLinearSolver(r->mem, LS, A, 0), components ? "couple" : "size");
  CHECK_REFUSED(r, PEXPStepSetMassLinearSolver(r->mem, LS, NULL, 0),
                components ? "couple" : "needs a matrix");
  CHECK_REFUSED(r, PEXPStepSetPartitionExpSolver(r->mem, 1, S), "size");
  SUNExpSolFree(S);
  SUNLinSolFree(LS);
  SUNMatDestroy(A);
}

static void bad_values(rig* r) {
  CHECK_REFUSED(r, PEXPStepSetMethodName(r->mem, "RK4"), "unknown method \"RK4\"");
  CHECK(strstr(r->message, "PEXPRK4") && !strcmp(r->function, "PEXPStepSetMethodName"));
  CHECK_REFUSED(r, PEXPStepSStolerances(r->mem, -1, 1), "negative");
  CHECK_REFUSED(r, PEXPStepSStolerances(r->mem, 1, NAN), "not finite");
  for (int i = 0; i < 2; i++) {
    *line_entry(r->y, 0) = i ? NAN : -1;
    CHECK_REFUSED(r, PEXPStepSVtolerances(r->mem, 1, r->y), "tolerance");
  }
  CHECK_REFUSED(r, PEXPStepSetPhiTolerance(r->mem, NAN), "NaN");
  CHECK_REFUSED(r, PEXPStepSetFixedStep(r->mem, NAN), "NaN");
  CHECK_REFUSED(r, PEXPStepSetInitStep(r->mem, INFINITY), "Inf");
  CHECK_REFUSED(r, PEXPStepSetMaxStep(r->mem, NAN), "NaN");
  CHECK_REFUSED(r, PEXPStepSetStopTime(r->mem, NAN), "NaN");
  CHECK_REFUSED(r, PEXPStepSetStepDirection(r->mem, NAN), "NaN");
  CHECK_REFUSED(r, PEXPStepSetAccumulatedErrorType(r->mem, (ARKAccumError)4), "type 4");
  CHECK_REFUSED(r, PEXPStepRootInit(r->mem, 1, NULL), "NULL");
  CHECK_REFUSED(r, PEXPStepSetPartitionJacFn(r->mem, 0, NULL, line_jacobian[0]), "matrix");
  CHECK_REFUSED(r, PEXPStepReInit(r->mem, NULL, decay, 0, r->y), "several partitions");
  CHECK_REFUSED(r, PEXPStepReset(r->mem, NAN, r->y), "NaN");
  CHECK_REFUSED(r, rig_evolve(r, NAN), "tout");
  CHECK_REFUSED(r, PEXPStepEvolve(r->mem, 1, r->y, NULL, ARK_NORMAL), "tret");
  CHECK_REFUSED(r, PEXPStepEvolve(r->mem, 1, r->y, &r->t, 0), "itask");
}

/* Refused calls leave no trace in the result. */
static void refusals_change_nothing(line_split split) {
  line l, plain;
  N_Vector v = test_vector(7, NULL);
  CHECK_OK(line_open(&l, (line_spec){8, 0.05, 1e-5, split, DENSE}));
  CHECK_OK(line_open(&plain, l.spec));
  CHECK(!rig_evolve(&l.rig, 0.3) && !rig_evolve(&plain.rig, 0.3));
  partition_indices(&l.rig, -1);
  partition_indices(&l.rig, 2);
  mismatched_vectors(&l.rig, v);
  mismatched_operators(&l.rig, v, split == COMPONENTS);
  bad_values(&l.rig);
  CHECK(!rig_evolve(&l.rig, 1) && !rig_evolve(&plain.rig, 1) && line_same(&l, &plain));
  line_close(&l);
  line_close(&plain);
  N_VDestroy(v);
}

static void incomplete_settings(void) {
  line l;
  CHECK_OK(line_open(&l, (line_spec){8, 0.05, 1e-5, ADDITIVE}));
  rig* const r = &l.rig;
  SUNExpSolver S = SUNExpSol_Krylov(r->y, 0, test_context());
  l.matrix[0] = SUNSparseMatrix(8, 8, 24, CSR_MAT, test_context());
  CHECK_REFUSED(r, PEXPStepSetPartitionJacFn(r->mem, 0, l.matrix[0], NULL), "dense or band");
  CHECK_OK(PEXPStepSetJacFn(r->mem, line_jacobian[0]));
  CHECK_REFUSED(r, rig_evolve(r, 1), "matrix is NULL");
  CHECK_OK(PEXPStepSetJacFn(r->mem, NULL));
  for (int p = 0; p < 2; p++) CHECK_OK(PEXPStepSetPartitionExpSolver(r->mem, p, S));
  CHECK_REFUSED(r, rig_evolve(r, 1), "share");
  CHECK_OK(PEXPStepSetExpSolver(r->mem, NULL));
  CHECK_OK(PEXPStepSetStopTime(r->mem, -1));
  CHECK_REFUSED(r, rig_evolve(r, 1), "stop time");
  CHECK(!PEXPStepClearStopTime(r->mem) && !rig_evolve(r, 1) && line_error(&l) < 1e-4);
  l.mass_matrix = SUNDenseMatrix(8, 8, test_context());
  l.mass_solver = SUNLinSol_Dense(r->y, l.mass_matrix, test_context());
  CHECK_OK(PEXPStepSetMassLinearSolver(r->mem, l.mass_solver, l.mass_matrix, SUNFALSE));
  CHECK_REFUSED(r, rig_evolve(r, 2), "MassFn");
  line_close(&l);
  SUNExpSolFree(S);
}

static void users_table(void) {
  rig r;
  logistic_open(&r, 1e-7);
  PEXPTable table = PEXPTableCreate(3, 3, (const double[]){0, 1.0 / 3, 2.0 / 3});
  PEXPTableAddTerm(table, 3, 2, 2, 2.0 / 3, 4.0 / 3);
  CHECK_REPORT(&r, PEXPStepSetTable(r.mem, table), ARK_INVALID_TABLE, "order 3");
  PEXPTableAddTerm(table, PEXP_ROW_SOLUTION, 3, 2, 1, 1.5);
  CHECK_OK(PEXPStepSetTable(r.mem, table));
  PEXPTableFree(table);
  CHECK(!rig_evolve(&r, 2) && logistic_error(&r) < 1e-6);
  rig_close(&r);
}

int main(void) {
  null_or_foreign_object();
  null_arguments();
  constructors();
  refusals_change_nothing(ADDITIVE);
  refusals_change_nothing(COMPONENTS);
  incomplete_settings();
  users_table();
  return check_summary();
}
