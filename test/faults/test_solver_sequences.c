/* Random sequences of calls on a SUNExpSolver, in and out of order. The operator is a multiple of
 * a diagonal matrix, so that every success can be checked against a closed form. */
#include "capture.h"
#include "heap.h"
#include "line.h"

#include <sunmatrix/sunmatrix_dense.h>

enum { SEQUENCES = 300, CALLS = 40, SIZE = 20 };

typedef struct {
  SUNExpSolver S;
  uint64_t seed, state;
  SUNMatrix A;
  N_Vector v, w, weights, misfit;
  double scale, times_scale; /* of the operator that was last set up, and of the callback */
  int failing_in, failure;   /* the callback's calls until it fails, and what it then does */
} sequence;

static int pick(sequence* s, int count) { return (int)(random_unit(&s->state) * count); }

static int times(void* data, N_Vector x, N_Vector y) {
  sequence* const s = data;
  for (long i = 0; i < SIZE; i++)
    *line_entry(y, i) = -s->times_scale * (double)i * *line_entry(x, i);
  if (--s->failing_in) return 0;
  *line_entry(y, 0) = NAN;
  return s->failure;
}

static int set_up(sequence* s) {
  const double scale = (const double[]){0, 0.01, 1, 50, NAN}[pick(s, 5)];
  const bool by_matrix = pick(s, 2);
  for (long i = 0; i < SIZE; i++) SM_ELEMENT_D(s->A, i, i) = -scale * (double)i;
  if (!by_matrix) s->times_scale = scale;
  const int flag = (pick(s, 2) ? SUNExpSolSetup : SUNExpSolUpdate)(s->S, by_matrix ? s->A : NULL);
  s->scale = flag && by_matrix ? NAN : scale; /* no product may succeed with a refused matrix */
  return flag;
}

static void check_product(sequence* s, double t, int k, double tol) {
  double sum = 0;
  for (long i = 0; i < SIZE; i++) {
    const double z = -t * s->scale * (double)i, phi = !k ? exp(z) : z == 0 ? 1 : expm1(z) / z;
    sum += pow(*line_entry(s->w, i) - pow(t, k) * phi, 2);
  }
  CHECK_MSG(sqrt(sum) <= tol, "seed %d, %s: an error of %g for %g, with t = %g and scale %g",
            (int)s->seed, SUNExpSolLastMethod(s->S), sqrt(sum), tol, t, s->scale);
}

static int product(sequence* s) {
  const double t = (const double[]){1e-6, 0.1, 1, 1, 7, -1e-3, NAN}[pick(s, 7)];
  const double tol = (const double[]){1e-3, 1e-6, 1e-9, 1e-9, 1e-30, -1}[pick(s, 6)];
  const int k = pick(s, 2);
  N_Vector w = pick(s, 10) ? s->w : pick(s, 2) ? s->misfit : s->v;
  const int flag =
      pick(s, 2) ? SUNExpSolApply(s->S, s->v, 1, &(SUNExpTerm){0, k, t, pow(t, k)}, 1, &w, tol)
                 : SUNExpSolSolve(s->S, 1, &t, k + 1, (N_Vector[]){k ? NULL : s->v, s->v}, &w, tol);
  if (!flag && CHECK(w == s->w)) check_product(s, t, k, tol);
  return flag;
}

static int set_option(sequence* s) {
  switch (pick(s, 8)) {
  case 0:
    return SUNExpSolSetScalingVector(s->S, (N_Vector[]){NULL, s->weights, s->misfit}[pick(s, 3)]);
  case 1: return SUNExpSolSetMaxWork(s->S, pick(s, 2) ? 0 : 5);
  case 2: return SUNExpSolSetOrthogonalization(s->S, pick(s, 5) - 1);
  case 3:
    return SUNExpSolSetSpectrum(s->S, -pow(10, pick(s, 5) - 1), pick(s, 3) - 1, pick(s, 3) - 1);
  case 4: return SUNExpSolSetLinearSolver(s->S, NULL);
  case 5:
    s->failing_in = 1 + pick(s, 30);
    s->failure = pick(s, 3) - 1;
    return 0;
  default: return SUNExpSolSetATimes(s->S, s, pick(s, 8) ? times : NULL);
  }
}

static void check_recovery(sequence* s) {
  s->scale = 1;
  for (long i = 0; i < SIZE; i++) SM_ELEMENT_D(s->A, i, i) = -(double)i;
  CHECK(!SUNExpSolSetMaxWork(s->S, 0) && !SUNExpSolSetup(s->S, s->A));
  if (CHECK_OK(SUNExpSolSolve(s->S, 1, &s->scale, 1, &s->v, &s->w, 1e-9)))
    check_product(s, 1, 0, 1e-9);
}

static void run_sequence(uint64_t seed) {
  sequence s = {
      .seed = seed, .state = seed, .v = test_vector(SIZE, NULL), .misfit = test_vector(3, NULL)};
  s.A = SUNDenseMatrix(SIZE, SIZE, test_context());
  s.w = N_VClone(s.v);
  s.weights = N_VClone(s.v);
  N_VConst(1, s.v);
  for (long i = 0; i < SIZE; i++) *line_entry(s.weights, i) = 1 + (double)(i % 3);
  s.S = new_exp_solver((int)(seed % EXP_SOLVERS), s.v);
  for (int call = 0; call < CALLS; call++) {
    const int action = pick(&s, 5), flag = action == 0   ? set_up(&s)
                                           : action == 1 ? set_option(&s)
                                                         : product(&s);
    CHECK(!flag || *SUNExpSolLastMessage(s.S));
  }
  check_recovery(&s);
  SUNExpSolFree(s.S);
  SUNMatDestroy(s.A);
  N_VDestroy(s.v);
  N_VDestroy(s.w);
  N_VDestroy(s.weights);
  N_VDestroy(s.misfit);
}

int main(void) {
  printf("%d sequences\n", SEQUENCES);
  capture_begin();
  for (int seed = 0; seed < EXP_SOLVERS; seed++)
    run_sequence((uint64_t)seed); /* what is allocated once */
  const long blocks = heap_blocks();
  for (int seed = 0; seed < SEQUENCES; seed++) run_sequence((uint64_t)seed);
  CHECK_EQ(heap_blocks(), blocks);
  CHECK(strstr(capture_end(), "ERROR"));
  return check_summary();
}
