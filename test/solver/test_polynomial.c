/* The Krylov and Chebyshev methods: their options, and how their work grows with |tA|. */
#include "subject.h"

#include <math.h>
#include <stdio.h>

static subject open_krylov(int maxl, int window, triplets* A) {
  subject s = subject_open(KRYLOV, AS_CALLBACK, A);
  SUNExpSolFree(s.S);
  s.S = SUNExpSol_Krylov(s.w, maxl, test_context());
  CHECK_EQ(SUNExpSolSetOrthogonalization(s.S, window), 0);
  CHECK_EQ(subject_set(&s, AS_CALLBACK, A), 0);
  return s;
}

static void short_bases_and_windows(double drift) {
  static const int sizes[] = {4, 5, 10, 30}, windows[] = {0, 1, 2, 4};
  triplets A = triplets_square(12, 10, drift);
  N_Vector v = rough_vector(A.n, 1);
  for (int i = 0; i < 16; i++) {
    const int maxl = sizes[i / 4];
    subject s = open_krylov(maxl, windows[i % 4], &A);
    const SUNExpStats work = subject_verify(&s, &A, i % 3, 1, v, 1e-7);
    CHECK_BELOW(work.products, maxl * work.substeps);
    subject_close(&s);
  }
  N_VDestroy(v);
  triplets_free(&A);
}

/* A basis of one vector could not shorten its way to an answer, so it is given more. */
static void shortest_bases(void) {
  triplets A = triplets_line(100, 1, -2, 1);
  N_Vector v = rough_vector(A.n, 2);
  for (int maxl = 1; maxl <= 3; maxl++) {
    subject s = open_krylov(maxl, 0, &A);
    subject_verify(&s, &A, 1, 2, v, 1e-5);
    subject_close(&s);
  }
  N_VDestroy(v);
  triplets_free(&A);
}

static long dot_products;
static sunrealtype (*plain_dot)(N_Vector, N_Vector);

static sunrealtype counted_dot(N_Vector x, N_Vector y) {
  dot_products++;
  return plain_dot(x, y);
}

static N_Vector_ID custom_id(N_Vector v) {
  (void)v;
  return SUNDIALS_NVEC_CUSTOM;
}

/* A vector that the library does not know goes through its own operations, which can be counted. */
static double dots_per_product(solver_kind kind, double drift) {
  triplets A = triplets_square(20, 30, drift);
  subject s = subject_open(kind, AS_CALLBACK, &A);
  N_Vector v = rough_vector(A.n, 3);
  plain_dot = v->ops->nvdotprod;
  v->ops->nvdotprod = counted_dot;
  v->ops->nvgetvectorid = s.w->ops->nvgetvectorid = custom_id;
  SUNExpSolFree(s.S);
  s.S = subject_create(&s, v);
  CHECK_EQ(subject_set(&s, AS_CALLBACK, &A), 0);
  subject_verify(&s, &A, 0, 1, v, 1e-9);
  dot_products = 0;
  const double products = subject_verify(&s, &A, 0, 1, v, 1e-9).products;
  N_VDestroy(v);
  subject_close(&s);
  triplets_free(&A);
  return dot_products / products;
}

static SUNExpStats heat(solver_kind kind, operator_form form, double stiffness) {
  const double c = stiffness / 4;
  triplets A = triplets_line(1000, c, -2 * c, c);
  subject s = subject_open(kind, form, &A);
  N_Vector v = rough_vector(A.n, 4), exact = oracle_heat(c, 1, v);
  const SUNExpStats work = subject_expect(&s, 0, 1, v, exact, 1e-7);
  N_VDestroy(v);
  N_VDestroy(exact);
  subject_close(&s);
  triplets_free(&A);
  return work;
}

static void wrong_bounds(operator_form form, double left, double height) {
  triplets A = triplets_ring(200, 70, -100, 30);
  subject s = subject_open(CHEBYSHEV, form, &A);
  N_Vector v = rough_vector(A.n, 5);
  CHECK_EQ(SUNExpSolSetSpectrum(s.S, left, 0, height), 0);
  const SUNExpStats work = subject_verify(&s, &A, 1, 1, v, 1e-9);
  CHECK_EQ(work.retries > 0, left > -200 || height < 40);
  CHECK_EQ(subject_verify(&s, &A, 1, 1, v, 1e-9).retries, 0);
  N_VDestroy(v);
  subject_close(&s);
  triplets_free(&A);
}

/* `radius` is the spectral radius. */
static void cost_is_linear(triplets A, double radius) {
  N_Vector v = rough_vector(A.n, 6);
  for (int turns = 200; turns <= 2000; turns *= 10) {
    N_Vector exact = oracle_solve(&A, turns / radius, 1, &v);
    for (int i = 0; i < 6; i++) {
      subject s = subject_open((solver_kind)(i / 2), i % 2 ? AS_CSR : AS_CALLBACK, &A);
      const long products = subject_expect(&s, 0, turns / radius, v, exact, 1e-7).products;
      CHECK_MSG(products < (i / 2 == KRYLOV ? 3 : 1.3) * turns + 150, "%s: %ld products for %d",
                s.name, products, turns);
      subject_close(&s);
    }
    N_VDestroy(exact);
  }
  N_VDestroy(v);
  triplets_free(&A);
}

/* The library finds a better order, and the answer must come back in the user's. A few rows hang on
 * the grid by one-way entries. */
static void shuffled_grid(void) {
  triplets grid = triplets_square(70, 10, 3), A = {.n = grid.n + 3};
  static long name[70 * 70];
  uint64_t seed = 1;
  for (long i = 0; i < grid.n; i++) {
    const long j = (long)(random_unit(&seed) * (double)(i + 1));
    name[i] = name[j];
    name[j] = i;
  }
  for (const triplet* e = grid.at; e < grid.at + grid.count; e++)
    triplets_add(&A, name[e->row], name[e->column], e->value);
  triplets_add(&A, grid.n, 0, 1);
  triplets_add(&A, 1, grid.n + 1, 1);
  N_Vector v = rough_vector(A.n, 3), right = N_VClone(v);
  subject s = subject_open(CHEBYSHEV, AS_CSR, &A), other = subject_open(KRYLOV, AS_CALLBACK, &A);
  for (int round = 0; round < 3; round++) {
    CHECK_EQ(subject_phi(&other, round, 20, v, 1e-10), 0);
    N_VScale(1, other.w, right);
    subject_expect(&s, round, 20, v, right, 1e-7);
    A.at[round].value *= 1.1;
    CHECK_EQ(subject_set(&s, AS_CSR, &A) | subject_set(&other, AS_CALLBACK, &A), 0);
  }
  subject_close(&s);
  subject_close(&other);
  N_VDestroy(v);
  N_VDestroy(right);
  triplets_free(&A);
  triplets_free(&grid);
}

int main(void) {
  shuffled_grid();
  short_bases_and_windows(0);
  short_bases_and_windows(8);
  shortest_bases();
  CHECK_BELOW(dots_per_product(KRYLOV, 0), 4.5);
  CHECK(dots_per_product(KRYLOV, 10) > 10);
  CHECK_BELOW(dots_per_product(CHEBYSHEV, 0), 0.15);
  const SUNExpStats stiff = heat(KRYLOV, AS_CSR, 2e5);
  CHECK_BELOW(stiff.products, fmin(64 * stiff.substeps, 15000));
  for (int stiffness = 2000; stiffness <= 200000; stiffness *= 10)
    for (operator_form form = AS_CALLBACK; form <= AS_CSR; form += AS_CSR)
      CHECK_BELOW(heat(CHEBYSHEV, form, stiffness).products, 4.5 * sqrt(stiffness) + 20);
  static const double bounds[][2] = {{-210, 45}, {-150, 45}, {-210, 0}, {-1, 0}, {0, 0}, {0, 500}};
  for (int i = 0; i < 12; i++)
    wrong_bounds(i % 2 ? AS_CSR : AS_CALLBACK, bounds[i / 2][0], bounds[i / 2][1]);
  triplets L = triplets_line(150, 4, -8, 4);
  cost_is_linear(triplets_paired(&L, 1, 0), 4);
  cost_is_linear(triplets_paired(&L, -1, 1), 16);
  cost_is_linear(triplets_ring(300, -50, 0, 50), 100);
  triplets_free(&L);
  return check_summary();
}
