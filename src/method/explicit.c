#include "method/explicit.h"

enum { LAST = PEXP_EXPLICIT_STAGES - 1 };

static const double node[PEXP_EXPLICIT_STAGES] = {0, 0.2, 0.3, 0.8, 8.0 / 9, 1, 1};

static const double weight[PEXP_EXPLICIT_STAGES][LAST] = {
    {0},
    {0.2},
    {3.0 / 40, 9.0 / 40},
    {44.0 / 45, -56.0 / 15, 32.0 / 9},
    {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
    {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
    {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84}};

static const double error_weight[PEXP_EXPLICIT_STAGES] = {
    71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40};

int pexp_explicit_slope(pexp_stepper* s, double t, N_Vector y, N_Vector slope) {
  pexp_sum f;
  PEXP_TRY(s->evaluate(s->system, 0, t, y, PEXP_AT_STAGE, &f));
  pexp_vec_combine(s->kernel, f.count, (const double[]){1, 1}, f.term, slope);
  return 0;
}

/* out = base + h times the weighted sum of the slopes; base may be NULL. */
static void add_slopes(const pexp_stepper* s, N_Vector base, double h, int count, const double* w,
                       const N_Vector* k, N_Vector out) {
  double c[PEXP_EXPLICIT_STAGES + 1] = {1};
  N_Vector x[PEXP_EXPLICIT_STAGES + 1] = {base};
  int terms = base != NULL;
  for (int j = 0; j < count; j++) {
    c[terms] = h * w[j];
    x[terms] = k[j];
    terms += w[j] != 0;
  }
  pexp_vec_combine(s->kernel, terms, c, x, out);
}

int pexp_explicit_attempt(pexp_stepper* s, const pexp_attempt* a, const N_Vector* k,
                          double* error) {
  for (int i = 1; i <= LAST; i++) {
    add_slopes(s, a->y, a->h, i, weight[i], k, a->y_end);
    PEXP_TRY(pexp_explicit_slope(s, a->t + node[i] * a->h, a->y_end, k[i]));
  }
  add_slopes(s, NULL, a->h, PEXP_EXPLICIT_STAGES, error_weight, k, k[1]);
  *error = pexp_vec_norm(s->kernel, k[1], s->weights) / s->unit;
  return 0;
}
