/* A user's solver with only one of the two products, and the conformance kit's eye for faults. */
#include "subject.h"

#include <math.h>
#include <pexprk/sunexpsolver_conformance.h>
#include <stdlib.h>
#include <string.h>

enum { N = 9 };

typedef enum { SOUND, IGNORES_SIGN, ADDS_TO_OUTPUT, SPOILS_INPUT, CANCELS, GIVES_UP, FAULTS } fault;

static double eigenvalue(long i) { return -0.5 - 3.0 * (double)i; }

static double phi(fault flaw, int k, double z) {
  double values[SUNEXP_MAX_PHI + 1];
  SUNExpPhi(flaw == IGNORES_SIGN ? -fabs(z) : z, 0, k, values, NULL);
  for (int j = 1; flaw == CANCELS && z != 0 && j <= k; j++)
    values[j] = (values[j - 1] - 1 / tgamma(j)) / z;
  return values[k];
}

static void add_term(fault flaw, SUNExpTerm t, N_Vector v, N_Vector w) {
  for (long i = 0; i < N; i++)
    N_VGetArrayPointer(w)[i] +=
        t.weight * phi(flaw, t.k, t.time * eigenvalue(i)) * N_VGetArrayPointer(v)[i];
}

static int own_solve(SUNExpSolver S, int ntimes, const sunrealtype* times, int nvecs, N_Vector* v,
                     N_Vector* w, sunrealtype tol) {
  const fault flaw = *(fault*)S->content;
  for (int i = 0; i < ntimes; i++) {
    if (flaw != ADDS_TO_OUTPUT) N_VConst(0, w[i]);
    for (int k = 0; k < nvecs; k++)
      add_term(flaw, (SUNExpTerm){i, k, times[i], pow(times[i], k)}, v[k], w[i]);
  }
  if (flaw == SPOILS_INPUT) N_VScale(1 + 1e-15, v[0], v[0]);
  return flaw == GIVES_UP && tol < 1e-9 ? SUNEXP_CONV_FAIL : 0;
}

static int own_apply(SUNExpSolver S, N_Vector v, int nterms, const SUNExpTerm* terms, int nout,
                     N_Vector* w, sunrealtype tol) {
  (void)tol;
  for (int i = 0; i < nout; i++) N_VConst(0, w[i]);
  for (int i = 0; i < nterms; i++) add_term(*(fault*)S->content, terms[i], v, w[terms[i].output]);
  return 0;
}

static subject own_solver(fault flaw, bool solves, bool applies) {
  subject s = {.S = SUNExpSolNewEmpty(test_context()), .w = test_vector(N, NULL), .name = "user"};
  s.S->content = malloc(sizeof flaw);
  *(fault*)s.S->content = flaw;
  s.S->ops->solve = solves ? own_solve : NULL;
  s.S->ops->apply = applies ? own_apply : NULL;
  return s;
}

static int failures_of(subject s, triplets* A) {
  N_Vector v = rough_vector(N, 1);
  const int failures = SUNExpSolTestConformance(s.S, A, triplets_times, v, 1, NULL);
  CHECK(!strcmp(SUNExpSolLastMethod(s.S), "user"));
  N_VDestroy(v);
  subject_close(&s);
  return failures;
}

static void the_class_serves_the_operator(triplets* A, N_Vector v) {
  subject s = own_solver(SOUND, true, false);
  for (operator_form form = 0; form < FORMS; form++) {
    CHECK_EQ(subject_set(&s, form, A), 0);
    CHECK_EQ(SUNExpSolMatvec(s.S, v, s.w), 0);
    CHECK_NEAR(N_VGetArrayPointer(s.w)[4], eigenvalue(4) * N_VGetArrayPointer(v)[4], 1e-14);
  }
  CHECK_EQ(subject_stats(&s).products, FORMS);
  subject_close(&s);
}

static void refusals(triplets* A, N_Vector v) {
  subject s = own_solver(SOUND, false, false);
  subject_refused(&s, subject_phi(&s, 0, 1, v, 1), SUNEXP_ILL_INPUT, "neither solve nor apply");
  subject_refused(&s, SUNExpSolTestConformance(s.S, A, NULL, v, 1, NULL), SUNEXP_ILL_INPUT,
                  "times is NULL");
  subject_refused(&s, SUNExpSolTestConformance(s.S, A, triplets_times, s.w, 1, NULL),
                  SUNEXP_ILL_INPUT, "not zero");
  subject_refused(&s, SUNExpSolTestConformance(s.S, A, triplets_times, v, 1e9, NULL),
                  SUNEXP_ILL_INPUT, "too large");
  subject_close(&s);
}

static void scalar_functions(void) {
  static const double parts[] = {0, 1e-9, -1e-4, 0.3, -0.99, 1.01, -3.5, 7, -11.9, 12.1, -40};
  N_Vector inputs[SUNEXP_MAX_PHI + 1] = {NULL}, v = test_vector(2, (double[]){1, 0});
  double re[SUNEXP_MAX_PHI + 1], im[SUNEXP_MAX_PHI + 1];
  for (int i = 0; i < 121; i++) {
    const double x = parts[i / 11], y = parts[i % 11];
    triplets A = triplets_line(2, y, x, -y);
    CHECK_EQ(SUNExpPhi(x, y, SUNEXP_MAX_PHI, re, im), 0);
    for (int k = 0; k <= SUNEXP_MAX_PHI; inputs[k++] = NULL) {
      inputs[k] = v;
      N_Vector exact = oracle_solve(&A, 1, k + 1, inputs),
               got = test_vector(2, (double[]){re[k], im[k]});
      CHECK_BELOW(distance(got, exact, NULL),
                  1e-14 * fmax(distance(exact, NULL, NULL), 0.01 / tgamma(k + 1)));
      N_VDestroy(exact);
      N_VDestroy(got);
    }
    triplets_free(&A);
  }
  CHECK_EQ(SUNExpPhi(0, 0, SUNEXP_MAX_PHI + 1, re, im), SUNEXP_ILL_INPUT);
  N_VDestroy(v);
}

int main(void) {
  triplets A = {.n = N};
  for (long i = 0; i < N; i++) triplets_add(&A, i, i, eigenvalue(i));
  N_Vector v = rough_vector(N, 2);
  CHECK_EQ(failures_of(own_solver(SOUND, true, false), &A), 0);
  CHECK_EQ(failures_of(own_solver(SOUND, false, true), &A), 0);
  CHECK_EQ(failures_of(own_solver(SOUND, true, true), &A), 0);
  for (fault flaw = SOUND + 1; flaw < FAULTS; flaw++)
    CHECK_MSG(failures_of(own_solver(flaw, true, false), &A) > 0, "fault %d is not seen", flaw);
  the_class_serves_the_operator(&A, v);
  refusals(&A, v);
  scalar_functions();
  N_VDestroy(v);
  triplets_free(&A);
  return check_summary();
}
