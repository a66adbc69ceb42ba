/* SLEPc's MFN as a contender: both of its solvers, with several sizes and layouts of basis. Its
 * matrix and vectors are assembled before the clock starts. */
#include "bench.h"
#include "problem.h"

#include <math.h>
#include <slepcmfn.h>

/* A restart of MFNKRYLOV costs the cube of all the vectors so far. BVVECS uses PETSc's own loops,
 * which beat a plain BLAS, and BVSVEC the BLAS. */
static const struct {
  const char* name;
  MFNType type;
  PetscInt basis, restarts;
  BVType storage;
} variants[SLEPC_VARIANTS] = {
    {"expokit 30", MFNEXPOKIT, 30, 100000, BVSVEC}, {"expokit 30v", MFNEXPOKIT, 30, 100000, BVVECS},
    {"expokit 15", MFNEXPOKIT, 15, 100000, BVSVEC}, {"expokit 15v", MFNEXPOKIT, 15, 100000, BVVECS},
    {"expokit 60", MFNEXPOKIT, 60, 100000, BVSVEC}, {"krylov 10", MFNKRYLOV, 10, 40, BVSVEC},
    {"krylov 10v", MFNKRYLOV, 10, 40, BVVECS},      {"krylov 30", MFNKRYLOV, 30, 20, BVSVEC},
    {"krylov 30v", MFNKRYLOV, 30, 20, BVVECS}};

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

static bool solve(MFN mfn, Mat A, Vec v, Vec w, int variant, double tol) {
  FN f = NULL;
  BV basis = NULL;
  MFNConvergedReason reason = MFN_CONVERGED_ITERATING;
  return !MFNGetBV(mfn, &basis) && !BVSetType(basis, variants[variant].storage) &&
         !MFNSetOperator(mfn, A) && !MFNSetType(mfn, variants[variant].type) &&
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
  const bool done = !MFNCreate(PETSC_COMM_SELF, &mfn) &&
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
