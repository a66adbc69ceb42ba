/* Faults that users of other codes have reported, on every solver and every form of operator. */
#include "subject.h"

#include <math.h>

static const double tol = 1e-10;

/* phi_k(tA) (b0, b1) must be (x0, x1) / t^k. */
static void expect_pair(subject* s, int k, double t, const double* b, const double* x,
                        double within) {
  N_Vector v = test_vector(2, b), exact = test_vector(2, x);
  subject_expect(s, k, t, v, exact, within);
  N_VDestroy(v);
  N_VDestroy(exact);
}

static void zero_and_null_vectors(subject* s, triplets* A) {
  (void)A;
  for (int k = 0; k <= 4; k++) {
    const double entry = pow(3, k) / tgamma(k + 1);
    expect_pair(s, k, 3, (double[]){0, 0}, (double[]){0, 0}, 1e-300);
    expect_pair(s, k, 3, (double[]){1, 1}, (double[]){entry, entry}, tol);
  }
}

static void scalar(subject* s, triplets* A) {
  (void)A;
  N_Vector v = test_vector(1, (double[]){1});
  double phi = exp(-3 * 0.7);
  for (int k = 0; k <= 4; k++) {
    N_Vector exact = test_vector(1, (double[]){pow(0.7, k) * phi});
    CHECK_BELOW(subject_expect(s, k, 0.7, v, exact, tol).products, s->kind == CHEBYSHEV ? 30 : 1);
    phi = (phi - 1 / tgamma(k + 1)) / (-3 * 0.7);
    N_VDestroy(exact);
  }
  N_VDestroy(v);
}

static void scalar_with_long_basis(void) {
  triplets A = triplets_line(1, 0, -3, 0);
  subject s = subject_open(KRYLOV, AS_CALLBACK, &A);
  SUNExpSolFree(s.S);
  s.S = SUNExpSol_Krylov(s.w, 30, test_context());
  CHECK_EQ(subject_set(&s, AS_CALLBACK, &A), 0);
  scalar(&s, &A);
  CHECK_EQ(subject_stats(&s).products, 5);
  subject_close(&s);
  triplets_free(&A);
}

static void hump(subject* s, triplets* A) {
  N_Vector v = test_vector(A->n, NULL), exact = N_VClone(v);
  N_VGetArrayPointer(v)[0] = 1;
  for (int k = 0; k < A->n; k++) N_VGetArrayPointer(exact)[k] = exp(-2) * pow(8, k) / tgamma(k + 1);
  subject_expect(s, 0, 2, v, exact, 1e-8);
  N_VDestroy(v);
  N_VDestroy(exact);
}

static void rotations(subject* s, triplets* A) {
  (void)A;
  expect_pair(s, 0, -50, (double[]){1, 0}, (double[]){cos(50), sin(50)}, tol);
  const double times[] = {100, 100.1};
  N_Vector v = test_vector(2, (double[]){1, 0}), w[] = {s->w, N_VClone(v)};
  CHECK_MSG(SUNExpSolSolve(s->S, 2, times, 1, &v, w, tol) == 0, "%s", s->name);
  for (int i = 0; i < 2; i++) {
    CHECK_NEAR(N_VGetArrayPointer(w[i])[0], cos(times[i]), tol);
    CHECK_NEAR(N_VGetArrayPointer(w[i])[1], -sin(times[i]), tol);
  }
  N_VDestroy(v);
  N_VDestroy(w[1]);
}

static void stiff_pair(subject* s, triplets* A) {
  (void)A;
  expect_pair(s, 0, 1, (double[]){1, 0}, (double[]){exp(-1), exp(-1) * 3000 / 2999}, tol);
}

static void infinite_entry(subject* s, triplets* A) {
  (void)A;
  N_Vector v = test_vector(2, (double[]){1, 0});
  const int flag = s->setup_flag ? s->setup_flag : subject_phi(s, 0, 1, v, tol);
  subject_refused(s, flag, SUNEXP_NOT_FINITE, "NaN or Inf");
  CHECK(subject_phi(s, 0, 1, v, tol) < 0);
  CHECK_BELOW(subject_stats(s).products, 10);
  N_VDestroy(v);
}

static void near_zero(subject* s, triplets* A) {
  (void)A;
  N_Vector v = test_vector(1, (double[]){1});
  N_Vector exact = test_vector(1, (double[]){1.0 / 6 + 1e-6 / 24 + 1e-12 / 120});
  subject_expect(s, 3, 1, v, exact, 1e-14);
  N_VDestroy(v);
  N_VDestroy(exact);
}

static void hard_then_easy(solver_kind kind, operator_form form) {
  triplets hard = triplets_line(50, 3e3, -4e3, 1e3), easy = triplets_line(50, 1, -2, 1);
  subject used = subject_open(kind, form, &hard), fresh = subject_open(kind, form, &easy);
  N_Vector v = rough_vector(50, 1);
  subject_verify(&used, &hard, 1, 0.1, v, tol);
  CHECK_EQ(subject_set(&used, form, &easy), 0);
  const SUNExpStats after = subject_verify(&used, &easy, 0, 1, v, 1e-6);
  const SUNExpStats alone = subject_verify(&fresh, &easy, 0, 1, v, 1e-6);
  CHECK_MSG(distance(used.w, fresh.w, NULL) == 0, "%s differs after a hard solve", used.name);
  CHECK_BELOW(after.products + after.linear_solves, alone.products + alone.linear_solves);
  N_VDestroy(v);
  subject_close(&used);
  subject_close(&fresh);
  triplets_free(&hard);
  triplets_free(&easy);
}

static void work_limit(solver_kind kind, operator_form form) {
  triplets A = triplets_line(2000, 1e3, -2e3, 1e3);
  subject s = subject_open(kind, form, &A);
  N_Vector v = rough_vector(A.n, 2), exact = oracle_heat(1e3, 1, v);
  SUNExpSolSetMaxWork(s.S, 5);
  subject_refused(&s, subject_phi(&s, 0, 1, v, 1e-6), SUNEXP_WORK_LIMIT, "limit of 5");
  SUNExpSolSetMaxWork(s.S, 0);
  subject_expect(&s, 0, 1, v, exact, 1e-6);
  N_VDestroy(v);
  N_VDestroy(exact);
  subject_close(&s);
  triplets_free(&A);
}

/* With A scaled by `a` and t by its inverse, the answer scales as b does. */
static void scaled(solver_kind kind, operator_form form, double a, double b) {
  triplets unit = triplets_line(40, 3, -5, 1), A = triplets_line(40, 3 * a, -5 * a, a);
  subject s = subject_open(kind, form, &A);
  N_Vector v = rough_vector(40, 3), exact = oracle_solve(&unit, 2, 1, &v);
  N_VScale(b, v, v);
  N_VScale(b, exact, exact);
  subject_expect(&s, 0, 2 / a, v, exact, 1e-9 * b);
  N_VDestroy(v);
  N_VDestroy(exact);
  subject_close(&s);
  triplets_free(&unit);
  triplets_free(&A);
}

int main(void) {
  on_every_solver(triplets_of_rows(2, (double[]){-1, 1, 1, -1}), zero_and_null_vectors);
  on_every_solver(triplets_line(1, 0, -3, 0), scalar);
  scalar_with_long_basis();
  on_every_solver(triplets_line(50, 4, -1, 0), hump);
  on_every_solver(triplets_line(2, -1, 0, 1), rotations);
  on_every_solver(triplets_of_rows(2, (double[]){-1, 0, 3000, -3000}), stiff_pair);
  on_every_solver(triplets_of_rows(2, (double[]){-1, 0, 0, INFINITY}), infinite_entry);
  on_every_solver(triplets_line(1, 0, 1e-6, 0), near_zero);
  static const double factors[] = {1, 1e-280, 1e-160, 1e-30, 1e30, 1e160, 1e280};
  for (solver_kind kind = 0; kind < KINDS; kind++)
    for (operator_form form = 0; form < FORMS; form++) {
      hard_then_easy(kind, form);
      if (kind < DENSE && (form == AS_CSR || (form == AS_CALLBACK && kind != RATIONAL)))
        work_limit(kind, form);
      for (int i = 0; i < 7; i++) {
        scaled(kind, form, factors[i], 1);
        scaled(kind, form, 1, factors[i]);
      }
    }
  return check_summary();
}
