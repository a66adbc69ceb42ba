/* SLEPc's MFN as a contender: both of its solvers, each with three sizes of basis. Its matrix and
 * vectors are assembled before the clock starts. */
#include "bench.h"
#include "problem.h"

#include <math.h>
#include <slepcmfn.h>

static const struct {
  const char* name;
  MFNType type;
  PetscInt basis, restarts; /* a restart of MFNKRYLOV costs the cube of all the vectors so far */
} variants[SLEPC_VARIANTS] = {
    {"expokit 30", MFNEXPOKIT, 30, 100000}, {"expokit 15", MFNEXPOKIT, 15, 100000},
    {"expokit 60", MFNEXPOKIT, 60, 100000}, {"krylov 10", MFNKRYLOV, 10, 25},
    {"krylov 30", MFNKRYLOV, 30, 10},       {"krylov 60", MFNKRYLOV, 60, 5}};

bool slepc_start(void) { return !SlepcInitializeNoArguments(); }
void slepc_finish(void) { SlepcFinalize(); }
const char* slepc_name(int variant) { return variants[variant].name; }

static Mat assemble(const triplets* A) {
  Mat M = NULL;
  PetscInt longest = 0;
  for (long e = 0, first = 0; e < A->count; e++) {
    if (A->at[e].row != A->at[first].row) first = e;
    longest = PetscMax(longest, (PetscInt)(e - first + 1));
  }
  MatCreateSeqAIJ(PETSC_COMM_SELF, (PetscInt)A->n, (PetscInt)A->n, longest, NULL, &M);
  for (const triplet* t = A->at; t < A->at + A->count; t++)
    MatSetValue(M, (PetscInt)t->row, (PetscInt)t->column, t->value, ADD_VALUES);
  MatAssemblyBegin(M, MAT_FINAL_ASSEMBLY);
  MatAssemblyEnd(M, MAT_FINAL_ASSEMBLY);
  return M;
}

static Vec wrap(N_Vector x) {
  Vec v = NULL;
  VecCreateSeqWithArray(PETSC_COMM_SELF, 1, (PetscInt)N_VGetLength(x), N_VGetArrayPointer(x), &v);
  return v;
}

static PetscErrorCode watch(MFN mfn, PetscInt iteration, PetscReal error, void* deadline) {
  (void)mfn, (void)iteration, (void)error;
  return seconds_now() > *(double*)deadline ? PETSC_ERR_NOT_CONVERGED : 0;
}

/* Separate vectors use PETSc's own loops, which are several times faster than a plain BLAS. */
static bool use_own_loops(MFN mfn) {
  BV basis = NULL;
  return !MFNGetBV(mfn, &basis) && !BVSetType(basis, BVVECS);
}

static bool solve(MFN mfn, Mat A, Vec v, Vec w, int variant, double tol) {
  FN f = NULL;
  MFNConvergedReason reason = MFN_CONVERGED_ITERATING;
  return !MFNSetOperator(mfn, A) && !MFNSetType(mfn, variants[variant].type) &&
         !MFNGetFN(mfn, &f) && !FNSetType(f, FNEXP) &&
         !MFNSetDimensions(mfn, variants[variant].basis) &&
         !MFNSetTolerances(mfn, tol, variants[variant].restarts) && !MFNSolve(mfn, v, w) &&
         !MFNGetConvergedReason(mfn, &reason) && reason > 0;
}

double slepc_run(const task* job, int variant, double tol) {
  Mat A = assemble(&job->A);
  Vec v = wrap(job->v), w = wrap(job->w);
  MFN mfn = NULL;
  PetscPushErrorHandler(PetscReturnErrorHandler, NULL);
  const double start = seconds_now();
  double deadline = start + job->patience;
  const bool done = !MFNCreate(PETSC_COMM_SELF, &mfn) && use_own_loops(mfn) &&
                    !MFNMonitorSet(mfn, watch, &deadline, NULL) &&
                    solve(mfn, A, v, w, variant, tol);
  const double seconds = seconds_now() - start;
  PetscPopErrorHandler();
  MFNDestroy(&mfn);
  VecDestroy(&v);
  VecDestroy(&w);
  MatDestroy(&A);
  return done ? seconds : INFINITY;
}
