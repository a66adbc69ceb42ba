/* Bad input gets a flag and a message that names the cause, and the solver goes on working. */
#include "subject.h"

#include <math.h>
#include <string.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

enum { N = 30 };
static const double one = 1, tol = 1e-8;

static void ill(const subject* s, int flag, const char* cause) {
  subject_refused(s, flag, SUNEXP_ILL_INPUT, cause);
}

static void bad_solves(subject* s, N_Vector v) {
  SUNExpSolver S = s->S;
  N_Vector shorter = test_vector(N - 1, NULL), none = NULL, twice[] = {s->w, s->w};
  ill(s, SUNExpSolSolve(S, 1, NULL, 1, &v, &s->w, tol), "times is NULL");
  ill(s, SUNExpSolSolve(S, 0, &one, 1, &v, &s->w, tol), "no outputs");
  ill(s, SUNExpSolSolve(S, 1, &one, 1, &v, NULL, tol), "w is NULL");
  ill(s, SUNExpSolSolve(S, 1, &one, 1, &v, &none, tol), "a vector is NULL");
  ill(s, SUNExpSolSolve(S, 1, &one, 1, NULL, &s->w, tol), "v is NULL");
  ill(s, SUNExpSolSolve(S, 1, &one, 0, &v, &s->w, tol), "number of vectors");
  ill(s, SUNExpSolSolve(S, 1, &one, SUNEXP_MAX_PHI + 2, &v, &s->w, tol), "number of vectors");
  ill(s, SUNExpSolSolve(S, 1, &one, 1, &v, &v, tol), "also an input");
  ill(s, SUNExpSolSolve(S, 2, (double[]){1, 2}, 1, &v, twice, tol), "same vector");
  ill(s, SUNExpSolSolve(S, 1, &one, 1, &v, &shorter, tol), "size mismatch");
  ill(s, subject_phi(s, 0, 1, shorter, tol), "size mismatch");
  ill(s, subject_phi(s, 0, NAN, v, tol), "time is NaN");
  ill(s, subject_phi(s, 0, 1, v, 0), "tolerance");
  ill(s, subject_phi(s, 0, 1, v, NAN), "tolerance");
  ill(s, SUNExpSolSetScalingVector(S, shorter), "size mismatch");
  ill(s, SUNExpSolMatvec(S, v, v), "same vector");
  N_VDestroy(shorter);
}

static void bad_terms_and_options(subject* s, N_Vector v) {
  SUNExpSolver S = s->S;
  ill(s, SUNExpSolApply(S, v, 1, NULL, 1, &s->w, tol), "terms is NULL");
  ill(s, SUNExpSolApply(S, v, 1, &(SUNExpTerm){1, 0, 1, 1}, 1, &s->w, tol), "output is out of");
  ill(s, SUNExpSolApply(S, v, 1, &(SUNExpTerm){0, -1, 1, 1}, 1, &s->w, tol), "k is out of");
  ill(s, SUNExpSolApply(S, v, 1, &(SUNExpTerm){0, 0, 1, INFINITY}, 1, &s->w, tol), "weight");
  ill(s, SUNExpSolSetATimes(S, NULL, NULL), "ATimes");
  ill(s, SUNExpSolSetOrthogonalization(S, -1), "window");
  ill(s, SUNExpSolSetSpectrum(S, 0, -1, 0), "left <= right");
  ill(s, SUNExpSolGetStats(S, NULL), "stats is NULL");
}

static void bad_values(subject* s, N_Vector v) {
  N_Vector x = rough_vector(N, 2);
  SUNExpSolSetScalingVector(s->S, x);
  ill(s, subject_phi(s, 0, 1, v, tol), "must be positive");
  SUNExpSolSetScalingVector(s->S, NULL);
  N_VGetArrayPointer(x)[N - 1] = NAN;
  subject_refused(s, subject_phi(s, 2, 1, x, tol), SUNEXP_NOT_FINITE, "input vector 2");
  N_VDestroy(x);
}

static void bad_matrix(subject* s, SUNMatrix M, N_Vector v, const char* cause) {
  ill(s, SUNExpSolSetup(s->S, M), cause);
  ill(s, subject_phi(s, 0, 1, v, tol), "no operator");
  SUNMatDestroy(M);
}

static void bad_matrices(subject* s, const triplets* A, N_Vector v) {
  bad_matrix(s, SUNDenseMatrix(N, N + 1, test_context()), v, "30 x 31");
  for (int fault = 0; fault < 8; fault++) {
    SUNMatrix M = triplets_matrix(A, fault % 2 ? AS_CSR : AS_CSC, test_context());
    if (fault < 4) SM_INDEXVALS_S(M)[5] = fault < 2 ? N : -1;
    if (fault >= 4) SM_INDEXPTRS_S(M)[fault < 6 ? 3 : N] = SM_NNZ_S(M) + (fault < 6 ? 0 : 1);
    bad_matrix(s, M, v, fault < 4 ? "entry 5" : "index pointer");
  }
}

typedef struct {
  triplets* A;
  int calls_left, returned;
} failing;

static int failing_times(void* data, N_Vector x, N_Vector y) {
  failing* const f = data;
  triplets_times(f->A, x, y);
  if (f->calls_left-- > 0) return 0;
  N_VGetArrayPointer(y)[3] = NAN;
  return f->returned;
}

static void bad_callback(subject* s, triplets* A, N_Vector v, int calls, int returned) {
  failing f = {A, calls, returned};
  SUNExpSolSetATimes(s->S, &f, failing_times);
  int flag = SUNExpSolSetup(s->S, NULL);
  if (!flag) flag = subject_phi(s, 0, 1, v, tol);
  if (returned)
    subject_refused(s, flag, returned < 0 ? SUNEXP_CALLBACK_FAIL : SUNEXP_CALLBACK_RECVR, "ATimes");
  if (!returned) subject_refused(s, flag, SUNEXP_NOT_FINITE, "NaN");
}

static void all_on(solver_kind kind, triplets* A, N_Vector v) {
  subject s = subject_open(kind, AS_CALLBACK, A);
  bad_solves(&s, v);
  bad_terms_and_options(&s, v);
  bad_values(&s, v);
  subject_verify(&s, A, 1, 1, v, tol);
  bad_matrices(&s, A, v);
  for (int calls = 0; calls < 20; calls += 6)
    for (int returned = -1; returned <= 1; returned++) bad_callback(&s, A, v, calls, returned);
  CHECK_EQ(subject_set(&s, AS_CSR, A), 0);
  subject_verify(&s, A, 1, 1, v, tol);
  subject_close(&s);
}

static void without_solver_or_operator(N_Vector v) {
  CHECK(!SUNExpSol_Auto(NULL, test_context()));
  CHECK(!SUNExpSol_Krylov(v, 0, NULL));
  CHECK(!SUNExpSolNewEmpty(NULL));
  CHECK_EQ(SUNExpSolFree(NULL), 0);
  CHECK_EQ(SUNExpSolSetup(NULL, NULL), SUNEXP_MEM_NULL);
  CHECK_EQ(SUNExpSolSetATimes(NULL, NULL, triplets_times), SUNEXP_MEM_NULL);
  CHECK_EQ(SUNExpSolSolve(NULL, 1, &one, 1, &v, &v, tol), SUNEXP_MEM_NULL);
  CHECK_EQ(SUNExpSolApply(NULL, v, 0, NULL, 1, &v, tol), SUNEXP_MEM_NULL);
  CHECK_EQ(SUNExpSolSetMaxWork(NULL, 1), SUNEXP_MEM_NULL);
  CHECK(!strcmp(SUNExpSolFlagName(SUNEXP_WORK_LIMIT), "SUNEXP_WORK_LIMIT"));
  CHECK(!strcmp(SUNExpSolFlagName(99), "NONE"));
  subject s = {.S = SUNExpSol_Rational(v, NULL, test_context()), .w = N_VClone(v)};
  ill(&s, subject_phi(&s, 0, 1, v, tol), "no operator");
  ill(&s, SUNExpSolSetup(s.S, NULL), "no ATimes");
  SUNExpSolSetATimes(s.S, NULL, triplets_times);
  subject_refused(&s, SUNExpSolSetup(s.S, NULL), SUNEXP_UNSUPPORTED, "needs a matrix or");
  subject_close(&s);
}

int main(void) {
  triplets A = triplets_line(N, 30, -50, 20);
  N_Vector v = rough_vector(N, 1);
  for (solver_kind kind = 0; kind < KINDS; kind++) all_on(kind, &A, v);
  without_solver_or_operator(v);
  N_VDestroy(v);
  triplets_free(&A);
  return check_summary();
}
