/* One callback fails, or gives NaN, on one rank only and at one of its calls. Ranks that parted
 * ways would wait for each other, and the test would time out. */
#include "check.h"
#include "distributed.h"

#include <math.h>
#include <mpi.h>
#include <pexprk/pexpstep.h>
#include <string.h>
#include <sunlinsol/sunlinsol_pcg.h>

typedef enum {
  FE,
  FI,
  QUOTIENT,
  TIMES,
  TIMES_SETUP,
  ROOT,
  AFTER_STEP,
  AFTER_STAGE,
  WEIGHTS,
  PREC_SETUP,
  PREC_SOLVE,
  ATIMES, /* from here on, the solver runs with no integrator */
  OWN_PREC_SETUP,
  OWN_PREC_SOLVE,
  NONE
} site;
enum { FATAL = -1, GIVES_NAN = 0, RECOVERABLE = 1 };

typedef struct {
  fixture f; /* first, so that the fixture's callbacks take the same user data */
  site where;
  int how, rank;
  long calls_left;
} trial;

static int maybe_fail(void* data, site here, N_Vector result) {
  trial* const t = data;
  int rank;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (here != t->where || t->calls_left-- != 0 || rank != t->rank) return 0;
  if (t->how == GIVES_NAN && result) N_VGetArrayPointer(result)[1] = NAN;
  return t->how;
}

static int fe(double t, N_Vector y, N_Vector ydot, void* data) {
  fixture_reaction(t, y, ydot, data);
  return maybe_fail(data, FE, ydot);
}

static int fi(double t, N_Vector y, N_Vector ydot, void* data) {
  fixture_transport(t, y, ydot, data);
  return maybe_fail(data, ((trial*)data)->where == QUOTIENT ? QUOTIENT : FI, ydot);
}

static int times(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector fy, void* data,
                 N_Vector tmp) {
  fixture_transport(t, v, Jv, data);
  return maybe_fail(data, TIMES, Jv);
}

static int times_setup(double t, N_Vector y, N_Vector fy, void* data) {
  return maybe_fail(data, TIMES_SETUP, NULL);
}

static int root(double t, N_Vector y, double* g, void* data) {
  *g = t + 1;
  return maybe_fail(data, ROOT, NULL);
}

static int after_step(double t, N_Vector y, void* data) {
  return maybe_fail(data, AFTER_STEP, NULL);
}
static int after_stage(double t, N_Vector y, void* data) {
  return maybe_fail(data, AFTER_STAGE, NULL);
}

static int weights(N_Vector y, N_Vector w, void* data) {
  N_VConst(1e5, w);
  return maybe_fail(data, WEIGHTS, w);
}

static int atimes(void* data, N_Vector v, N_Vector Av) {
  fixture_atimes(data, v, Av);
  return maybe_fail(data, ATIMES, Av);
}

static int prec_setup(double t, N_Vector y, N_Vector fy, sunbooleantype reuse,
                      sunbooleantype* renewed, double gamma, void* data) {
  return maybe_fail(data, PREC_SETUP, NULL);
}

static int prec_solve(double t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, double gamma,
                      double tol, int side, void* data) {
  N_VScale(1, r, z);
  return maybe_fail(data, PREC_SOLVE, z);
}

static int own_prec_setup(void* data, double gamma, sunbooleantype fresh) {
  return maybe_fail(data, OWN_PREC_SETUP, NULL);
}

static int own_prec_solve(void* data, N_Vector r, N_Vector z, double tol, int side) {
  N_VScale(1, r, z);
  return maybe_fail(data, OWN_PREC_SOLVE, z);
}

static bool is_preconditioned(site where) {
  return where >= PREC_SETUP && where != ATIMES && where != NONE;
}

static void check_same(const trial* t, const char* what, double value) {
  double both[2];
  MPI_Allgather(&value, 1, MPI_DOUBLE, both, 1, MPI_DOUBLE, MPI_COMM_WORLD);
  CHECK_MSG(both[0] == both[1], "site %d, failure %d on rank %d: %s is %.17g and %.17g", t->where,
            t->how, t->rank, what, both[0], both[1]);
}

static SUNExpSolver new_solver(int kind, N_Vector y) {
  if (kind == 0) return SUNExpSol_Auto(y, test_context());
  return kind == 1 ? SUNExpSol_Krylov(y, 0, test_context())
                   : SUNExpSol_Chebyshev(y, test_context());
}

static void* create(trial* t, SUNExpSolver S) {
  void* const mem = PEXPStepCreate(fe, fi, 0, t->f.y, test_context());
  PEXPStepSetUserData(mem, t);
  PEXPStepSetErrFile(mem, NULL);
  PEXPStepSetExpSolver(mem, S);
  PEXPStepWFtolerances(mem, weights);
  if (t->where != QUOTIENT) PEXPStepSetJacTimes(mem, times_setup, times);
  if (is_preconditioned(t->where)) PEXPStepSetPreconditioner(mem, prec_setup, prec_solve);
  if (t->where == ROOT) PEXPStepRootInit(mem, 1, root);
  if (t->where == AFTER_STEP) PEXPStepSetPostprocessStepFn(mem, after_step);
  if (t->where == AFTER_STAGE) PEXPStepSetPostprocessStageFn(mem, after_stage);
  return mem;
}

static void check_same_course(const trial* t, void* mem) {
  long attempts;
  double h;
  PEXPPartitionStats stats;
  PEXPStepGetNumStepAttempts(mem, &attempts);
  PEXPStepGetCurrentStep(mem, &h);
  PEXPStepGetPartitionStats(mem, -1, &stats);
  check_same(t, "the number of attempts", (double)attempts);
  check_same(t, "the next step", h);
  check_same(t, "the number of products", (double)stats.phi.products);
}

/* The result is left in t->f.out. */
static int integrate(trial* t, SUNExpSolver S) {
  void* mem = create(t, S);
  double reached = 0;
  const int flag = PEXPStepEvolve(mem, 0.02, t->f.y, &reached, ARK_NORMAL);
  check_same(t, "the time", reached);
  check_same_course(t, mem);
  const char* message = "";
  PEXPStepGetLastMessage(mem, &message);
  CHECK(flag >= 0 || strlen(message) > 0);
  PEXPStepFree(&mem);
  t->f.vectors->read(t->f.y, N_VGetArrayPointer(t->f.out));
  return flag;
}

static int solve_alone(trial* t, SUNExpSolver S) {
  N_Vector w = N_VClone(t->f.y);
  SUNExpSolSetATimes(S, t, atimes);
  SUNExpSolSetPreconditioner(S, t, own_prec_setup, own_prec_solve);
  SUNExpSolSetup(S, NULL);
  const int flag = SUNExpSolSolve(S, 1, (double[]){0.1}, 1, &t->f.y, &w, 1e-8);
  t->f.vectors->read(w, N_VGetArrayPointer(t->f.out));
  N_VDestroy(w);
  return flag;
}

/* A run either fails on both ranks, or ends where an undisturbed one does. */
static void check_trial(trial t, int solver, N_Vector undisturbed) {
  SUNLinearSolver cg = SUNLinSol_PCG(t.f.y, SUN_PREC_LEFT, 100, test_context());
  SUNExpSolver S = is_preconditioned(t.where) ? SUNExpSol_Rational(t.f.y, cg, test_context())
                                              : new_solver(solver, t.f.y);
  const int flag = t.where >= ATIMES ? solve_alone(&t, S) : integrate(&t, S);
  check_same(&t, "the flag", flag);
  if (t.how == FATAL && t.calls_left < 0) CHECK_MSG(flag < 0, "site %d: flag %d", t.where, flag);
  if (t.how == RECOVERABLE && t.where == TIMES) CHECK_EQ(flag, ARK_SUCCESS);
  if (t.how == RECOVERABLE && t.where == ATIMES) CHECK_EQ(flag, SUNEXP_CALLBACK_RECVR);
  if (!flag) CHECK_BELOW(rms_difference(t.f.out, undisturbed), 3e-5);
  SUNExpSolFree(S);
  SUNLinSolFree(cg);
  fixture_free(&t.f);
}

static void check_site(const backend* vectors, site where) {
  static const long calls[] = {0, 1, 2, 5, 17};
  trial calm = {fixture_create(vectors, "gray-scott", 8), NONE};
  SUNExpSolver S = new_solver(0, calm.f.y);
  CHECK_EQ(where >= ATIMES ? solve_alone(&calm, S) : integrate(&calm, S), 0);
  /* Three kinds of failure, on three solvers or on the rational one, at five calls. */
  for (int i = 0; i < 45; i++) {
    if (is_preconditioned(where) && i % 9 >= 3) continue;
    const trial t = {fixture_create(vectors, "gray-scott", 8), where, i % 3 - 1, i % 2,
                     calls[i / 9]};
    check_trial(t, i / 3 % 3, calm.f.out);
  }
  SUNExpSolFree(S);
  fixture_free(&calm.f);
}

void check_ranks_agree(const backend* vectors) {
  for (site where = FE; where < NONE; where++) check_site(vectors, where);
}
