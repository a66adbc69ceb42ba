/* Shift-and-invert Krylov (van den Eshof and Hochbruck, 2006): Arnoldi on B = (I - gamma A)^-1,
 * and the phi functions of (I - H^-1) / gamma.
 *
 * The result is p(B) v for a polynomial p, and its error is e(B) applied to the next basis vector,
 * with e = (p - g) / q: g is the function wanted, and q the polynomial of that vector. The estimate
 * is the largest |e| at sample points where eigenvalues may lie. Differences of iterates would not
 * do, since they vanish while an oscillation is still being damped away by mistake. */
#include "expsol/krylov/arnoldi.h"
#include "small/lapack.h"
#include "small/phi.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Convergence is fastest near t = 10 gamma, and holds up over this range of t / gamma. */
static const double best_ratio = 10, least_ratio = 4, most_ratio = 30;
static const double time_span = 40; /* times further apart get shifts of their own */

typedef struct {
  pexp_arnoldi basis;
  pexp_projection projection;
  double gamma, tau;
  double *reduced, *lu, *ritz; /* two matrices, then eigenvalues and workspace */
  double complex* q;
  int* pivots;
  pexp_buffer storage, terms;
} rational;

static int reserve_basis(pexp_solver* s, rational* k, int outputs) {
  PEXP_TRY(pexp_arnoldi_reserve(s, &k->basis));
  const size_t m = (size_t)k->basis.capacity;
  k->q = pexp_buffer_reserve(&k->storage, m * m + 4 * m + 2, sizeof *k->q);
  if (!k->q) return pexp_solver_no_memory(s);
  k->reduced = (double*)(k->q + m + 1);
  k->lu = k->reduced + m * m;
  k->ritz = k->lu + m * m;
  k->pivots = (int*)(k->ritz + 3 * m);
  return pexp_projection_reserve(s, &k->projection, k->basis.capacity, outputs);
}

static void copy_hessenberg(const pexp_arnoldi* a, double* H) {
  for (int j = 0; j < a->size; j++)
    for (int i = 0; i < a->size; i++) H[j * a->size + i] = pexp_arnoldi_entry(a, i, j);
}

/* I - H^-1, as H^-1 (H - I). False if H is singular. */
static bool reduce(rational* k) {
  const int m = k->basis.size;
  int info = 0;
  copy_hessenberg(&k->basis, k->lu);
  copy_hessenberg(&k->basis, k->reduced);
  for (int i = 0; i < m; i++) k->reduced[i * m + i] -= 1;
  dgesv_(&m, &m, k->lu, &m, k->pivots, k->reduced, &m, &info);
  return info == 0;
}

/* The basis polynomials at mu. */
static void evaluate_basis(rational* k, double complex mu) {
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
static double ratio_at(rational* k, const pexp_request* r, double complex z) {
  const pexp_arnoldi* const a = &k->basis;
  const double last = pexp_request_time(r);
  evaluate_basis(k, 1 / (1 - z * (k->gamma / last)));
  const double factor = a->beta * a->next_norm * k->projection.growth / cabs(k->q[a->size]);
  if (!(factor > 0)) return 0; /* q overflowed: the space is as good as invariant */
  double worst = 0;
  for (int o = 0; o < r->outputs; o++) {
    const pexp_projected_output* const out = &k->projection.output[o];
    if (out->scale == 0) continue;
    double complex error = -wanted(r, o, z, last);
    for (int j = 0; j < a->size; j++) error += out->y[j] * k->q[j];
    const double floor = DBL_EPSILON * (16 + k->projection.norm / 4) * out->scale * r->norm;
    const double ratio = factor * cabs(error) / fmax(r->tol[o], floor);
    worst = isnan(ratio) ? INFINITY : fmax(worst, ratio);
  }
  return worst;
}

/* An oscillating Ritz value is far more damped than the eigenvalues that it stands for. */
static bool oscillations_resolved(rational* k, const pexp_request* r) {
  const int m = k->basis.size, one = 1;
  double *const re = k->ritz, *const im = re + m;
  int info = 0;
  copy_hessenberg(&k->basis, k->lu);
  dhseqr_("E", "N", &m, &one, &m, k->lu, &m, re, im, NULL, &one, im + m, &m, &info, 1, 1);
  for (int i = 0; i < m && !info; i++) {
    const double complex z = (1 - 1 / (re[i] + im[i] * I)) * (pexp_request_time(r) / k->gamma);
    if (!(cimag(z) > 2 && cimag(z) > -0.3 * creal(z))) continue;
    if (ratio_at(k, r, fmax(creal(z), creal(z) / 10) + 0.5 + cimag(z) * I) > 1) return false;
  }
  return !info;
}

/* A mode that grows fast hides among the stiff ones in B, but a diagonal entry may betray it. */
static double suspected_growth(const pexp_solver* s, double time) {
  if (!pexp_operator_matrix(&s->op)) return 0;
  const pexp_bounds* const b = &s->op.bounds;
  return time * (time > 0 ? fmin(b->diagonal.right, b->spectrum.right)
                          : fmax(b->diagonal.left, b->spectrum.left));
}

static bool passes_samples(pexp_solver* s, rational* k, const pexp_request* r) {
  static const double decay[] = {0, 2, 6, 20, 60, 300, 1e4};
  for (size_t i = 0; i < sizeof decay / sizeof *decay; i++)
    if (ratio_at(k, r, -decay[i] + (0.3 + 0.05 * decay[i]) * I) > 1) return false;
  const double growth = suspected_growth(s, pexp_request_time(r));
  return growth < 1 || ratio_at(k, r, growth + I) <= 1;
}

static bool converged(pexp_solver* s, rational* k, const pexp_request* r) {
  const pexp_reduced A = {k->reduced, k->basis.size, k->basis.size, k->gamma};
  if (!reduce(k)) return false;
  pexp_projection_evaluate(s, &k->projection, &A, r, false);
  for (int o = 0; o < r->outputs; o++)
    if (!isfinite(k->projection.output[o].scale + k->projection.output[o].integral)) return false;
  if (k->basis.exhausted) return true;
  return passes_samples(s, k, r) && (k->basis.symmetric || oscillations_resolved(k, r));
}

static bool shift_serves(double gamma, double time) {
  return gamma != 0 && time / gamma >= least_ratio && time / gamma <= most_ratio;
}

static int choose_shift(pexp_solver* s, rational* k, double time) {
  k->gamma = pexp_shifted_gamma(&s->shifted);
  if (!shift_serves(k->gamma, time)) k->gamma = time / best_ratio;
  const int flag = pexp_shifted_prepare(&s->shifted, k->gamma);
  if (flag != SUNEXP_CONV_FAIL) return flag;
  k->gamma *= 0.83; /* 1 / gamma may be an eigenvalue */
  return pexp_shifted_prepare(&s->shifted, k->gamma);
}

static int build(pexp_solver* s, rational* k, const pexp_request* r, bool* serves) {
  pexp_arnoldi* const a = &k->basis;
  const double digits = pexp_request_digits(r);
  const double accuracy = fmax(exp(-digits) / (10 * best_ratio), 50 * DBL_EPSILON);
  PEXP_TRY(reserve_basis(s, k, r->outputs));
  PEXP_TRY(choose_shift(s, k, pexp_request_time(r)));
  PEXP_TRY(pexp_arnoldi_start(s, a, r->v));
  /* A check costs as much as a solve on a few thousand unknowns. */
  const int stride = s->op.length < 2000 ? 3 : 1;
  for (*serves = false; !*serves && !a->exhausted && a->size < a->capacity;) {
    const bool due = (a->size + 1) % stride == 0 || a->size + 1 == a->capacity;
    PEXP_TRY(pexp_solver_check_work(s, 1));
    PEXP_TRY(
        pexp_shifted_solve(&s->shifted, a->V[a->size], a->V[a->size + 1], s->weights, accuracy));
    PEXP_TRY(pexp_arnoldi_extend(s, a, 0, due));
    *serves = (due || a->exhausted) && converged(s, k, r);
  }
  if (pexp_shifted_is_iterative(&s->shifted)) s->blur = fmax(s->blur, 50 * best_ratio);
  return 0;
}

static int substep(pexp_solver* s, void* self, pexp_march* m) {
  rational* const k = self;
  const pexp_request* part = NULL;
  for (bool serves = false; !serves; k->tau /= serves ? 1 : 2) {
    /* Auto has better methods for what needs many substeps. */
    if (k->tau < m->end / (s->kind == PEXP_AUTO ? 4 : 1e5))
      return pexp_fail(&s->message, SUNEXP_CONV_FAIL,
                       "shift-and-invert does not converge: the operator oscillates or grows");
    part = pexp_march_plan(m, k->tau < pexp_march_left(m) / 1.01 ? k->tau : INFINITY);
    PEXP_TRY(build(s, k, part, &serves));
  }
  PEXP_TRY(pexp_march_open(s));
  pexp_projection_assemble(s, &k->projection, &k->basis, part);
  s->blur = fmax(s->blur, k->projection.norm * m->end / m->tau);
  return 0;
}

static int accumulate(pexp_solver* s, void* self, const pexp_request* r) {
  rational* const k = self;
  const double sign = copysign(1, r->term->time);
  SUNExpTerm* const terms = pexp_buffer_reserve(&k->terms, (size_t)r->terms + 64, sizeof *terms);
  if (!terms) return pexp_solver_no_memory(s);
  PEXP_TRY(pexp_operator_bound(&s->op));
  if (pexp_operator_matrix(&s->op))
    s->blur = fmax(s->blur, fabs(pexp_request_time(r)) * pexp_bounds_radius(&s->op.bounds) / 2);
  for (pexp_request part = *r; part.terms;) {
    const double longest = k->tau = fabs(pexp_request_time(&part));
    part = pexp_request_select(r, sign, longest / time_span, longest, terms);
    PEXP_TRY(pexp_march_run(s, &part, substep, k));
    part = pexp_request_select(r, sign, 0, longest / time_span, terms);
  }
  return 0;
}

static int admit(pexp_solver* s, void* self) {
  (void)self;
  return pexp_shifted_reserve(&s->shifted);
}

static int cost(pexp_solver* s, void* self, const pexp_request* r, double to_beat,
                pexp_cost* cost) {
  (void)self;
  const pexp_region* const e = &s->history.region;
  const double time = pexp_request_time(r), m = fmin(s->op.length, 2 + pexp_request_digits(r));
  /* An ellipse that is long beside its height damps whatever oscillates fast. */
  const double turns = fabs(time) * e->height * fmin(1, 2 * e->height / (e->right - e->left));
  const double substeps = e->height > 0 ? fmax(1, turns / 4) : 1;
  const double basis = pexp_arnoldi_cost(s, m) + 6000 * m;
  if (substeps > 4 || basis + 10 * m * s->op.length >= to_beat ||
      !pexp_shifted_possible(&s->shifted))
    return 0;
  /* Where polynomials have cost far more than an analysis, the guess is worth checking. */
  const bool analyse = s->history.spent + fmin(to_beat, 1e300) > 50000 * s->op.length &&
                       pexp_operator_matrix(&s->op) && to_beat > 5000 * s->op.length;
  const pexp_factor_cost each = pexp_shifted_cost(&s->shifted, analyse);
  cost->setup = shift_serves(pexp_shifted_gamma(&s->shifted), time) ? 0 : each.factor;
  cost->run = substeps * (basis + m * each.solve);
  return 0;
}

static int reserve(pexp_solver* s, void* self, double horizon) {
  (void)horizon;
  PEXP_TRY(reserve_basis(s, self, 1));
  if (!pexp_buffer_reserve(&((rational*)self)->terms, 128, sizeof(SUNExpTerm)))
    return pexp_solver_no_memory(s);
  return pexp_shifted_reserve(&s->shifted);
}

static void release(void* self) {
  rational* const k = self;
  pexp_arnoldi_free(&k->basis);
  pexp_projection_free(&k->projection);
  pexp_buffer_free(&k->storage);
  pexp_buffer_free(&k->terms);
}

const pexp_engine pexp_rational = {"rational", sizeof(rational), admit,  cost,
                                   reserve,    accumulate,       release};
