/* Polynomial Krylov: phi_k(tA) v = beta V phi_k(tH) e_1 (Saad, 1992), with the error judged from
 * the residual at geometrically spaced sizes. A basis that fills up takes the longest substep that
 * it can. */
#include "expsol/krylov/projection.h"

#include <float.h>
#include <math.h>

typedef struct {
  pexp_arnoldi basis;
  pexp_projection projection;
  double unit;     /* the basis is that of unit * A, which keeps its squares in range */
  double next_tau; /* what a full basis is likely to reach, or 0 */
  double budget;   /* for the substeps to come */
  int last_size;   /* of the last probe that succeeded */
} krylov;

/* The largest ratio of an output's error to its tolerance; NaN counts as too large. */
static double error_ratio(pexp_solver* s, krylov* k, const pexp_request* r, bool last_only) {
  const pexp_arnoldi* const a = &k->basis;
  const pexp_projection* const p = &k->projection;
  const pexp_reduced H = {a->H, a->size, a->capacity + 1, k->unit};
  pexp_projection_evaluate(s, &k->projection, &H, r, last_only);
  const double residual =
      pexp_arnoldi_entry(a, a->size, a->size - 1) * a->next_norm * pexp_projection_hump(p);
  double worst = 0;
  for (int o = 0; o < r->outputs; o++) {
    const pexp_projected_output* const out = &p->output[o];
    /* The residual of a symmetric operator keeps its sign, so that its integral is a bound. */
    const double size =
        a->symmetric ? out->integral : fmax(out->integral, out->endpoint / (1 + a->size / 8.0));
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
static double checked_ratio(pexp_solver* s, krylov* k, const pexp_request* r) {
  const double ratio = error_ratio(s, k, r, true);
  return ratio <= 1 && has_other_times(r) ? error_ratio(s, k, r, false) : ratio;
}

/* A basis that can span the whole space stays orthogonal, so that it ends exact. */
static bool is_lanczos(const pexp_solver* s, const pexp_arnoldi* a) {
  return a->symmetric && s->op.length > a->capacity;
}

static int extend(pexp_solver* s, krylov* k, bool weigh) {
  pexp_arnoldi* const a = &k->basis;
  N_Vector next = a->V[a->size + 1];
  PEXP_TRY(pexp_solver_check_work(s, 1));
  PEXP_TRY(pexp_operator_times(&s->op, a->V[a->size], next));
  if (k->unit != 1) pexp_vec_scale(s->op.kernel, k->unit, next, next);
  return pexp_arnoldi_extend(s, a, s->window ? s->window : is_lanczos(s, a) ? 2 : 0, weigh);
}

double pexp_krylov_cost(const pexp_solver* s, const void* self, double m) {
  const krylov* const k = self;
  m = fmin(m, s->op.length);
  return pexp_arnoldi_cost(s, m, k->basis.size && is_lanczos(s, &k->basis)) +
         m * pexp_operator_cost(&s->op);
}

/* Grows the basis until it serves r, is full, or has cost `budget`. Sizes below `first_check` are
 * not checked. */
static int build(pexp_solver* s, krylov* k, const pexp_request* r, int first_check, double budget,
                 bool* serves) {
  pexp_arnoldi* const a = &k->basis;
  PEXP_TRY(pexp_arnoldi_start(s, a, r));
  PEXP_TRY(pexp_projection_reserve(s, &k->projection, a->capacity, r->outputs + 1));
  bool passed = false, full = false;
  *serves = false;
  for (int check = first_check; !*serves && !a->exhausted && !full;) {
    full = a->size + 1 == a->capacity || (!passed && pexp_krylov_cost(s, k, a->size + 1) > budget);
    const bool due = a->size + 1 >= check;
    PEXP_TRY(extend(s, k, due || full));
    if (!due && !a->exhausted && !(full && first_check <= a->capacity)) continue;
    const bool trusted = passed || pexp_arnoldi_is_trusted(s, a);
    passed = checked_ratio(s, k, r) <= 1;
    *serves = passed && trusted;
    full = full && !passed;
    check = a->size + (passed ? 2 : 1 + a->size / 4);
  }
  return 0;
}

static double step_factor(const krylov* k, double ratio) {
  const double power = fmax(1, fmin(16, k->basis.size - 1));
  return fmin(2, fmax(0.1, pow(0.5 / ratio, 1 / power)));
}

static int shorten(pexp_solver* s, krylov* k, pexp_march* m, const pexp_request** part) {
  double tau = fmin(pexp_march_left(m), k->next_tau > 0 ? k->next_tau : pexp_march_left(m) / 2);
  for (;;) {
    *part = pexp_march_plan(m, tau);
    const double ratio = checked_ratio(s, k, *part);
    k->next_tau = tau *= step_factor(k, ratio);
    if (ratio <= 1) return 0;
    /* Substeps lengthen as stiff modes decay, so only a hopeless outlook ends the march. */
    PEXP_TRY(pexp_solver_check_work(s, pexp_march_left(m) / tau / 1e3));
  }
}

static pexp_reduced disturbed(void* self, int disturbance) {
  const krylov* const k = self;
  pexp_arnoldi_copy(&k->basis, disturbance, k->basis.square);
  return (pexp_reduced){k->basis.square, k->basis.size, k->basis.size, k->unit};
}

/* The whole request is as long as `substeps` of this one. */
static void assemble(pexp_solver* s, krylov* k, const pexp_request* r, double substeps) {
  s->blur = fmax(s->blur, k->projection.norm * substeps);
  pexp_projection_assemble(s, &k->projection, &k->basis, r, disturbed, k);
}

static int substep(pexp_solver* s, void* self, pexp_march* m) {
  krylov* const k = self;
  const pexp_request* part = pexp_march_plan(m, INFINITY);
  const bool out_of_reach = k->next_tau > 0 && pexp_march_left(m) > k->next_tau;
  bool serves = false;
  PEXP_TRY(build(s, k, part, out_of_reach ? k->basis.capacity + 1 : 1, INFINITY, &serves));
  if (!serves && k->basis.exhausted)
    return pexp_fail(&s->message, SUNEXP_OVERFLOW, "the result overflows");
  k->budget -= pexp_krylov_cost(s, k, k->basis.size);
  if (!serves && k->budget < 0) return SUNEXP_CONV_FAIL;
  if (!serves) PEXP_TRY(shorten(s, k, m, &part));
  PEXP_TRY(pexp_march_open(s));
  assemble(s, k, part, m->end / m->tau);
  return 0;
}

static int begin(pexp_solver* s, krylov* k, const pexp_request* r) {
  const double time = fabs(pexp_request_time(r));
  k->unit = time > 1e-40 && time < 1e40 ? 1 : time;
  k->next_tau = 0;
  return pexp_operator_slice(&s->op);
}

int pexp_krylov_march(pexp_solver* s, void* self, const pexp_request* r, double budget) {
  krylov* const k = self;
  k->budget = budget;
  PEXP_TRY(begin(s, k, r));
  return pexp_march_run(s, r, substep, k);
}

static int accumulate(pexp_solver* s, void* self, const pexp_request* r) {
  return pexp_krylov_march(s, self, r, INFINITY);
}

int pexp_krylov_probe(pexp_solver* s, void* self, const pexp_request* r, double* budget) {
  krylov* const k = self;
  bool serves = false;
  PEXP_TRY(begin(s, k, r));
  PEXP_TRY(build(s, k, r, s->audit ? 1 : k->last_size * 2 / 3, *budget, &serves));
  *budget -= pexp_krylov_cost(s, k, k->basis.size);
  s->stats.substeps++;
  k->last_size = serves ? k->basis.size : 0;
  if (!serves) return SUNEXP_CONV_FAIL;
  assemble(s, k, r, 1);
  return 0;
}

static int reserve(pexp_solver* s, void* self, double horizon) {
  (void)horizon;
  krylov* const k = self;
  PEXP_TRY(pexp_arnoldi_reserve(s, &k->basis));
  PEXP_TRY(pexp_projection_reserve(s, &k->projection, k->basis.capacity, 1));
  return pexp_march_reserve(s);
}

static void release(void* self) {
  krylov* const k = self;
  pexp_arnoldi_free(&k->basis);
  pexp_projection_free(&k->projection);
}

const pexp_engine pexp_krylov = {"krylov", sizeof(krylov), NULL,   NULL,
                                 reserve,  accumulate,     release};
