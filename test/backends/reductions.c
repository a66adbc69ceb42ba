/* Counts reductions through MPI's profiling interface. */
#include "check.h"
#include "distributed.h"

#include <mpi.h>
#include <pexprk/pexpstep.h>

static long reductions, last_seen;

int MPI_Allreduce(const void* sendbuf, void* recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                  MPI_Comm comm) {
  reductions++;
  return PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm);
}

/* Products, by the number of reductions since the one before: 0, 1, 2, and more. */
static long gaps[4];

static int counted_atimes(void* data, N_Vector v, N_Vector Av) {
  gaps[reductions - last_seen < 3 ? reductions - last_seen : 3]++;
  last_seen = reductions;
  return fixture_atimes(data, v, Av);
}

static int counted_times(N_Vector v, N_Vector Jv, sunrealtype t, N_Vector y, N_Vector fy,
                         void* data, N_Vector tmp) {
  return counted_atimes(data, v, Jv);
}

static void forget_gaps(void) {
  for (int i = 0; i < 4; i++) gaps[i] = 0;
}

/* Some products belong to no iteration: the first of each space or recurrence, and two beside each
 * solve. Every other one follows at most `most` reductions. */
static void check_gaps(const char* what, int most, SUNExpStats before, SUNExpStats after) {
  const long starts = after.substeps - before.substeps + 2 * (after.solves - before.solves);
  long products = 0, costlier = 0;
  for (int i = 0; i < 4; i++) products += gaps[i];
  for (int i = most + 1; i < 4; i++) costlier += gaps[i];
  CHECK_EQ(products, after.products - before.products);
  CHECK_MSG(products > 5 * starts, "%s: %ld products are too few to tell", what, products);
  CHECK_MSG(costlier <= starts,
            "%s: %ld of %ld products follow more than %d reductions, with %ld starts", what,
            costlier, products, most, starts);
  CHECK_MSG(gaps[most] > 0 && costlier > 0, "%s: the reductions were not counted", what);
}

/* The first solve lets Chebyshev find the spectrum, and is not counted. */
static void check_solver(fixture* f, SUNExpSolver S, int most, bool weighted) {
  N_Vector w = N_VClone(f->y), weights = N_VClone(f->y);
  N_VInv(f->y, weights);
  const double t = (f->p->symmetric ? 1000 : 50) / f->p->radius;
  SUNExpStats stats[2];
  SUNExpSolSetATimes(S, f, counted_atimes);
  SUNExpSolSetup(S, NULL);
  SUNExpSolSetScalingVector(S, weighted ? weights : NULL);
  for (int i = 0; i < 2; i++) {
    forget_gaps();
    CHECK_EQ(SUNExpSolSolve(S, 1, &t, 2, (N_Vector[]){NULL, f->y}, &w, 1e-9), SUNEXP_SUCCESS);
    SUNExpSolGetStats(S, &stats[i]);
  }
  check_gaps(SUNExpSolLastMethod(S), most, stats[0], stats[1]);
  SUNExpSolFree(S);
  N_VDestroy(w);
  N_VDestroy(weights);
}

static void check_inside_integrator(const backend* vectors, bool krylov) {
  fixture f = fixture_create(vectors, "gray-scott", 23);
  SUNExpSolver S =
      krylov ? SUNExpSol_Krylov(f.y, 0, test_context()) : SUNExpSol_Chebyshev(f.y, test_context());
  void* mem = PEXPStepCreate(fixture_reaction, fixture_transport, 0, f.y, test_context());
  PEXPStepSetUserData(mem, &f);
  PEXPStepSetJacTimes(mem, NULL, counted_times);
  PEXPStepSetLinear(mem, 0);
  PEXPStepSetExpSolver(mem, S);
  PEXPStepSetFixedStep(mem, 0.05);
  SUNExpStats stats[2];
  for (int i = 0; i < 2; i++) {
    double t;
    forget_gaps();
    CHECK_EQ(PEXPStepEvolve(mem, 1, f.y, &t, ARK_ONE_STEP), ARK_SUCCESS);
    SUNExpSolGetStats(S, &stats[i]);
  }
  check_gaps("PEXPStep", krylov ? 2 : 0, stats[0], stats[1]);
  PEXPStepFree(&mem);
  SUNExpSolFree(S);
  fixture_free(&f);
}

void check_reductions(const backend* vectors) {
  for (int trial = 0; trial < 4; trial++) {
    fixture f = fixture_create(vectors, trial / 2 ? "advection" : "gray-scott", 23);
    check_solver(&f, SUNExpSol_Krylov(f.y, 0, test_context()), 2, trial % 2);
    check_solver(&f, SUNExpSol_Chebyshev(f.y, test_context()), 0, trial % 2);
    fixture_free(&f);
  }
  check_inside_integrator(vectors, true);
  check_inside_integrator(vectors, false);
}
