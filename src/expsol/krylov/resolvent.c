/* The result is p(B) v for a polynomial p, and its error is e(B) applied to the next basis vector,
 * with e = (p - g) / q: g is the function wanted, and q the polynomial of that vector. The estimate
 * is the largest |e| at sample points where eigenvalues may lie. Differences of iterates would not
 * do, since they vanish while an oscillation is still being damped away by mistake. */
#include "expsol/krylov/resolvent.h"

#include "small/lapack.h"
#include "small/phi.h"

#include <float.h>
#include <math.h>

/* Where e is sampled, in units of t A. Fitted to the families of the property test. */
static const struct {
  double resolved; /* Ritz values beyond this are not */
  double turn,
      slant;       /* one oscillates if its imaginary part is over both, the latter by its real */
  double undamped; /* the ratio of its parts from which it is taken to be imaginary */
  double overdamping; /* how much more damped it may be than the eigenvalues that it stands for */
  double lasting;     /* the least trace of a 2 x 2 submatrix whose oscillation outlives t */
  double fast;        /* the frequency from which such an oscillation is sampled */
  double offset, lift, tilt; /* keep samples off the Ritz values, where e is 0/0 */
  double rounding;           /* of an output, in units of eps */
} sample = {100, 2, 0.3, 100, 10, -60, 10, 0.5, 0.3, 0.05, 16};

int pexp_resolvent_reserve(pexp_core* s, pexp_resolvent* k, int outputs) {
  PEXP_TRY(pexp_arnoldi_reserve(s, &k->basis));
  const size_t m = (size_t)k->basis.capacity;
  k->q = pexp_buffer_reserve(&k->storage, m * m / 2 + 4 * m + 2, sizeof *k->q);
  if (!k->q) return pexp_core_no_memory(s);
  k->reduced = (double*)(k->q + m + 1);
  k->ritz = k->reduced + m * m;
  k->pivots = (int*)(k->ritz + 3 * m);
  return pexp_projection_reserve(s, &k->projection, k->basis.capacity, outputs);
}

void pexp_resolvent_free(pexp_resolvent* k) {
  pexp_arnoldi_free(&k->basis);
  pexp_projection_free(&k->projection);
  pexp_buffer_free(&k->storage);
}

pexp_reduced pexp_resolvent_reduce(void* self, int disturbance) {
  pexp_resolvent* const k = self;
  const int m = k->basis.size;
  int info = 0;
  pexp_arnoldi_copy(&k->basis, disturbance, k->basis.square);
  pexp_arnoldi_copy(&k->basis, disturbance, k->reduced);
  for (int i = 0; i < m; i++) k->reduced[i * m + i] -= 1;
  dgesv_(&m, &m, k->basis.square, &m, k->pivots, k->reduced, &m, &info);
  if (info) k->reduced[0] = NAN;
  return (pexp_reduced){k->reduced, m, m, k->gamma};
}

/* The basis polynomials at mu. */
static void evaluate_basis(pexp_resolvent* k, double complex mu) {
  const pexp_arnoldi* const a = &k->basis;
  k->q[0] = 1;
  for (int j = 0; j < a->size; j++) {
    double complex sum = mu * k->q[j];
    for (int i = 0; i <= j; i++) sum -= pexp_arnoldi_entry(a, i, j) * k->q[i];
    k->q[j + 1] = sum / pexp_arnoldi_entry(a, j + 1, j);
  }
}

static double complex wanted(const pexp_request* r, int output, double complex z, double last) {
  double complex sum = 0, phi[SUNEXP_MAX_PHI + 1];
  for (const SUNExpTerm* t = r->term; t < r->term + r->terms; t++) {
    if (t->output != output) continue;
    pexp_phi_complex(z * (t->time / last), t->k, phi);
    sum += t->weight * phi[t->k];
  }
  return sum;
}

/* The largest ratio of error to tolerance, if A had the eigenvalue z / (the longest time). */
static double ratio_at(pexp_resolvent* k, const pexp_request* r, double complex z) {
  const pexp_arnoldi* const a = &k->basis;
  const double last = pexp_request_time(r);
  evaluate_basis(k, 1 / (1 - z * (k->gamma / last)));
  const double factor =
      a->beta * a->next_norm * pexp_projection_peak(&k->projection) / cabs(k->q[a->size]);
  if (!(factor > 0)) return 0; /* q overflowed: the space is as good as invariant */
  double worst = 0;
  for (int o = 0; o < r->outputs; o++) {
    const pexp_projected_output* const out = &k->projection.output[o];
    if (out->scale == 0) continue;
    double complex error = -wanted(r, o, z, last);
    for (int j = 0; j < a->size; j++) error += out->y[j] * k->q[j];
    const double floor = sample.rounding * DBL_EPSILON * out->scale * r->norm;
    const double ratio = factor * cabs(error) / fmax(r->tol[o], floor);
    worst = isnan(ratio) ? INFINITY : fmax(worst, ratio);
  }
  return worst;
}

static bool find_ritz_values(pexp_resolvent* k) {
  const int m = k->basis.size, one = 1;
  double *const re = k->ritz, *const im = re + m, *const H = k->basis.square;
  int info = 0;
  pexp_arnoldi_copy(&k->basis, 0, H);
  dhseqr_("E", "N", &m, &one, &m, H, &m, re, im, NULL, &one, im + m, &m, &info, 1, 1);
  return info == 0;
}

static double complex ritz_value(const pexp_resolvent* k, int i, double time) {
  return (1 - 1 / (k->ritz[i] + k->ritz[k->basis.size + i] * I)) * (time / k->gamma);
}

double pexp_resolvent_rightmost(pexp_resolvent* k, double time) {
  double rightmost = 0;
  for (int i = find_ritz_values(k) ? 0 : k->basis.size; i < k->basis.size; i++) {
    const double complex z = ritz_value(k, i, time);
    if (cabs(z) < sample.resolved) rightmost = fmax(rightmost, creal(z));
  }
  return rightmost;
}

/* An oscillating Ritz value is far more damped than the eigenvalues that it stands for. */
static double ratio_of_oscillations(pexp_resolvent* k, const pexp_request* r) {
  if (!find_ritz_values(k)) return INFINITY;
  double worst = 0;
  for (int i = 0; i < k->basis.size; i++) {
    const double complex z = ritz_value(k, i, pexp_request_time(r));
    if (cimag(z) <= sample.turn || cimag(z) <= -sample.slant * creal(z)) continue;
    const double damping = cimag(z) > sample.undamped * fabs(creal(z))
                               ? 0
                               : fmax(creal(z), creal(z) / sample.overdamping);
    worst = fmax(worst, ratio_at(k, r, damping + sample.offset + cimag(z) * I));
  }
  return worst;
}

double complex pexp_resolvent_fastest_pair(const pexp_csr* A, double time) {
  double complex fastest = 0;
  for (int32_t i = 0; i < A->n; i++)
    for (int32_t e = A->start[i]; e < A->start[i + 1] && A->column[e] < i; e++) {
      const int32_t j = A->column[e];
      const double coupling = -(time * A->value[e]) * (time * pexp_csr_at(A, j, i));
      if (coupling <= cimag(fastest) * cimag(fastest)) continue;
      const double a = time * pexp_csr_at(A, i, i), b = time * pexp_csr_at(A, j, j);
      const double frequency = sqrt(fmax(0, coupling - (a - b) * (a - b) / 4));
      if (a + b > sample.lasting && frequency > cimag(fastest))
        fastest = fmin(0, a + b) / 2 + frequency * I;
    }
  return fastest / time;
}

/* A mode that grows fast hides among the stiff ones in B, but a diagonal entry may betray it. */
static double suspected_growth(const pexp_core* s, double time) {
  if (!pexp_operator_matrix(&s->op)) return 0;
  const pexp_bounds* const b = &s->op.bounds;
  return time * (time > 0 ? fmin(b->diagonal.right, b->spectrum.right)
                          : fmax(b->diagonal.left, b->spectrum.left));
}

static double ratio_of_samples(pexp_core* s, pexp_resolvent* k, const pexp_request* r) {
  static const double decay[] = {0, 2, 6, 20, 60, 300, 1e4};
  const double time = pexp_request_time(r);
  const double growth = fmax(suspected_growth(s, time), k->hidden_growth * time);
  double worst = growth < 1 ? 0 : ratio_at(k, r, growth + I);
  if (cimag(k->hidden_wave * time) > sample.fast)
    worst = fmax(worst, ratio_at(k, r, k->hidden_wave * time + sample.offset));
  for (size_t i = 0; i < sizeof decay / sizeof *decay; i++)
    worst = fmax(worst, ratio_at(k, r, -decay[i] + (sample.lift + sample.tilt * decay[i]) * I));
  return worst;
}

double pexp_resolvent_error(pexp_core* s, pexp_resolvent* k, const pexp_request* r) {
  const pexp_reduced A = pexp_resolvent_reduce(k, 0);
  pexp_projection_evaluate(s, &k->projection, &A, r, false);
  for (int o = 0; o < r->outputs; o++)
    if (!isfinite(k->projection.output[o].scale + k->projection.output[o].integral))
      return INFINITY;
  if (k->basis.exhausted) return 0;
  const double ratio = ratio_of_samples(s, k, r);
  const bool symmetric = pexp_operator_matrix(&s->op) ? s->op.bounds.symmetric : k->basis.symmetric;
  return ratio > 1 || symmetric ? ratio : fmax(ratio, ratio_of_oscillations(k, r));
}
