/* What all the solvers share: the conformance kit, several times from one run, statistics, reuse of
 * workspace, flags for overflow and rounding, and sparse matrices as users build them. */
#include "subject.h"

#include <math.h>
#include <pexprk/sunexpsolver_conformance.h>
#include <string.h>

static void conforms(subject* s, triplets* A) {
  N_Vector v = rough_vector(A->n, 1);
  const bool good = SUNExpSolTestConformance(s->S, A, triplets_times, v, 1, NULL) == 0;
  if (!CHECK_MSG(good, "%s", s->name))
    SUNExpSolTestConformance(s->S, A, triplets_times, v, 1, stdout);
  N_VDestroy(v);
}

static long work_of(SUNExpStats stats) { return stats.products + stats.linear_solves; }

static void many_times_cost_one_run(solver_kind kind) {
  enum { TIMES = 20 };
  triplets A = triplets_line(300, 40, -80, 40);
  subject s = subject_open(kind, AS_CSR, &A);
  N_Vector v = rough_vector(A.n, 2), *w = N_VCloneVectorArray(TIMES, v);
  double times[TIMES];
  for (int i = 0; i < TIMES; i++) times[i] = 0.5 + 0.5 * (i * 7 % TIMES + 1) / TIMES;
  const long one = work_of(subject_verify(&s, &A, 0, 1, v, 1e-8));
  CHECK_EQ(SUNExpSolSolve(s.S, TIMES, times, 1, &v, w, 1e-8), 0);
  CHECK_BELOW(work_of(subject_stats(&s)) - one, 1.4 * one);
  for (int i = 0; i < TIMES; i++) {
    N_Vector exact = oracle_heat(40, times[i], v);
    CHECK_BELOW(distance(w[i], exact, NULL), 1e-8);
    N_VDestroy(exact);
  }
  N_VDestroyVectorArray(w, TIMES);
  N_VDestroy(v);
  subject_close(&s);
  triplets_free(&A);
}

static long calls;

static int counted_times(void* data, N_Vector x, N_Vector y) {
  calls++;
  return triplets_times(data, x, y);
}

static void statistics(subject* s, triplets* A) {
  N_Vector v = rough_vector(A->n, 3);
  CHECK(!strcmp(SUNExpSolLastMethod(s->S), "none"));
  const long before = subject_stats(s).products - calls;
  if (!s->matrix) SUNExpSolSetATimes(s->S, A, counted_times);
  CHECK_EQ(SUNExpSolUpdate(s->S, s->matrix), 0);
  for (int k = 0; k < 3; k++) subject_verify(s, A, k, 1, v, 1e-8);
  const SUNExpStats stats = subject_stats(s);
  CHECK_EQ(stats.solves, 3);
  CHECK_EQ(stats.setups, 2);
  if (!s->matrix) CHECK_EQ(stats.products, before + calls);
  CHECK(stats.substeps + stats.linear_setups > 0);
  CHECK(s->kind == AUTO || strstr(s->name, SUNExpSolLastMethod(s->S)));
  N_VDestroy(v);
}

static long clones;
static N_Vector (*plain_clone)(N_Vector);

static N_Vector counted_clone(N_Vector like) {
  clones++;
  return plain_clone(like);
}

static void workspace_is_reused(subject* s, triplets* A) {
  N_Vector v = rough_vector(A->n, 4);
  plain_clone = v->ops->nvcloneempty;
  v->ops->nvcloneempty = counted_clone;
  SUNExpSolFree(s->S);
  s->S = subject_create(s, v);
  long first = 0;
  for (int round = 0; round < 4; round++) {
    CHECK_EQ(subject_set(s, s->form, A), 0);
    CHECK_EQ(subject_phi(s, 2, 1, v, 1e-8), 0);
    if (!round) first = clones;
  }
  CHECK(first > 0 && clones == first);
  clones = 0;
  N_VDestroy(v);
}

static void overflow_and_rounding(subject* s, triplets* A) {
  N_Vector v = rough_vector(A->n, 5), exact = oracle_solve(A, 0.1, 1, &v);
  subject_refused(s, subject_phi(s, 0, 300, v, 1), SUNEXP_OVERFLOW, "overflow");
  subject_refused(s, subject_phi(s, 0, 0.1, v, 1e-25), SUNEXP_ROUNDOFF, "rounding");
  CHECK_BELOW(distance(s->w, exact, NULL), 1e-12);
  subject_expect(s, 0, 0.1, v, exact, 1e-10);
  N_VDestroy(v);
  N_VDestroy(exact);
}

/* Entries in any order, some of them repeated or zero; some rows are empty or lack a diagonal. */
static triplets untidy(long n, uint64_t seed) {
  triplets A = {.n = n};
  for (long e = 0; e < 5 * n; e++) {
    const long i = (long)(random_unit(&seed) * n), j = (long)(random_unit(&seed) * n);
    if (i % 5 == 0 || (i == j && i % 2)) continue;
    for (long copy = 0; copy <= e % 3; copy++)
      triplets_add(&A, i, j, e % 7 ? random_unit(&seed) - 0.6 : 0);
  }
  return A;
}

static void changing_patterns(subject* s, triplets* first) {
  N_Vector v = rough_vector(first->n, 6);
  subject_verify(s, first, 1, 1.5, v, 1e-9);
  for (uint64_t seed = 2; seed < 6; seed++) {
    triplets A = seed == 3 ? (triplets){.n = first->n} : untidy(first->n, seed);
    CHECK_EQ(subject_set(s, s->form, &A), 0);
    subject_verify(s, &A, 1, 1.5, v, 1e-9);
    triplets_free(&A);
  }
  N_VDestroy(v);
}

/* Update keeps what was learnt, and must still notice an operator that is far from the last. */
static void misleading_update(subject* s, triplets* first) {
  N_Vector v = rough_vector(first->n, 7);
  subject_verify(s, first, 0, 1, v, 1e-9);
  triplets A = triplets_ring(first->n, 30, -10, -20);
  SUNMatrix matrix = triplets_matrix(&A, s->form, test_context());
  SUNExpSolSetATimes(s->S, &A, triplets_times);
  CHECK_EQ(SUNExpSolUpdate(s->S, matrix), 0);
  subject_verify(s, &A, 0, 1, v, 1e-9);
  if (matrix) SUNMatDestroy(matrix);
  triplets_free(&A);
  N_VDestroy(v);
}

int main(void) {
  on_every_solver(triplets_line(48, 30, -50, 20), conforms);
  on_every_solver(triplets_ring(20, -4, 0, 4), conforms);
  for (solver_kind kind = KRYLOV; kind <= RATIONAL; kind++) many_times_cost_one_run(kind);
  on_every_solver(triplets_line(60, 10, -20, 10), statistics);
  on_every_solver(triplets_line(60, 10, -20, 10), workspace_is_reused);
  on_every_solver(triplets_line(30, 1, 2, 1), overflow_and_rounding);
  on_every_solver(untidy(37, 1), changing_patterns);
  on_every_solver(triplets_line(36, 1, -2, 1), misleading_update);
  return check_summary();
}
