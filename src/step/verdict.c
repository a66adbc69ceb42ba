#include "step/verdict.h"

#include "method/rodas.h"
#include "step/operators.h"

#include <float.h>
#include <math.h>

static int control_step(pexp_step* m, const pexp_failures* failed, double error) {
  const pexp_attempt* const a = &m->attempt;
  const pexp_outcome outcome = {
      .t = a->t,
      .h = a->h,
      .t_end = a->t_end,
      .y_end = a->y_end,
      .planned = m->clock.next_h,
      .error = error,
      .order = m->methods.last_order,
      .estimate_order =
          a->scheme ? a->scheme->estimate_order : m->methods.last_order - !pexp_is_multistep(a),
      .is_multistep = pexp_is_multistep(a),
      .is_explicit = pexp_is_explicit(a),
      .fails = error > 1 ? failed->error_tests : 0,
      .any_failure =
          failed->error_tests + failed->retries + failed->constraints + failed->features > 0,
      .first = m->count.steps == 0};
  pexp_proposal next;
  PEXP_TRY(pexp_controller_next(pexp_controller_of(m), &m->env, &outcome, &next));
  m->clock.next_h = next.h;
  if (!outcome.fails && !pexp_has_grid(m))
    ++*(next.by_stability ? &m->count.stability_steps : &m->count.accuracy_steps);
  return 0;
}

int pexp_after_success(pexp_step* m, const pexp_failures* failed, double error) {
  const pexp_attempt* const a = &m->attempt;
  if (!pexp_is_explicit(a))
    pexp_landing_note(&m->policies.landing, m->stepper.remainder,
                      (a->scheme ? a->scheme->c : a->rodas->c)[1] * fabs(a->h));
  return control_step(m, failed, error);
}

static bool at_smallest_step(const pexp_step* m) {
  const double slack = 1 + 1e-6;
  return fabs(m->attempt.h) <= fmax(pexp_limits_of(m)->smallest * slack, DBL_MIN / DBL_EPSILON);
}

static bool fall_back(pexp_step* m, pexp_failure failure, int count) {
  return m->policies.on[PEXP_METHOD_FALLBACK] &&
         pexp_fallback_update(&m->policies.fallback, failure, count, m->count.steps, &m->env.trace);
}

/* Replaces next_h if there is a switch of f within the fraction `until` of the attempt. */
static int aim_at_switch(pexp_step* m, double until, double error, int fails, bool* aimed) {
  pexp_landing* const landing = &m->policies.landing;
  pexp_bracket bracket;
  *aimed = false;
  if (!m->policies.on[PEXP_SWITCH_LANDING] || pexp_is_explicit(&m->attempt) ||
      pexp_is_multistep(&m->attempt) || !m->clock.steps_since_restart ||
      !pexp_landing_is_due(landing, error, fails))
    return 0;
  PEXP_TRY(pexp_find_switch(m, until, aimed, &bracket));
  const double h = *aimed ? pexp_landing_aim(landing, bracket, fabs(m->attempt.h), m->clock.next_h,
                                             &m->env.trace)
                          : 0;
  *aimed = h > 0;
  if (*aimed) m->clock.next_h = pexp_bounded_step(pexp_limits_of(m), h);
  return 0;
}

int pexp_after_error_test(pexp_step* m, pexp_failures* failed, double error) {
  bool aimed = false;
  m->count.error_fails++;
  if (++failed->error_tests >= pexp_limits_of(m)->max_error_fails || at_smallest_step(m))
    return pexp_fail(
        &m->env.message, ARK_ERR_FAILURE,
        "the error test failed %d times, down to h = %g: the solution may blow up or jump",
        failed->error_tests, m->attempt.h);
  pexp_sampling_note_failure(&m->policies.sampling, m->clock.t, error);
  PEXP_TRY(control_step(m, failed, error));
  PEXP_TRY(aim_at_switch(m, 1, error, failed->error_tests, &aimed));
  failed->error_tests -= aimed;
  failed->features += aimed;
  if (!pexp_is_explicit(&m->attempt)) fall_back(m, PEXP_ERROR_TEST, failed->error_tests);
  return 0;
}

/* Failing a better aim, the next attempt ends on the sample, where its estimate cannot miss it. */
int pexp_after_finding(pexp_step* m, pexp_failures* failed, pexp_finding finding) {
  const int most_findings = 16;
  const double most_ratio = 0.9;
  bool aimed = false;
  if (++failed->features > most_findings || at_smallest_step(m))
    return pexp_after_error_test(m, failed, fmax(finding.error, 2));
  m->count.error_fails++;
  m->clock.next_h =
      pexp_bounded_step(pexp_limits_of(m), fmin(finding.bad, most_ratio) * fabs(m->attempt.h));
  pexp_sampling_note_failure(&m->policies.sampling, m->clock.t, finding.error);
  return finding.error > 0 ? aim_at_switch(m, finding.bad, INFINITY, 1, &aimed) : 0;
}

int pexp_after_constraints(pexp_step* m, pexp_failures* failed, double shrink) {
  const pexp_limits* const limits = pexp_limits_of(m);
  const double roundings = 4; /* of t: a step that short is at the bound */
  m->count.constraint_fails++;
  m->clock.next_h = pexp_bounded_step(limits, shrink * fabs(m->attempt.h));
  if (++failed->constraints < limits->max_constraint_fails && m->attempt.estimate && shrink > 0 &&
      !at_smallest_step(m) && fabs(m->attempt.h) > roundings * pexp_rounding_of_t(m))
    return 0;
  return pexp_fail(&m->env.message, ARK_CONSTR_FAIL, "the constraints cannot be met");
}

/* Sets *same_size if it is the operator that failed, and not the step. */
static int change_method(pexp_step* m, int flag, int retries, bool* same_size) {
  const pexp_message cause = m->env.message;
  bool finite = true;
  if (flag == PEXP_RETRY(ARK_LSOLVE_FAIL)) PEXP_TRY(pexp_user_products_are_finite(m, &finite));
  m->env.message = cause;
  *same_size = !finite && fall_back(m, PEXP_PRODUCT_NOT_FINITE, 1);
  const bool by_f =
      flag == PEXP_RETRY(ARK_RHSFUNC_FAIL) || flag == PEXP_RETRY(ARK_REPTD_RHSFUNC_ERR);
  bool by_quotients = false;
  for (int p = 0; p < m->problem.count; p++)
    by_quotients |= m->problem.partition[p].source == PEXP_QUOTIENT_PRODUCT;
  if (by_f || by_quotients) fall_back(m, PEXP_STAGE_REFUSED, retries);
  return 0;
}

/* Near a singularity anything may be the first to fail. There the solution outruns the rounding of
 * t. */
static int give_up(pexp_step* m, int flag) {
  pexp_message* const message = &m->env.message;
  if (m->clock.stalls && pexp_stepper_slope_size(&m->stepper) * pexp_rounding_of_t(m) > 1)
    return pexp_fail(message, ARK_ERR_FAILURE, "the solution blows up, and %s", message->text);
  return pexp_fail(message, -flag, "%s, at every step size tried", message->text);
}

int pexp_after_retry_flag(pexp_step* m, pexp_failures* failed, int flag, bool attempted) {
  const pexp_controller* const c = pexp_controller_of(m);
  const double h = attempted ? fabs(m->attempt.h) : m->clock.next_h;
  const double roundings = 1e-3; /* of t: no retry is shorter */
  bool same_size = false;
  m->count.solve_fails++;
  if (!m->attempt.estimate)
    return flag == PEXP_RETRY(ARK_REPTD_RHSFUNC_ERR) ? ARK_UNREC_RHSFUNC_ERR : -flag;
  if (++failed->retries >= c->limits.max_retries ||
      (attempted && (at_smallest_step(m) || h < roundings * pexp_rounding_of_t(m))))
    return give_up(m, flag);
  if (attempted && m->attempt.rodas && !m->methods.named && flag == PEXP_RETRY(ARK_CONV_FAILURE)) {
    pexp_contest_withdraw(&m->policies.stand_in, PEXP_STAND_IN_CONTEST, m->count.steps,
                          "a solve has failed", &m->env.trace);
    m->methods.rodas = NULL;
    same_size = true;
  } else if (!pexp_is_explicit(&m->attempt) || !attempted) {
    PEXP_TRY(change_method(m, flag, failed->retries, &same_size));
  }
  m->clock.next_h = pexp_bounded_step(&c->limits, same_size ? h : c->gains.retry_growth * h);
  PEXP_TRACE(&m->env.trace, "step", "h = %.3g fails, because %s; the next is %.3g", h,
             m->env.message.text, m->clock.next_h);
  return 0;
}
