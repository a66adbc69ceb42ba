/* With errors e (this attempt), e1 and e2 (the steps before) and order p, the elementary controller
 * is h_next / h = safety e^(-1 / (p + 1)). The others are ARKODE's, and Gustafsson's predictive one
 * (Hairer and Wanner, Solving Ordinary Differential Equations II, sections IV.2 and IV.8). */
#include "control/controller.h"

#include <math.h>

/* As in ARKODE, but for the growth: a longer step is dearer here, and can leap more of a forcing.
 */
const pexp_controller pexp_default_controller = {
    .limits = {.largest = INFINITY,
               .max_steps = 500,
               .max_error_fails = 7,
               .max_retries = 10,
               .max_constraint_fails = 10,
               .max_lost_step_warnings = 10},
    .gains = {.safety = 0.9,
              .bias = 1,
              .growth = 4,
              .first_growth = 1e4,
              .reduction = 0.1,
              .error_fail_growth = 0.3,
              .retry_growth = 0.25,
              .hold_lower = 1,
              .hold_upper = 1,
              .cfl = 0.5,
              .small_error_fails = 2},
    .law = {.method = PEXP_PREDICTIVE},
    .past_error = {1, 1},
};

/* The first step lets f change y by a few percent. Fitted to the accuracy test. */
static const struct {
  double change, least_size;
  double longest; /* an odd part of the distance keeps the stages off the zeros of a periodic
                     forcing */
} start = {0.05, 100, 0.0137};

/* The prediction only shortens steps, and distrusts an earlier error that is tiny. */
static const struct { double least_factor, least_error; } prediction = {0.5, 0.01};

/* Explicit steps run at the edge of stability, where this PI controller stays calm. */
static const struct { double now, before, least_error, growth; } calm = {0.14, 0.08, 1e-4, 1.3};

/* An error that has not fallen with the order by this many failures is that of a jump in f, and
 * falls only like h. Steps are long enough that a tenth for each failure may not get there in time.
 */
static const struct {
  int fails;
  double aim, least_ratio;
} jump = {3, 0.5, 1e-4};

static const double most_after_failure = 0.9;
static const double error_range = 1e30, least_past_error = 1e-10;

void pexp_controller_restart(pexp_controller* c) {
  c->past_h[0] = c->past_h[1] = 0;
  c->past_error[0] = c->past_error[1] = 1;
  c->object_stale = true;
}

double pexp_bounded_step(const pexp_limits* limits, double h) {
  return fmin(fmax(h, limits->smallest), limits->largest);
}

double pexp_first_step(double size, double slope, double distance) {
  const double reach = start.change * fmax(size, start.least_size),
               longest = start.longest * distance;
  return slope * longest > reach ? reach / slope : longest;
}

/* --- The laws, as the ratio of the next step to this one --- */

static double built_in_ratio(const pexp_controller* c, const pexp_outcome* o, double error,
                             double order) {
  const double h = fabs(o->h);
  const double* const k = c->law.k;
  const double e1 = c->past_error[0], e2 = c->past_error[1], plain = pow(error, -1 / order);
  /* The errors of a multistep method lag behind its steps, and show no trend. */
  const bool first = c->past_h[0] == 0 || o->is_multistep;
  const double trend = first ? 1 : h / c->past_h[0];
  switch (c->law.method) {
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
                 : plain * fmax(prediction.least_factor,
                                fmin(1, trend * pow(fmax(e1, prediction.least_error) / error,
                                                    1 / order)));
  }
}

static double calm_ratio(const pexp_controller* c, double error) {
  return fmin(calm.growth / c->gains.safety,
              pow(fmax(error, calm.least_error), -calm.now) *
                  pow(fmax(c->past_error[0], calm.least_error), calm.before));
}

static int ask_object(pexp_controller* c, pexp_env* env, const pexp_outcome* o, double error,
                      int order, double* h) {
#ifdef PEXPRK_HAVE_ADAPTCONTROLLER
  if (c->object_stale) SUNAdaptController_Reset(c->law.object);
  c->object_stale = false;
  int flag = SUNAdaptController_EstimateStep(c->law.object, o->h, order, error, h);
  if (!flag && !o->fails) flag = SUNAdaptController_UpdateH(c->law.object, o->h, error);
  return pexp_callback_flag(env, "the SUNAdaptController", flag, ARK_CONTROLLER_ERR,
                            ARK_CONTROLLER_ERR);
#else
  (void)c, (void)env, (void)o, (void)error, (void)order, (void)h;
  return 0;
#endif
}

static int proposed_ratio(pexp_controller* c, pexp_env* env, const pexp_outcome* o, double error,
                          double* ratio) {
  const pexp_law* const law = &c->law;
  const int order =
      (law->by_method_order ? o->order : o->estimate_order) + c->gains.order_adjustment;
  const bool at_edge = o->is_explicit && !o->fails && law->method == PEXP_PREDICTIVE;
  const double h = o->h;
  double next =
      h * (at_edge ? calm_ratio(c, error) : built_in_ratio(c, o, error, fmax(1, order + 1)));
  if (law->object) PEXP_TRY(ask_object(c, env, o, error, order, &next));
  if (law->adapt) {
    const int returned = law->adapt(
        o->y_end, o->t, h, copysign(c->past_h[0], h), copysign(c->past_h[1], h), error,
        c->past_error[0], c->past_error[1], o->order, o->estimate_order, &next, law->adapt_data);
    PEXP_TRY(
        pexp_callback_flag(env, "the adaptivity function", returned, ARK_ILL_INPUT, ARK_ILL_INPUT));
  }
  *ratio = c->gains.safety * fabs(next / h);
  return isnan(*ratio) ? pexp_fail(&env->message, ARK_ILL_INPUT, "the step controller gave NaN")
                       : 0;
}

/* --- The bounds on that ratio --- */

static double after_failure(const pexp_gains* g, double ratio, double error, int fails) {
  ratio = fmin(fmax(ratio, g->reduction),
               fails >= g->small_error_fails ? g->error_fail_growth : most_after_failure);
  return fails >= jump.fails ? fmin(ratio, fmax(jump.aim / error, jump.least_ratio)) : ratio;
}

static double after_success(const pexp_gains* g, const pexp_outcome* o, double ratio) {
  /* A step that was cut short to land on a time says nothing against the one that was planned. */
  const double planned = fmax(1, o->planned / fabs(o->h));
  const double most = o->any_failure ? 1 : fmax(planned, o->first ? g->first_growth : g->growth);
  ratio = fmax(fmin(ratio, most), g->reduction);
  if (planned > 2 && (ratio > 2 || (o->is_explicit && ratio > 1))) ratio = fmax(ratio, planned);
  return ratio >= g->hold_lower && ratio <= g->hold_upper ? 1 : ratio;
}

int pexp_limit_by_stability(const pexp_controller* c, pexp_env* env, double t, N_Vector y,
                            double* h) {
  double stable = 0;
  PEXP_TRY(pexp_callback_flag(env, "the stability function",
                              c->stable(y, t, &stable, c->stable_data), ARK_ILL_INPUT,
                              ARK_ILL_INPUT));
  if (isnan(stable))
    return pexp_fail(&env->message, ARK_ILL_INPUT, "the stability function gave NaN");
  if (stable > 0) *h = fmin(*h, c->gains.cfl * stable);
  return 0;
}

static void remember(pexp_controller* c, double h, double error) {
  c->past_h[1] = c->past_h[0];
  c->past_h[0] = h;
  c->past_error[1] = c->past_error[0];
  c->past_error[0] = fmax(error, least_past_error);
}

int pexp_controller_next(pexp_controller* c, pexp_env* env, const pexp_outcome* o,
                         pexp_proposal* next) {
  const double h = fabs(o->h), error = fmax(c->gains.bias * o->error, 1 / error_range);
  double ratio = 1;
  PEXP_TRY(proposed_ratio(c, env, o, fmin(error, error_range), &ratio));
  ratio = o->fails ? after_failure(&c->gains, ratio, error, o->fails)
                   : after_success(&c->gains, o, ratio);
  *next = (pexp_proposal){h * ratio, o->is_explicit};
  if (!o->fails && c->stable)
    PEXP_TRY(pexp_limit_by_stability(c, env, o->t_end, o->y_end, &next->h));
  next->by_stability |= next->h < h * ratio;
  if (!o->fails) remember(c, h, error);
  next->h = pexp_bounded_step(&c->limits, next->h);
  PEXP_TRACE(&env->trace, "step", "h = %.3g %s, because its error is %.3g; the next is %.3g", h,
             o->fails ? "fails" : "passes", o->error, next->h);
  return 0;
}
