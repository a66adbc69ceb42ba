/* With p the polynomial through the new solution and five old ones, the backward differentiation
 * formula is M p'(t + h) = F(t + h, u + x). From the x of the polynomial through six old ones,
 *
 *   (M - gamma J) dx = gamma (F - M p'),   gamma = 1 / (dp' / dx),
 *
 * is a linearly implicit method of order 5 with any J (Glandon, Narayanamurthi and Sandu, "Linearly
 * implicit multistep methods for time integration", 2021). It is stable only while J is near the
 * Jacobian, so it is repeated until dx is negligible. The history holds increments, which round far
 * less than states. */
#include "method/multistep.h"

#include "method/polynomial.h"
#include "problem/products.h"

#include <math.h>

enum { PAST = PEXP_PAST_STEPS, MOST_CORRECTIONS = 4, DAMPING_KEPT = 5 };
enum { FIRST_ROOM, SECOND_ROOM, SUM, CORRECTION, WORK };

/* Sizes in tolerance units. The prediction multiplies what is left of dx by 2^6. */
static const struct {
  double negligible, residual;
  double slowest; /* contraction */
  double drift;   /* of gamma from that of the factors */
  double slack;   /* of their symmetry */
} corrections = {0.01, 0.005, 0.6, 0.15, 1e-3};

/* An error that dies out within so many steps is in a stiff mode, and needs only this factor. A
 * slower one gets no relief, since the solution may decay with it, as that of HIRES does. */
static const struct { double errors_last, factor; } stiff = {0.04, 2};

/* The factor while the history is another method's: the table's would magnify that one's errors,
 * and with none a kink could pass. */
static const double starting_factor = 3;

int pexp_multistep_start(pexp_stepper* s, pexp_interpolant* last, N_Vector y) {
  pexp_past* const past = &s->past;
  const pexp_attempt* const a = &last->step;
  if (pexp_agree(s->env, !pexp_vec_provide(y, past->increment, PAST)))
    return pexp_no_memory(s->env);
  pexp_copy(s->env, a->y, past->increment[PAST - 1]);
  for (int j = PAST - 1; j >= 0; j--) {
    N_Vector later = j ? past->increment[j - 1] : y;
    if (j) PEXP_TRY(pexp_interpolant_value(last, a->t + a->h * (PAST - j) / PAST, later));
    pexp_vec_sum(s->env->kernel, -1, past->increment[j], 1, later, past->increment[j]);
    past->h[j] = a->h / PAST;
  }
  past->shift = 0;
  past->own_steps = 0;
  past->unmeasured = DAMPING_KEPT;
  past->foreign = PAST + 1;
  return 0;
}

void pexp_multistep_shift(pexp_stepper* s, N_Vector y_old, N_Vector y, double h, bool own) {
  pexp_past* const past = &s->past;
  for (int j = PAST - 1; j > 0; j--) {
    pexp_vec_swap(&past->increment[j], &past->increment[j - 1]);
    past->h[j] = past->h[j - 1];
  }
  pexp_vec_sum(s->env->kernel, 1, y, -1, y_old, past->increment[0]);
  past->h[0] = h;
  if (!own) past->unmeasured = DAMPING_KEPT;
  past->own_steps = own && !past->foreign ? past->own_steps + 1 : 0;
  past->foreign = own ? past->foreign - (past->foreign > 0) : PAST + 1;
}

/* place[j] is theta at the state j steps back, but place[0] is 1. The states enter as differences
 * from u, so each polynomial has a root at 0. */
static void predict(pexp_stepper* s, const pexp_attempt* a, double* place, pexp_combination* x) {
  pexp_past* const past = &s->past;
  double nodes[PAST + 1] = {0}, l[PAST + 1], weight = 0;
  for (int j = 1; j <= PAST; j++) place[j] = nodes[j] = nodes[j - 1] - past->h[j - 1] / a->h;
  place[0] = 1;
  pexp_lagrange_at(nodes, PAST + 1, 1, l);
  for (int j = PAST; j > 0; j--) pexp_include(x, weight -= l[j], past->increment[j - 1]);
  for (int j = 0; j < PAST; j++) pexp_lagrange(place, PAST, j, 1, past->power[j]);
}

typedef struct {
  pexp_stepper* s;
  const pexp_attempt* a;
  double gamma, residual;
  pexp_combination slope; /* gamma p' */
  N_Vector work[WORK];
} iteration;

static int correct(const iteration* k, bool first, double* size) {
  pexp_stepper* const s = k->s;
  const pexp_attempt* const a = k->a;
  const pexp_kernel* const kernel = s->env->kernel;
  pexp_combination sum = k->slope;
  pexp_sum f;
  pexp_vec_sum(kernel, 1, a->y, 1, s->inner[0], a->y_end);
  PEXP_TRY(pexp_problem_terms(s->problem, 0, a->t_end, a->y_end, PEXP_AT_RAW_STAGE, k->work, &f));
  if (s->problem->mass.given.solver) {
    pexp_vec_combine(kernel, sum.count, sum.c, sum.x, k->work[CORRECTION]);
    PEXP_TRY(pexp_mass_times(&s->problem->mass, a->t, k->work[CORRECTION], k->work[SUM]));
    sum = (pexp_combination){1, {1}, {k->work[SUM]}};
  }
  for (int n = 0; n < f.count; n++) pexp_include(&sum, -k->gamma, f.term[n]);
  pexp_vec_combine(kernel, sum.count, sum.c, sum.x, k->work[SUM]);
  if (first) pexp_vec_scale(kernel, -1 / k->gamma, k->work[SUM], s->stages->row[1]);
  PEXP_TRY(pexp_partition_solve(s->stages->part, s->past.shift, k->work[SUM], k->residual,
                                k->work[CORRECTION]));
  /* The mean of what a stiff mode and a slow one need, where the factors are of another gamma. */
  const double factor = 2 / (1 + k->gamma / s->past.shift);
  pexp_vec_sum(kernel, 1, s->inner[0], -factor, k->work[CORRECTION], s->inner[0]);
  *size = factor * pexp_size(s->env, k->work[CORRECTION]);
  return isfinite(*size) ? 0 : pexp_not_finite(s->stages->part);
}

static int iterate(iteration* k) {
  pexp_stepper* const s = k->s;
  double size = 0;
  if (!(fabs(k->gamma / s->past.shift - 1) < corrections.drift)) s->past.shift = k->gamma;
  PEXP_TRY(pexp_scale_residual(s, k->a, k->work[SUM], k->work[CORRECTION], &k->residual));
  PEXP_TRY(correct(k, true, &size));
  for (s->past.corrections = 2; s->past.corrections <= MOST_CORRECTIONS; s->past.corrections++) {
    const double before = size;
    PEXP_TRY(correct(k, false, &size));
    const double rate = size / before;
    if (size <= corrections.negligible / 4 ||
        (rate < corrections.slowest && size * rate <= corrections.negligible * (1 - rate)))
      return 0;
    if (rate >= corrections.slowest) break;
  }
  return pexp_fail(&s->env->message, PEXP_RETRY(ARK_CONV_FAILURE),
                   "the corrections do not converge");
}

/* The error is gamma / (t + h - t_oldest) times the change from the prediction. The table's factor
 * is for errors that last: in a stiff mode only that of the dense output is left. The change also
 * shows the errors of another method, which no shorter step would mend. */
static int estimate(iteration* k, double oldest) {
  pexp_stepper* const s = k->s;
  pexp_past* const past = &s->past;
  N_Vector error = s->stages->row[PEXP_ERROR];
  const double ratio = k->gamma / k->a->h,
               share = (past->foreign ? starting_factor : 1) * ratio / (1 - oldest);
  pexp_vec_sum(s->env->kernel, -share, error, share, s->inner[0], error);
  if (past->foreign) return 0;
  if (past->unmeasured++ >= DAMPING_KEPT || past->lasting < 1) {
    double errors_last = 0;
    PEXP_TRY(pexp_measure_damping(s, k->a, past->shift, k->residual, k->work, &errors_last));
    past->lasting = fmin(1, errors_last / stiff.errors_last);
    past->unmeasured = 1;
  }
  pexp_vec_scale(s->env->kernel, fmax(stiff.factor, past->lasting * k->a->rodas->estimate_factor),
                 error, error);
  return 0;
}

int pexp_multistep_attempt(pexp_stepper* s, const pexp_attempt* a) {
  pexp_stages* const z = s->stages;
  double place[PAST + 1];
  pexp_combination predicted = {0};
  iteration k = {s, a, .residual = corrections.residual * s->env->unit};
  pexp_stepping_allow_slack(z->part->solver, corrections.slack);
  pexp_stepper_forget_slope(s);
  s->second_estimate = s->largest_column = 0;
  s->remainder = INFINITY;
  PEXP_TRY(pexp_take(s->env, 1, s->inner));
  predict(s, a, place, &predicted);
  pexp_vec_combine(s->env->kernel, predicted.count, predicted.c, predicted.x, s->inner[0]);
  pexp_copy(s->env, s->inner[0], z->row[PEXP_ERROR]);
  pexp_multistep_terms(s, 1, 1, 1, &k.slope);
  k.gamma = a->h / k.slope.c[0];
  for (int n = k.slope.count - 1; n >= 0; n--) k.slope.c[n] /= k.slope.c[0];
  PEXP_TRY(pexp_take(s->env, WORK, k.work));
  int flag = iterate(&k);
  if (!flag) flag = estimate(&k, place[PAST]);
  pexp_give(s->env, WORK, k.work);
  PEXP_TRY(flag);
  pexp_vec_sum(s->env->kernel, 1, a->y, 1, s->inner[0], a->y_end);
  z->column_norm = s->problem->mass.given.solver ? 0 : pexp_partition_norm(z->part, z->row[1]);
  return pexp_stepper_end_slope(s, a);
}

/* The errors that another method has left in the history die out like 0.7^k, and would fail the
 * steps if these were held to less at once. */
double pexp_multistep_errors_last(const pexp_past* past) {
  const double settled = pow((double)past->own_steps, 2);
  return past->foreign || past->lasting >= 1 ? settled
                                             : fmin(settled, past->lasting / (1 - past->lasting));
}
