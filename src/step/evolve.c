/* The loop of Evolve: report what is due in the last step, or take another. */
#include "step/state.h"

#include <float.h>
#include <math.h>

/* Outputs this many steps apart are worth ending a step on, which saves the interpolation. */
enum { STEPS_BEFORE_LANDING = 3, NOTHING_DUE = 1000 };

typedef struct {
  double tout;
  bool one_step;
  N_Vector yout;
  long root_evals; /* before this call */
} request;

static bool is_behind(const pexp_step* m, double t, double reference) {
  return (t - reference) * m->direction < 0;
}

static bool is_at_stop(const pexp_step* m) {
  return m->has_stop && fabs(m->t_stop - m->t) <= 2 * DBL_EPSILON * fabs(m->t);
}

static int set_direction(pexp_step* m, double tout) {
  const bool too_close = fabs(tout - m->t) <= 2 * DBL_EPSILON * fmax(fabs(tout), fabs(m->t));
  if (too_close && m->direction == 0)
    return pexp_fail(&m->message, ARK_TOO_CLOSE, "tout is too close to the initial time to start");
  const double direction = too_close ? m->direction : copysign(1, tout - m->t);
  if (m->control.first * direction < 0 && m->next_h == 0)
    return pexp_fail(&m->message, ARK_ILL_INPUT, "the initial step %g leads away from tout",
                     m->control.first);
  m->direction = direction;
  return 0;
}

static int begin_call(pexp_step* m, const request* r) {
  if (!m->steps_since_restart) PEXP_TRY(set_direction(m, r->tout));
  if (m->has_stop && is_behind(m, m->t_stop, m->t) && !is_at_stop(m))
    return pexp_fail(&m->message, ARK_ILL_INPUT, "the stop time %g is behind the current time",
                     m->t_stop);
  PEXP_TRY(pexp_prepare(m));
  if (!(m->control.fixed > 0) && !m->schemes[0]->estimate_order)
    return pexp_fail(&m->message, ARK_ILL_INPUT,
                     "%s has order 1 and no error estimate: set a fixed step",
                     m->schemes[0]->table.name);
  PEXP_TRY(pexp_check_constrained_start(m));
  if (!r->one_step && is_behind(m, r->tout, m->t) && !pexp_dense_covers(m, r->tout))
    return pexp_fail(&m->message, ARK_ILL_INPUT, "tout = %g is behind the last step", r->tout);
  pexp_distrust_cached_rhs(m);
  return 0;
}

static int deliver(pexp_step* m, const request* r, double t, int flag) {
  PEXP_TRY(pexp_dense_value(m, t, r->yout));
  m->t_returned = t;
  return flag;
}

static int report_what_is_due(pexp_step* m, const request* r) {
  const double fuzz = m->direction * pexp_time_fuzz(m);
  const bool reached = !r->one_step && !is_behind(m, m->t + fuzz, r->tout);
  const bool inside = reached && is_behind(m, r->tout + fuzz, m->t);
  if (m->roots.count) {
    const int flag = pexp_roots_find(m, inside ? r->tout : m->t, r->root_evals, r->yout);
    if (flag == ARK_TOO_MUCH_WORK) return deliver(m, r, m->roots.time, flag);
    if (flag == ARK_ROOT_RETURN) m->t_returned = m->roots.time;
    if (flag) return flag;
  }
  if (is_at_stop(m) && !inside && !(reached && m->extension.tout_outranks_stop)) {
    m->has_stop = false;
    m->t = m->t_stop;
    return deliver(m, r, m->t, ARK_TSTOP_RETURN);
  }
  if (reached) return deliver(m, r, r->tout, ARK_SUCCESS);
  if (r->one_step && m->t_returned != m->t) return deliver(m, r, m->t, ARK_SUCCESS);
  return NOTHING_DUE;
}

static int give_up(pexp_step* m, const request* r, long steps) {
  pexp_message_set(&m->message, "%ld steps were taken without reaching tout%s", steps,
                   m->unstable_samples ? ": the additive split is unstable and limits the step"
                                       : "");
  return deliver(m, r, m->t, ARK_TOO_MUCH_WORK);
}

static int integrate(pexp_step* m, const request* r) {
  PEXP_TRY(begin_call(m, r));
  for (long steps = 0;; steps++) {
    const int flag = report_what_is_due(m, r);
    if (flag != NOTHING_DUE) return flag;
    if (m->control.max_steps > 0 && steps >= m->control.max_steps) return give_up(m, r, steps);
    m->t_returned = m->t; /* what fails from here on has this as its last good state */
    PEXP_TRY(pexp_advance(m, r->tout, !r->one_step && steps >= STEPS_BEFORE_LANDING));
    pexp_accumulate_error(m);
  }
}

void pexp_distrust_cached_rhs(pexp_step* m) {
  m->end_slope_valid = false;
  for (int p = 0; p < m->stepper.count; p++) m->partition[p].base_stale = true;
}

static int check_arguments(pexp_step* m, double tout, N_Vector yout, const double* tret,
                           int itask) {
  PEXP_TRY(pexp_check_state(m, yout, "yout"));
  if (!tret) return pexp_fail(&m->message, ARK_ILL_INPUT, "tret is NULL");
  if (!isfinite(tout)) return pexp_fail(&m->message, ARK_ILL_INPUT, "tout is NaN or Inf");
  if (itask == ARK_NORMAL || itask == ARK_ONE_STEP) return 0;
  return pexp_fail(&m->message, ARK_ILL_INPUT, "itask is neither ARK_NORMAL nor ARK_ONE_STEP");
}

/* What may lie behind a failure. Near overflow, anything can be the first to fail. */
static const char* hint(const pexp_step* m, int flag) {
  if (!pexp_is_distributed(m->y) && isinf(pexp_vec_norm(m->stepper.kernel, m->y, NULL)))
    return " (the solution has blown up)";
  for (int p = 0; p < m->stepper.count && (flag == ARK_LSETUP_FAIL || flag == ARK_LSOLVE_FAIL); p++)
    if (m->partition[p].source == PEXP_QUOTIENT_MATRIX ||
        m->partition[p].source == PEXP_QUOTIENT_PRODUCT)
      return " (the Jacobian comes from difference quotients of the right-hand side)";
  return "";
}

int PEXPStepEvolve(void* mem, sunrealtype tout, N_Vector yout, sunrealtype* tret, int itask) {
  PEXP_ENTER_IDLE(mem);
  PEXP_TRY(pexp_report(m, __func__, check_arguments(m, tout, yout, tret, itask)));
  const request r = {tout, itask == ARK_ONE_STEP, yout, m->count.root_evals};
  m->evolving = true;
  const int flag = integrate(m, &r);
  m->evolving = false;
  for (int p = 0; p < m->stepper.count && m->ready; p++) pexp_count_solver_work(&m->partition[p]);
  if (flag < 0 && flag != ARK_TOO_MUCH_WORK) deliver(m, &r, m->t, flag);
  if (flag < 0)
    pexp_message_set(&m->message, "at t = %.16g, %s%s", m->t_returned, m->message.text,
                     hint(m, flag));
  if (m->t_returned != m->t) pexp_vec_scale(m->stepper.kernel, 1, yout, m->returned);
  *tret = m->t_returned;
  return pexp_report(m, __func__, flag);
}
