#include "step/advance.h"

#include "control/constraints.h"
#include "control/placement.h"
#include "method/explicit.h"
#include "problem/linearise.h"
#include "problem/products.h"
#include "step/events.h"
#include "step/selection.h"

#include <float.h>
#include <math.h>

/* A product that needs more work makes the step shrink, so that the step limit bounds a call. */
enum { ADAPTIVE_WORK_LIMIT = 200000 };

/* Step sizes in roundings of t: the least for a first step, for any other and for a retry, and the
 * size from which none smaller is tried. */
static const struct { double first, usual, retry, last; } roundings = {100, 3, 2, 4};

/* A step in the making. */
typedef struct {
  double tout;
  bool land, is_explicit;
  bool set_up, accepted;
  int error_fails, retries, constraint_fails;
} progress;

static double rounding_of_t(const pexp_step* m) { return DBL_EPSILON * fabs(m->clock.t); }

static pexp_budget budget_for(const pexp_step* m, double h) {
  const pexp_scheme* const scheme = m->attempt.scheme;
  return (pexp_budget){fabs(h), fabs(m->clock.t - m->clock.t_start), pexp_is_adaptive(m),
                       scheme && scheme->table.rosenbrock, m->problem.count > 1};
}

/* --- Set-up --- */

/* No smaller step can mend f at a state that has been accepted. */
static int find_slope(pexp_step* m) {
  const int flag = pexp_stepper_begin(&m->stepper, m->clock.t, m->y);
  if (flag != PEXP_RETRY(ARK_REPTD_RHSFUNC_ERR)) return -abs(flag);
  return m->clock.steps_since_restart ? ARK_UNREC_RHSFUNC_ERR : ARK_FIRST_RHSFUNC_ERR;
}

static double first_step(const pexp_step* m, double tout) {
  const pexp_clock* const clock = &m->clock;
  if (m->controller.limits.first != 0) return fabs(m->controller.limits.first);
  const double distance =
      fmin(fabs(tout - clock->t), clock->has_stop ? fabs(clock->t_stop - clock->t) : INFINITY);
  return fmax(roundings.first * rounding_of_t(m),
              pexp_first_step(m->tolerances.size, pexp_stepper_slope_size(&m->stepper), distance));
}

static int begin_step(pexp_step* m, progress* step) {
  const pexp_limits* const limits = &m->controller.limits;
  pexp_clock* const clock = &m->clock;
  m->env.trace.t = clock->t;
  PEXP_TRY(pexp_weigh(&m->tolerances, &m->env, m->y, pexp_is_adaptive(m)));
  step->is_explicit = pexp_select_explicit(m);
  pexp_invalidate(m, PEXP_STEP_BEGINS);
  m->attempt =
      (pexp_attempt){.t = clock->t, .y = m->y, .y_end = m->y_old, .estimate = pexp_is_adaptive(m)};
  PEXP_TRY(find_slope(m));
  if (clock->next_h == 0) clock->next_h = first_step(m, step->tout);
  /* An earlier failure may have left a step too short to move t. */
  clock->next_h =
      limits->fixed > 0
          ? limits->fixed
          : pexp_bounded_step(limits, fmax(clock->next_h, roundings.usual * rounding_of_t(m)));
  return 0;
}

static int linearise(pexp_step* m, const pexp_stages* z) {
  const pexp_linearisation* const last = &z->part->at;
  const long steps = m->count.steps, failures = m->count.attempts - steps;
  const pexp_point point = {
      .t = m->clock.t,
      .h = m->clock.next_h,
      .y = m->y,
      .signs = m->problem.signs,
      .size = m->tolerances.size,
      .slope = z->f_norm / m->env.unit,
      .most_drift = pexp_drift_tolerance(&m->tolerances, budget_for(m, m->clock.next_h)),
      .most_work = pexp_is_adaptive(m) ? ADAPTIVE_WORK_LIMIT : 0,
      .keep_matrix = m->clock.steps_since_restart && failures == last->matrix_failures &&
                     steps - last->matrix_step < m->methods.jac_frequency,
      .steps = steps,
      .failures = failures};
  return pexp_linearise(z->part, &point);
}

static int reserve_solvers(pexp_step* m, double tout) {
  const double horizon =
      m->clock.direction * fmin(fabs(tout - m->clock.t), m->controller.limits.largest);
  for (int p = 0; p < m->problem.count && pexp_is_adaptive(m) && horizon != 0; p++) {
    pexp_partition* const part = &m->problem.partition[p];
    if (part->solver)
      PEXP_TRY(pexp_solver_flag(part, pexp_stepping_reserve(part->solver, horizon)));
  }
  m->reserved = true;
  return 0;
}

static int set_up_exponential(pexp_step* m, double tout) {
  PEXP_TRY(pexp_mass_linearise(&m->problem.mass, m->clock.t));
  for (int p = 0; p < m->problem.count; p++) PEXP_TRY(linearise(m, &m->stepper.stages[p]));
  if (!m->reserved) PEXP_TRY(reserve_solvers(m, tout));
  return pexp_select_scheme(m, &m->attempt.scheme);
}

static int place_step(pexp_step* m, const progress* step) {
  const pexp_clock* const clock = &m->clock;
  pexp_attempt* const a = &m->attempt;
  const pexp_course course = {
      .t = clock->t,
      .direction = clock->direction,
      .h = a->estimate ? pexp_bounded_step(&m->controller.limits, clock->next_h) : clock->next_h,
      .elapsed = fabs(clock->t - clock->t_start),
      .tout = step->tout,
      .land = step->land,
      .chosen = !clock->steps_since_restart && m->controller.limits.first != 0,
      .has_stop = clock->has_stop,
      .t_stop = clock->t_stop};
  const pexp_placed placed = pexp_place_step(&m->controller, &course);
  if (placed.t_end == clock->t || !isfinite(placed.t_end))
    return pexp_fail(&m->env.message, ARK_ERR_FAILURE,
                     "the step size %g is lost in the rounding of t", placed.h);
  a->t_end = placed.t_end;
  a->h = a->estimate ? placed.t_end - clock->t : clock->direction * placed.h;
  a->phi_tol = pexp_phi_tolerance(&m->tolerances, budget_for(m, a->h));
  m->methods.last_name = a->scheme ? a->scheme->table.name : PEXP_EXPLICIT_NAME;
  m->methods.last_order = a->scheme ? a->scheme->table.order : PEXP_EXPLICIT_ORDER;
  return 0;
}

/* --- Attempts --- */

/* Projects the new state if asked to, and measures the error. */
static int measure_error(pexp_step* m, double* error, bool* moved) {
  const pexp_attempt* const a = &m->attempt;
  if (!isfinite(pexp_size(&m->env, a->y_end)))
    return pexp_fail(&m->env.message, PEXP_RETRY(ARK_ERR_FAILURE),
                     "the solution is no longer finite");
  if (m->extension.project) PEXP_TRY(m->extension.project(m, moved));
  if (a->estimate) PEXP_TRY(pexp_stepper_error(&m->stepper, error));
  *error = hypot(*error, m->stepper.second_estimate);
  *error = isnan(*error) ? INFINITY : *error * pexp_error_factor(budget_for(m, a->h));
  return 0;
}

static int control_step(pexp_step* m, const progress* step, double error) {
  const pexp_attempt* const a = &m->attempt;
  const pexp_outcome outcome = {
      .t = a->t,
      .h = a->h,
      .t_end = a->t_end,
      .y_end = a->y_end,
      .planned = m->clock.next_h,
      .error = error,
      .order = m->methods.last_order,
      .estimate_order = a->scheme ? a->scheme->estimate_order : PEXP_EXPLICIT_ESTIMATE_ORDER,
      .is_explicit = !a->scheme,
      .fails = error > 1 ? step->error_fails : 0,
      .any_failure = step->error_fails + step->retries + step->constraint_fails > 0,
      .first = m->count.steps == 0};
  pexp_proposal next;
  PEXP_TRY(pexp_controller_next(&m->controller, &m->env, &outcome, &next));
  m->clock.next_h = next.h;
  if (!outcome.fails) ++*(next.by_stability ? &m->count.stability_steps : &m->count.accuracy_steps);
  return 0;
}

static bool at_smallest_step(const pexp_step* m) {
  const double h = fabs(m->attempt.h), slack = 1 + 1e-6;
  return h <= m->controller.limits.smallest * slack || h <= roundings.last * rounding_of_t(m);
}

static int shrink_for_constraints(pexp_step* m, progress* step, double shrink) {
  const pexp_limits* const limits = &m->controller.limits;
  m->count.constraint_fails++;
  m->clock.next_h = pexp_bounded_step(limits, shrink * fabs(m->attempt.h));
  if (++step->constraint_fails < limits->max_constraint_fails && m->attempt.estimate &&
      !at_smallest_step(m))
    return 0;
  return pexp_fail(&m->env.message, ARK_CONSTR_FAIL, "the constraints cannot be met");
}

static int shrink_for_error(pexp_step* m, progress* step, double error) {
  m->count.error_fails++;
  if (++step->error_fails < m->controller.limits.max_error_fails && !at_smallest_step(m))
    return control_step(m, step, error);
  return pexp_fail(
      &m->env.message, ARK_ERR_FAILURE,
      "the error test failed %d times, down to h = %g: the solution may blow up or jump",
      step->error_fails, m->attempt.h);
}

/* `flag` is a recoverable one, whose message stands. */
static int shrink_for_retry(pexp_step* m, progress* step, int flag) {
  const pexp_controller* const c = &m->controller;
  m->count.solve_fails++;
  if (!m->attempt.estimate)
    return flag == PEXP_RETRY(ARK_REPTD_RHSFUNC_ERR) ? ARK_UNREC_RHSFUNC_ERR : -flag;
  if (++step->retries >= c->limits.max_retries || (step->set_up && at_smallest_step(m)))
    return pexp_fail(&m->env.message, -flag, "%s, at every step size tried", m->env.message.text);
  const double h = step->set_up ? fabs(m->attempt.h) : m->clock.next_h;
  m->clock.next_h = pexp_bounded_step(
      &c->limits, fmax(c->gains.retry_growth * h, roundings.retry * rounding_of_t(m)));
  PEXP_TRACE(&m->env.trace, "step", "h = %.3g fails, because %s; the next is %.3g", h,
             m->env.message.text, m->clock.next_h);
  return 0;
}

/* Accepts the attempt, or readies another. */
static int try_step(pexp_step* m, progress* step) {
  const pexp_attempt* const a = &m->attempt;
  double error = 0;
  bool moved = false;
  pexp_constrained signs;
  m->count.attempts++;
  PEXP_TRY(pexp_stepper_attempt(&m->stepper, a));
  PEXP_TRY(measure_error(m, &error, &moved));
  PEXP_TRY(pexp_monitor_split(m));
  if (error > 1) return shrink_for_error(m, step, error);
  PEXP_TRY(pexp_constrain(&m->problem, a->y, a->y_end, !step->constraint_fails, &signs));
  if (signs.shrink < 1) return shrink_for_constraints(m, step, signs.shrink);
  /* A state that f refuses must not be accepted. */
  if (a->estimate && (moved || signs.clipped || !pexp_attempt_checks_end(a)))
    PEXP_TRY(pexp_stepper_end_slope(&m->stepper, a));
  if (a->estimate) PEXP_TRY(control_step(m, step, error));
  step->accepted = true;
  return 0;
}

/* A failed explicit attempt may hand the step to the exponential method, which starts afresh. */
static void reconsider_explicit(pexp_step* m, progress* step, bool recoverable_failure) {
  if (!pexp_explicit_persists(&m->policies.explicit_steps, m->count.steps, recoverable_failure,
                              &m->clock.next_h, &m->env.trace))
    *step = (progress){.tout = step->tout, .land = step->land};
}

static int make_attempt(pexp_step* m, progress* step) {
  int flag = step->set_up || step->is_explicit ? 0 : set_up_exponential(m, step->tout);
  step->set_up = !flag;
  if (step->set_up) {
    PEXP_TRY(place_step(m, step));
    flag = try_step(m, step);
  }
  PEXP_TRY(flag > 0 ? shrink_for_retry(m, step, flag) : flag);
  if (step->is_explicit && !step->accepted) reconsider_explicit(m, step, flag > 0);
  return 0;
}

/* --- Acceptance --- */

static int run_step_hook(pexp_step* m) {
  pexp_env* const env = &m->env;
  N_Vector backup = NULL;
  PEXP_TRY(pexp_take(env, 1, &backup));
  pexp_copy(env, m->y, backup);
  pexp_invalidate(m, PEXP_USER_RAN);
  const int returned = m->after_step(m->clock.t, m->y, env->user_data);
  pexp_invalidate(
      m, PEXP_USER_RAN); /* it may have asked for dense output before it changed its data */
  int flag = pexp_callback_flag(env, "the step postprocessing function", returned,
                                ARK_POSTPROCESS_STEP_FAIL, ARK_POSTPROCESS_STEP_FAIL);
  if (!flag && !isfinite(pexp_size(env, m->y)))
    flag = pexp_fail(&env->message, ARK_POSTPROCESS_STEP_FAIL,
                     "the step postprocessing function gave NaN or Inf");
  if (flag) pexp_copy(env, backup, m->y);
  pexp_give(env, 1, &backup);
  return flag;
}

static int accept_step(pexp_step* m) {
  const pexp_attempt* const a = &m->attempt;
  pexp_vec_swap(&m->y, &m->y_old);
  m->clock.t = a->t_end;
  m->clock.last_h = a->h;
  m->clock.steps_since_restart++;
  if (!m->count.steps) m->count.first_h = a->h;
  m->count.steps++;
  m->count.explicit_steps += !a->scheme;
  pexp_interpolant_open(&m->interpolant, a, m->tolerances.size);
  if (m->extension.after_step) PEXP_TRY(m->extension.after_step(m));
  return m->after_step ? run_step_hook(m) : 0;
}

int pexp_advance(pexp_step* m, double tout, bool land) {
  progress step = {.tout = tout, .land = land};
  PEXP_TRY(begin_step(m, &step));
  while (!step.accepted) PEXP_TRY(make_attempt(m, &step));
  return accept_step(m);
}
