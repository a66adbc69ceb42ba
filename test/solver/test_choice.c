/* The dense and diagonal methods, and what Auto chooses. */
#include "subject.h"

#include <math.h>
#include <string.h>

/* Block b has the rows b, b + count, and so on. Every third block is all zero. */
static triplets interleaved(long count, long size, double stiffness) {
  triplets A = {.n = count * size};
  uint64_t seed = 1;
  for (long b = 0; b < count; b++)
    for (long e = 0; b % 3 != 2 && e < size * size; e++) {
      const double entry = random_unit(&seed) - (e % (size + 1) ? 0.5 : size);
      triplets_add(&A, b + e / size * count, b + e % size * count, stiffness * entry);
    }
  return A;
}

static void blocks(solver_kind kind, operator_form form, long count, long size) {
  triplets A = interleaved(count, size, 20.0 / size);
  subject s = subject_open(kind, form, &A);
  N_Vector v = rough_vector(A.n, 2);
  for (int k = 3; k >= 0; k--) {
    const SUNExpStats work = subject_verify(&s, &A, k, 0.7, v, 1e-11);
    CHECK_EQ(work.products, 0);
    CHECK_EQ(work.linear_setups, k == 3);
  }
  CHECK(N_VGetArrayPointer(s.w)[2] == N_VGetArrayPointer(v)[2]);
  CHECK_EQ(subject_set(&s, form, &A), 0);
  subject_verify(&s, &A, 2, -0.01, v, 1e-11);
  N_VDestroy(v);
  subject_close(&s);
  triplets_free(&A);
}

static void not_in_blocks(operator_form form, long n, const char* cause) {
  triplets A = triplets_line(n, 1, -2, 1);
  subject s = subject_open(DIAGONAL, form, &A);
  subject_refused(&s, s.setup_flag, SUNEXP_UNSUPPORTED, cause);
  subject_close(&s);
  triplets_free(&A);
}

/* Robertson's Jacobian late in the run: its columns add up to zero, so the mass stays. */
static void mass_is_kept(solver_kind kind) {
  triplets A = triplets_of_rows(
      3, (double[]){-0x1p-5, 8192, 0x1p-29, 0x1p-5, -8192 - 0x1p-16, -0x1p-29, 0, 0x1p-16, 0});
  subject s = subject_open(kind, AS_DENSE, &A);
  N_Vector v = test_vector(3, (double[]){0.25, 0, 0.75});
  CHECK(subject_phi(&s, 0, 4e10, v, 1e-6) >= 0);
  const double* const w = N_VGetArrayPointer(s.w);
  CHECK_NEAR(w[0] + w[1] + w[2], 1, 1e-6);
  N_VDestroy(v);
  subject_close(&s);
  triplets_free(&A);
}

/* Two solvers choose alike, work alike and agree to the last bit, and a second method bears them
 * out. */
static void chooses(triplets A, operator_form form, double t, const char* method,
                    solver_kind witness) {
  subject s[] = {subject_open(AUTO, form, &A), subject_open(AUTO, form, &A),
                 subject_open(witness, AS_CSR, &A)};
  N_Vector v = rough_vector(A.n, 3);
  CHECK_EQ(subject_phi(&s[2], 0, t, v, 1e-7), 0);
  const SUNExpStats first = subject_expect(&s[0], 0, t, v, s[2].w, 1e-6);
  const SUNExpStats second = subject_expect(&s[1], 0, t, v, s[2].w, 1e-6);
  CHECK(!memcmp(&first, &second, sizeof first) && distance(s[0].w, s[1].w, NULL) == 0);
  CHECK_MSG(!strcmp(SUNExpSolLastMethod(s[0].S), method), "%s in place of %s at n = %ld",
            SUNExpSolLastMethod(s[0].S), method, A.n);
  for (int i = 0; i < 3; i++) subject_close(&s[i]);
  N_VDestroy(v);
  triplets_free(&A);
}

static triplets two_clusters(long n) {
  triplets A = triplets_line(n, 0.1, -1, 0.1);
  for (long i = 0; i < n; i += 2) triplets_add(&A, i, i, -1e6);
  return A;
}

static int refuse_setup(SUNLinearSolver solver, SUNMatrix A) {
  (void)solver, (void)A;
  return 1;
}

static SUNLinearSolver_Type direct(SUNLinearSolver solver) {
  (void)solver;
  return SUNLINEARSOLVER_DIRECT;
}

static void falls_back(void) {
  triplets A = triplets_line(2000, 1e5, -2e5, 1e5);
  subject s = subject_open(AUTO, AS_CSR, &A);
  N_Vector v = rough_vector(A.n, 4), exact = oracle_heat(1e5, 1, v);
  s.linear = SUNLinSolNewEmpty(test_context());
  s.linear->ops->gettype = direct;
  s.linear->ops->setup = refuse_setup;
  SUNExpSolSetLinearSolver(s.S, s.linear);
  const SUNExpStats work = subject_expect(&s, 0, 1, v, exact, 1e-7);
  CHECK(work.retries == 1 && work.linear_setups > 0);
  CHECK(!strcmp(SUNExpSolLastMethod(s.S), "chebyshev"));
  N_VDestroy(v);
  N_VDestroy(exact);
  subject_close(&s);
  triplets_free(&A);
}

int main(void) {
  static const long sizes[] = {1, 2, 3, 5, 9, 64};
  for (int i = 0; i < 6; i++) {
    blocks(DIAGONAL, i % 2 ? AS_CSR : AS_CSC, 200 / sizes[i], sizes[i]);
    blocks(DIAGONAL, AS_CALLBACK, i ? 3 : 2000, sizes[i]);
    blocks(DENSE, AS_DENSE, 3, sizes[i]);
  }
  not_in_blocks(AS_CSR, 65, "more than 64 rows");
  not_in_blocks(AS_CALLBACK, 2000, "not diagonal");
  mass_is_kept(DENSE);
  mass_is_kept(AUTO);
  chooses(triplets_line(10, 1e3, -3e3, 1e3), AS_CALLBACK, 1e-2, "dense", KRYLOV);
  chooses(triplets_ring(40, -1e4, 0, 1e4), AS_DENSE, 1, "dense", CHEBYSHEV);
  chooses(interleaved(1000, 2, 1e4), AS_CSR, 1, "diagonal", RATIONAL);
  chooses(triplets_line(5000, 1e6, -2e6, 1e6), AS_BAND, 1, "rational", CHEBYSHEV);
  chooses(triplets_square(60, 100, 10), AS_CSR, 1, "chebyshev", RATIONAL);
  chooses(triplets_ring(3000, -100, 0, 100), AS_CSR, 1, "chebyshev", KRYLOV);
  chooses(two_clusters(3000), AS_CALLBACK, 1, "krylov", RATIONAL);
  falls_back();
  return check_summary();
}
