/* What stands in for a foreign vector's optional operations, against loops over its entries. */
#include "check.h"
#include "operator/measure.h"
#include "watched.h"

#include <math.h>
#include <nvector/nvector_manyvector.h>

enum { N = 100000, SHAPES = 5 };

static double shape(int which, long i, uint64_t* seed) {
  const double x = (double)i / N;
  switch (which) {
  case 0: return i == N / 3 ? -18 : 1; /* the spike that the first round sees worst */
  case 1: return exp(-1e4 * (x - 0.5) * (x - 0.5)) - 1e-2;
  case 2: return 1e-100 * (random_unit(seed) - 0.5);
  case 3: return 1e100 * log(random_unit(seed) + 1e-9);
  default: return i % 2 ? 0 : -x;
  }
}

static void check_entries(N_Vector x, N_Vector y, N_Vector z, double largest) {
  const double *const a = watched_values(x), *const b = watched_values(y);
  const double* const c = watched_values(z);
  double error = 0, dot = 0;
  bool exact = true;
  pexp_vec_product(y, x, z);
  for (long i = 0; i < N; i++) {
    error = fmax(error, fabs(c[i] - a[i] * b[i]));
    exact &= isfinite(c[i]) && (a[i] != 0 || c[i] == 0);
    dot += a[i] * b[i];
  }
  CHECK_BELOW(error, 1e-13 * largest);
  CHECK_NEAR(pexp_vec_dot(x, y) / (double)pexp_vec_length(x), dot / N, 1e-11 * largest);
  pexp_vec_sign(x, z, y);
  for (long i = 0; i < N; i++) exact &= c[i] == (a[i] < 0 ? -1 : 1);
  pexp_vec_noise(x, z);
  for (long i = 0; i < N; i++) exact &= fabs(c[i]) <= 1;
  CHECK(exact);
}

static void check_shape(int which) {
  watch w = {SOUND};
  N_Vector original = watched_create(N, &w), v[3] = {NULL};
  uint64_t seed = 1;
  double largest = 0;
  for (long i = 0; i < N; i++) {
    watched_values(original)[i] = shape(which, i, &seed);
    largest = fmax(largest, fabs(watched_values(original)[i]));
  }
  v[0] = pexp_vec_wary_copy(original);
  CHECK(pexp_vec_provide(v[0], v, 3));
  for (long i = 0; i < N; i++) watched_values(v[1])[i] = 2 * random_unit(&seed) - 1;
  CHECK_NEAR(pexp_vec_largest(v[0]) / largest, 0.95, 0.05 + 1e-9);
  check_entries(v[0], v[1], v[2], largest);
  for (operation o = PROD; o < OPERATIONS; o++) CHECK_EQ(w.calls[o], 0);
  pexp_vec_release(v, 3);
  N_VDestroy(original);
}

static double no_min(N_Vector v) { return 0; }

static void check_who_is_foreign(void) {
  N_Vector blocks[] = {test_vector(3, NULL), test_vector(4, NULL)};
  N_Vector many = N_VNew_ManyVector(2, blocks, test_context());
  N_VEnableFusedOps_Serial(blocks[0], SUNTRUE);
  N_VEnableFusedOps_ManyVector(many, SUNTRUE);
  CHECK(!pexp_vec_is_foreign(many) && !pexp_vec_wary_copy(blocks[0]));
  blocks[1]->ops->nvmin = no_min;
  CHECK(pexp_vec_is_foreign(blocks[1]) && pexp_vec_is_foreign(many));
  N_VDestroy(many);
  pexp_vec_release(blocks, 2);
}

int main(void) {
  for (int which = 0; which < SHAPES; which++) check_shape(which);
  check_who_is_foreign();
  return check_summary();
}
