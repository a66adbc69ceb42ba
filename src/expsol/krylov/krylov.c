/* Polynomial Krylov: phi_k(tA) v = beta V phi_k(tH) e_1 (Saad, 1992), with the error judged from
 * the residual at geometrically spaced sizes. A basis that fills up takes the longest substep that
 * it can. The residual at time s is beta H(m+1, m) (e_m' y(s)) v_m+1, and the error is its integral
 * under exp((t - s) A). */
#include "expsol/krylov/krylov.h"

#include "expsol/core/substeps.h"
#include "expsol/krylov/projection.h"

#include <float.h>
#include <limits.h>
#include <math.h>

/* The control of substeps. A basis of m vectors errs like tau^(m-1), up to the highest order. */
static const struct {
  double aim, least_factor, most_factor, highest_order;
  double hopeless; /* substeps lengthen as stiff modes decay, but hardly by more than this */
} control = {0.5, 0.1, 2, 16, 1e3};

typedef struct {
  pexp_substeps substeps;
  pexp_arnoldi basis;
  pexp_projection projection;
  double unit;     /* the basis is that of unit * A, which keeps its squares in range */
  double next_tau; /* what a full basis is likely to reach, or 0 */
  double bases;    /* that the substeps to come may use */
  int last_size;   /* of the last lone basis that served */
} krylov;

/* The largest ratio of an output's error to its tolerance; NaN counts as too large. */
static double error_ratio(pexp_core* s, krylov* k, const pexp_request* r, bool last_only) {
  const pexp_arnoldi* const a = &k->basis;
  const pexp_projection* const p = &k->projection;
  const pexp_reduced H = {a->H, a->size, a->capacity + 1, k->unit};
  pexp_projection_evaluate(s, &k->projection, &H, r, last_only);
  const double residual =
      pexp_arnoldi_entry(a, a->size, a->size - 1) * a->next_norm * pexp_projection_peak(p);
  double worst = 0;
  for (int o = 0; o < r->outputs; o++) {
    const pexp_projected_output* const out = &p->output[o];
    /* The residual of a symmetric operator keeps its sign, so that its integral is a bound.
     * Otherwise its last value counts too, over the part of the time in which it has risen. */
    const double rise = 1 + a->size / 8.0;
    const double size = a->symmetric ? out->integral : fmax(out->integral, out->endpoint / rise);
    const double floor = DBL_EPSILON / 4 * out->scale * r->norm;
    const double ratio = a->beta * residual * size / fmax(r->tol[o], floor);
    if (!isfinite(ratio + out->scale)) return INFINITY;
    worst = fmax(worst, ratio);
  }
  return worst;
}

static bool has_other_times(const pexp_request* r) {
  for (int i = 1; i < r->terms; i++)
    if (r->term[i].time != r->term[0].time) return true;
  return false;
}

/* The longest time is nearly always the hardest, and is checked first. */
static double checked_ratio(pexp_core* s, krylov* k, const pexp_request* r) {
  const double ratio = error_ratio(s, k, r, true);
  return ratio <= 1 && has_other_times(r) ? error_ratio(s, k, r, false) : ratio;
}

/* A basis that can span the whole space stays orthogonal, so that it ends exact. */
static bool is_lanczos(const pexp_core* s, const pexp_arnoldi* a) {
  return a->symmetric && s->op.length > a->capacity;
}

static int extend(pexp_core* s, krylov* k, bool weigh) {
  pexp_arnoldi* const a = &k->basis;
  N_Vector next = a->V[a->size + 1];
  PEXP_TRY(pexp_core_check_work(s, 1));
  PEXP_TRY(pexp_operator_times(&s->op, a->V[a->size], next));
  if (k->unit != 1) pexp_vec_scale(s->op.kernel, k->unit, next, next);
  return pexp_arnoldi_extend(s, a, s->window ? s->window : is_lanczos(s, a) ? 2 : 0, weigh);
}

bool pexp_krylov_is_lanczos(const pexp_core* s, const void* self) {
  return is_lanczos(s, &((const krylov*)self)->basis);
}

/* Grows the basis until it serves r, is full, or has passed the limit. Sizes below `first_check`
 * are not checked. */
static int build(pexp_core* s, krylov* k, const pexp_request* r, int first_check,
                 pexp_krylov_limit limit, bool* serves) {
  pexp_arnoldi* const a = &k->basis;
  PEXP_TRY(pexp_arnoldi_start(s, a, r));
  PEXP_TRY(pexp_projection_reserve(s, &k->projection, a->capacity, r->outputs + 1));
  bool passed = false, full = false;
  *serves = false;
  for (int check = first_check; !*serves && !a->exhausted && !full;) {
    const int most = is_lanczos(s, a) ? limit.lanczos : limit.arnoldi;
    full = a->size + 1 == a->capacity || (!passed && a->size + 1 > most);
    const bool due = a->size + 1 >= check;
    PEXP_TRY(extend(s, k, due || full));
    if (!due && !a->exhausted && !(full && first_check <= a->capacity)) continue;
    const bool trusted = passed || pexp_arnoldi_is_trusted(a);
    passed = checked_ratio(s, k, r) <= 1;
    *serves = passed && trusted;
    full = full && !passed;
    check = a->size + (passed ? 2 : 1 + a->size / 4);
  }
  return 0;
}

static double step_factor(const krylov* k, double ratio) {
  const double power = fmax(1, fmin(control.highest_order, k->basis.size - 1));
  return fmin(control.most_factor, fmax(control.least_factor, pow(control.aim / ratio, 1 / power)));
}

static int shorten(pexp_core* s, krylov* k, pexp_substeps* m, const pexp_request** part) {
  double tau =
      fmin(pexp_substeps_left(m), k->next_tau > 0 ? k->next_tau : pexp_substeps_left(m) / 2);
  for (;;) {
    *part = pexp_substeps_plan(m, tau);
    const double ratio = checked_ratio(s, k, *part);
    k->next_tau = tau *= step_factor(k, ratio);
    if (ratio <= 1) return 0;
    PEXP_TRY(pexp_core_check_work(s, pexp_substeps_left(m) / tau / control.hopeless));
  }
}

static pexp_reduced disturbed(void* self, int disturbance) {
  const krylov* const k = self;
  pexp_arnoldi_copy(&k->basis, disturbance, k->basis.square);
  return (pexp_reduced){k->basis.square, k->basis.size, k->basis.size, k->unit};
}

/* The whole request is as long as `substeps` of this one. */
static void assemble(pexp_core* s, krylov* k, const pexp_request* r, double substeps) {
  pexp_request_note_rounding(r, k->projection.norm * substeps, 0);
  pexp_projection_assemble(s, &k->projection, &k->basis, r, disturbed, k);
}

static int substep(pexp_core* s, void* self, pexp_substeps* m) {
  krylov* const k = self;
  const pexp_request* part = pexp_substeps_plan(m, INFINITY);
  const bool out_of_reach = k->next_tau > 0 && pexp_substeps_left(m) > k->next_tau;
  const pexp_krylov_limit no_limit = {INT_MAX, INT_MAX};
  bool serves = false;
  PEXP_TRY(build(s, k, part, out_of_reach ? k->basis.capacity + 1 : 1, no_limit, &serves));
  if (!serves && k->basis.exhausted) return pexp_result_overflows(&s->message);
  k->bases--;
  if (!serves && k->bases < 0) return SUNEXP_CONV_FAIL;
  if (!serves) PEXP_TRY(shorten(s, k, m, &part));
  PEXP_TRY(pexp_substeps_open(s, m));
  assemble(s, k, part, m->end / m->tau);
  return 0;
}

static int begin(pexp_core* s, krylov* k, const pexp_request* r) {
  const double time = fabs(pexp_request_time(r)), in_range = 1e40;
  k->unit = time > 1 / in_range && time < in_range ? 1 : time;
  k->next_tau = 0;
  return pexp_operator_slice(&s->op);
}

int pexp_krylov_try_substeps(pexp_core* s, void* self, const pexp_request* r, double bases) {
  krylov* const k = self;
  k->bases = bases;
  PEXP_TRY(begin(s, k, r));
  return pexp_substeps_run(s, &k->substeps, r, substep, k);
}

static int accumulate(pexp_core* s, void* self, const pexp_request* r) {
  return pexp_krylov_try_substeps(s, self, r, INFINITY);
}

int pexp_krylov_try_basis(pexp_core* s, void* self, const pexp_request* r, pexp_krylov_limit limit,
                          int* vectors) {
  krylov* const k = self;
  bool serves = false;
  PEXP_TRY(begin(s, k, r));
  PEXP_TRY(build(s, k, r, k->last_size * 2 / 3, limit, &serves));
  *vectors = k->basis.size;
  s->stats.substeps++;
  k->last_size = serves ? k->basis.size : 0;
  if (!serves) return SUNEXP_CONV_FAIL;
  assemble(s, k, r, 1);
  return 0;
}

static int reserve(pexp_core* s, void* self, double horizon) {
  (void)horizon;
  krylov* const k = self;
  PEXP_TRY(pexp_arnoldi_reserve(s, &k->basis));
  PEXP_TRY(pexp_projection_reserve(s, &k->projection, k->basis.capacity, 1));
  PEXP_TRY(pexp_substeps_reserve(s, &k->substeps));
  return pexp_core_reserve(s, PEXP_SUBSTEP_VECTORS);
}

static void release(void* self) {
  krylov* const k = self;
  pexp_substeps_free(&k->substeps);
  pexp_arnoldi_free(&k->basis);
  pexp_projection_free(&k->projection);
}

const pexp_engine pexp_krylov = {"krylov", sizeof(krylov), NULL, reserve, accumulate, release};
