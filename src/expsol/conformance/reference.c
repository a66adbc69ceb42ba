#include "expsol/conformance/reference.h"

#include <math.h>

enum { POWER_STEPS = 30, TAYLOR_TERMS = 30 };

static void times(pexp_reference* r, N_Vector x, N_Vector y) {
  if (!r->failure) r->failure = r->times(r->data, x, y);
}

void pexp_reference_measure(pexp_reference* r, N_Vector v) {
  r->norm = 0;
  N_VScale(1 / N_VMaxNorm(v), v, r->work[0]);
  for (int step = 0; step < POWER_STEPS; step++) {
    times(r, r->work[0], r->work[1]);
    const double stretch = r->failure ? 0 : N_VMaxNorm(r->work[1]);
    if (!(stretch > 0)) return;
    r->norm = fmax(r->norm, stretch);
    N_VScale(1 / stretch, r->work[1], r->work[0]);
  }
}

/* From s to s + h along w' = A w + s^(k-1) / (k-1)! v. */
static void step(pexp_reference* r, int k, double s, double h, N_Vector v, N_Vector w) {
  double power = 1; /* h^j / j! */
  N_VScale(1, w, r->work[0]);
  for (int j = 1; j <= TAYLOR_TERMS; j++) {
    power *= h / j;
    times(r, r->work[0], r->work[1]);
    const double forcing = j <= k ? power * pow(s, k - j) / tgamma(k - j + 1) : 0;
    N_VLinearSum(h / j, r->work[1], forcing, v, r->work[0]);
    N_VLinearSum(1, w, 1, r->work[0], w);
  }
}

void pexp_reference_product(pexp_reference* r, int k, double t, N_Vector v, N_Vector w) {
  const int steps = 1 + (int)(fabs(t) * r->norm / 2);
  N_VScale(k ? 0 : 1, v, w);
  for (int i = 0; i < steps; i++) step(r, k, t * i / steps, t / steps, v, w);
}
