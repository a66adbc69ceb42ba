/* The size of the next step. */
#include "step/state.h"

#include <math.h>

void pexp_control_restart(pexp_control* c) {
  c->past_h[0] = c->past_h[1] = 0;
  c->past_error[0] = c->past_error[1] = 1;
  c->controller_stale = true;
}

/* A step over which f changes y by a few percent. The odd fraction of the distance keeps the
 * stages of a quiet start off the zeros of a periodic forcing. */
double pexp_first_step(const pexp_step* m, double distance) {
  double slope = 0;
  for (int p = 0; p < m->stepper.count; p++) slope += m->stepper.lane[p].f_norm / m->stepper.unit;
  const double reach = 0.05 * fmax(m->y_norm, 100), longest = 0.0137 * distance;
  return slope * longest > reach ? reach / slope : longest;
}

/* ARKODE's built-in controllers and our default, as the ratio of the next step to this one. */
static double built_in_ratio(const pexp_control* c, double h, double error, double order) {
  const double* const k = c->gains;
  const double e1 = c->past_error[0], e2 = c->past_error[1], plain = pow(error, -1 / order);
  const bool first = c->past_h[0] == 0;
  const double trend = first ? 1 : h / c->past_h[0];
  switch (c->method) {
  case ARK_ADAPT_PID: return pow(plain, k[0]) * pow(e1, k[1] / order) * pow(e2, -k[2] / order);
  case ARK_ADAPT_PI: return pow(plain, k[0]) * pow(e1, k[1] / order);
  case ARK_ADAPT_EXP_GUS: return first ? plain : pow(plain, k[0]) * pow(error / e1, -k[1] / order);
  case ARK_ADAPT_IMP_GUS:
    return first ? plain : trend * pow(plain, k[0]) * pow(error / e1, -k[1] / order);
  case ARK_ADAPT_IMEX_GUS:
    return first ? plain
                 : fmin(pow(plain, k[0]) * pow(error / e1, -k[1] / order),
                        trend * pow(plain, k[2]) * pow(error / e1, -k[2] / order));
  case ARK_ADAPT_I: return pow(plain, k[0]);
  default: /* where the error is on the rise, that saves the failure that would come next */
    return first ? plain
                 : plain * fmax(0.5, fmin(1, trend * pow(fmax(e1, 0.01) / error, 1 / order)));
  }
}

#ifdef PEXPRK_HAVE_ADAPTCONTROLLER
static int ask_controller(pexp_step* m, double error, int order, bool accepted, double* h) {
  pexp_control* const c = &m->control;
  if (c->controller_stale) SUNAdaptController_Reset(c->controller);
  c->controller_stale = false;
  int flag = SUNAdaptController_EstimateStep(c->controller, m->last.h, order, error, h);
  if (!flag && accepted) flag = SUNAdaptController_UpdateH(c->controller, m->last.h, error);
  return pexp_callback_flag(m, "the SUNAdaptController", flag, ARK_CONTROLLER_ERR,
                            ARK_CONTROLLER_ERR);
}
#endif

static int proposed_ratio(pexp_step* m, double error, bool accepted, double* ratio) {
  const pexp_control* const c = &m->control;
  const pexp_scheme* const scheme = m->last.scheme;
  const double h = m->last.h;
  const int order =
      (c->by_method_order ? scheme->table.order : scheme->estimate_order) + c->order_adjustment;
  double next = h * built_in_ratio(c, fabs(h), error, fmax(1, order + 1));
  (void)accepted;
#ifdef PEXPRK_HAVE_ADAPTCONTROLLER
  if (c->controller) PEXP_TRY(ask_controller(m, error, order, accepted, &next));
#endif
  if (c->adapt) {
    const int returned =
        c->adapt(m->last.y_end, m->last.t, h, copysign(c->past_h[0], h), copysign(c->past_h[1], h),
                 error, c->past_error[0], c->past_error[1], scheme->table.order,
                 scheme->estimate_order, &next, c->adapt_data);
    PEXP_TRY(
        pexp_callback_flag(m, "the adaptivity function", returned, ARK_ILL_INPUT, ARK_ILL_INPUT));
  }
  *ratio = c->safety * fabs(next / h);
  if (!isnan(*ratio)) return 0;
  return pexp_fail(&m->message, ARK_ILL_INPUT, "the step controller gave NaN");
}

static int limit_by_stability(pexp_step* m, double* ratio) {
  const pexp_control* const c = &m->control;
  double stable = 0;
  if (c->stable)
    PEXP_TRY(pexp_callback_flag(m, "the stability function",
                                c->stable(m->last.y_end, m->last.t_end, &stable, c->stable_data),
                                ARK_ILL_INPUT, ARK_ILL_INPUT));
  if (isnan(stable))
    return pexp_fail(&m->message, ARK_ILL_INPUT, "the stability function gave NaN");
  const bool limits = stable > 0 && c->cfl * stable < *ratio * fabs(m->last.h);
  if (limits) *ratio = c->cfl * stable / fabs(m->last.h);
  ++*(limits ? &m->count.stability_steps : &m->count.accuracy_steps);
  return 0;
}

static double after_failure(const pexp_control* c, double ratio, double error, int fails) {
  ratio =
      fmin(fmax(ratio, c->reduction), fails >= c->small_error_fails ? c->error_fail_growth : 0.9);
  /* An error that has not fallen with the order is that of a jump in f, and falls only like h.
   * Steps are long enough that a tenth for each failure may not get there in time. */
  return fails >= 3 ? fmin(ratio, fmax(0.5 / error, 1e-4)) : ratio;
}

static double after_success(const pexp_step* m, double ratio, bool any_failure) {
  const pexp_control* const c = &m->control;
  /* A step that was cut short to land on a time says nothing against the one that was planned. */
  const double planned = fmax(1, m->next_h / fabs(m->last.h));
  const double most = any_failure ? 1 : m->count.steps == 0 ? c->first_growth : c->growth;
  ratio = fmax(fmin(ratio, fmax(most, any_failure ? 1 : planned)), c->reduction);
  if (planned > 2 && ratio > 2) ratio = fmax(ratio, planned);
  return ratio >= c->hold_lower && ratio <= c->hold_upper ? 1 : ratio;
}

int pexp_control_step(pexp_step* m, double error, int fails, bool any_failure) {
  pexp_control* const c = &m->control;
  const double h = fabs(m->last.h);
  double ratio = 1;
  error = fmax(c->bias * error, 1e-30);
  PEXP_TRY(proposed_ratio(m, fmin(error, 1e30), !fails, &ratio));
  ratio = fails ? after_failure(c, ratio, error, fails) : after_success(m, ratio, any_failure);
  if (!fails) {
    PEXP_TRY(limit_by_stability(m, &ratio));
    c->past_h[1] = c->past_h[0];
    c->past_h[0] = h;
    c->past_error[1] = c->past_error[0];
    c->past_error[0] = fmax(error, 1e-10);
  }
  m->next_h = pexp_bounded_step(c, h * ratio);
  return 0;
}

double pexp_bounded_step(const pexp_control* c, double h) {
  return fmin(fmax(h, c->smallest), c->largest);
}
