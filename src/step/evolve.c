/* The loop of Evolve: report what is due in the last step, or take another. */
#include "kernel/traps.h"
#include "problem/habits.h"
#include "step/accumulate.h"
#include "step/advance.h"
#include "step/economy.h"
#include "step/events.h"
#include "step/grid.h"
#include "step/hooks.h"
#include "step/inspect.h"
#include "step/kind.h"
#include "step/solution.h"
#include "step/workspace.h"

#include <float.h>
#include <math.h>

enum {
  STEPS_BEFORE_LANDING = 3,     /* outputs so far apart are worth ending a step on */
  ROOT_SAMPLES_PER_STEP = 4000, /* for the step limit */
  PARDONS_PER_CALL = 50,        /* see rhs.c */
  NOTHING_DUE = 1000
};

typedef struct {
  double tout;
  bool one_step;
  N_Vector yout;
  long root_evals; /* before this call */
  bool must_land;  /* on tout, since the dense output has failed there */
} request;

static bool is_behind(const pexp_clock* clock, double t, double reference) {
  return (t - reference) * clock->direction < 0;
}

static bool is_at_stop(const pexp_clock* clock) {
  return clock->has_stop && fabs(clock->t_stop - clock->t) <= 2 * DBL_EPSILON * fabs(clock->t);
}

/* --- The start of a call --- */

static int set_direction(pexp_step* m, double tout) {
  pexp_clock* const clock = &m->clock;
  const double first = m->controller.limits.first;
  const double given = m->extension.start_is_too_close ? 0
                       : pexp_has_fixed_step(m)        ? m->controller.limits.fixed_direction
                                                       : first;
  const bool too_close =
      isfinite(tout) && fabs(tout - clock->t) <= 2 * DBL_EPSILON * fmax(fabs(tout), fabs(clock->t));
  if (too_close && clock->direction == 0 && given != 0) clock->direction = copysign(1, given);
  if (too_close && clock->direction == 0)
    return pexp_fail(&m->env.message, ARK_TOO_CLOSE,
                     "tout is too close to the initial time to start");
  const double direction = too_close ? clock->direction : copysign(1, tout - clock->t);
  if (first * direction < 0 && clock->next_h == 0)
    return pexp_fail(&m->env.message, ARK_ILL_INPUT, "the initial step %g leads away from tout",
                     first);
  clock->direction = direction;
  return 0;
}

/* Refuses a first state, or a first under new constraints, that violates them. */
static int check_signs(pexp_step* m) {
  N_Vector mask = NULL;
  /* In mid-run SUNDIALS leaves a wrong sign for the next step to mend. */
  if (m->env.swapped && m->clock.steps_since_restart) m->problem.signs_unchecked = false;
  if (!m->problem.signs || (m->clock.steps_since_restart && !m->problem.signs_unchecked)) return 0;
  pexp_invalidate(m, PEXP_COURSE_CHANGED); /* the last step was taken without them */
  PEXP_TRY(pexp_take(&m->env, 1, &mask));
  const bool hold = pexp_signs_hold(&m->problem, m->y, mask);
  pexp_give(&m->env, 1, &mask);
  if (!hold)
    return pexp_fail(&m->env.message, ARK_ILL_INPUT, "the initial state violates the constraints");
  m->problem.signs_unchecked = false;
  return 0;
}

/* The last step was searched for an earlier tout, and the user may have changed f since. If it is
 * wrong from the last output on, the integration goes back to that. */
static int check_rest_of_step(pexp_step* m, const request* r) {
  const pexp_clock* const clock = &m->clock;
  const bool inside = !r->one_step && is_behind(clock, r->tout, clock->t);
  bool wrong = false;
  if (clock->t_returned == clock->t ||
      (!r->one_step && !is_behind(clock, clock->t_returned, r->tout)))
    return 0;
  if (inside) PEXP_TRY(-abs(pexp_inspect_output(m, r->tout, &wrong)));
  if (!inside || !pexp_scans_forcing(m)) PEXP_TRY(-abs(pexp_inspect_data(m, &wrong)));
  if (wrong) pexp_invalidate(m, PEXP_COURSE_CHANGED);
  return 0;
}

static int begin_call(pexp_step* m, const request* r) {
  const pexp_clock* const clock = &m->clock;
  pexp_message* const message = &m->env.message;
  m->env.trace.t = clock->t;
  if (m->extension.obstacle) return pexp_fail(message, ARK_ILL_INPUT, "%s", m->extension.obstacle);
  /* A loop of single steps may go on passing its first tout, which SUNDIALS reads only once. */
  const bool keeps_direction =
      m->env.swapped && r->one_step && m->count.steps && clock->next_h != 0;
  if (!clock->steps_since_restart && !keeps_direction) PEXP_TRY(set_direction(m, r->tout));
  pexp_roots_forget_found(&m->roots);
  if (clock->has_stop && is_behind(clock, clock->t_stop, clock->t) && !is_at_stop(clock))
    return pexp_fail(message, ARK_ILL_INPUT, "the stop time %g is behind the current time",
                     clock->t_stop);
  PEXP_TRY(pexp_prepare(m));
  const pexp_scheme* const scheme = m->methods.scheme[PEXP_GENERAL];
  if (pexp_is_adaptive(m) && !scheme->estimate_order)
    return pexp_fail(message, ARK_ILL_INPUT,
                     "%s has order 1 and no error estimate: set a fixed step", scheme->table.name);
  PEXP_TRY(check_signs(m));
  if (!r->one_step && is_behind(clock, r->tout, clock->t) && !pexp_solution_covers(m, r->tout))
    return pexp_fail(message, ARK_ILL_INPUT, "tout = %g is behind the last step", r->tout);
  pexp_invalidate(m, PEXP_USER_RAN);
  if (!clock->steps_since_restart) PEXP_TRY(pexp_problem_try_output(&m->problem, clock->t, m->y));
  m->problem.pardons = pexp_is_adaptive(m) ? PARDONS_PER_CALL : 0;
  return check_rest_of_step(m, r);
}

/* --- What is due --- */

static int deliver(pexp_step* m, const request* r, double t, int flag) {
  PEXP_TRY(pexp_solution_at(m, t, r->yout));
  m->clock.t_returned = t;
  return flag;
}

static void warn_of_inactive_root(pexp_step* m) {
  if (!m->reporter.warn_of_inactive_root || m->count.steps != 1 || m->roots.time != m->clock.t)
    return;
  const int i = pexp_roots_inactive(&m->roots);
  if (i < 0) return;
  pexp_warn(m, "root function %d is still exactly 0 after the first step", i);
  m->reporter.warn_of_inactive_root = false;
}

static int find_root(pexp_step* m, const request* r, double until) {
  pexp_roots* const roots = &m->roots;
  const pexp_clock* const clock = &m->clock;
  const long limit = m->controller.limits.max_steps;
  const double most =
      limit < 0 ? INFINITY : (double)r->root_evals + (double)limit * ROOT_SAMPLES_PER_STEP;
  /* The search may have been left behind by a failure, or be ahead after a rewind. */
  N_Vector returned = clock->t_returned == clock->t ? m->y : m->returned;
  if (!roots->started || !pexp_solution_covers(m, roots->time))
    PEXP_TRY(pexp_roots_start(roots, clock->t_returned, returned));
  PEXP_TRY(pexp_roots_resume(roots, returned));
  const int flag = pexp_roots_find(roots, &m->interpolant, until, most, r->yout);
  if (flag == ARK_ROOT_RETURN) m->clock.t_returned = roots->time;
  if (!flag) warn_of_inactive_root(m);
  if (flag != ARK_TOO_MUCH_WORK) return flag;
  pexp_message_set(&m->env.message, "the search for roots took %ld samples without reaching tout",
                   roots->evals - r->root_evals);
  return deliver(m, r, roots->time, flag);
}

static int report_what_is_due(pexp_step* m, const request* r) {
  pexp_clock* const clock = &m->clock;
  const double fuzz = clock->direction * pexp_time_fuzz(m);
  /* ARKODE takes one more fixed step where the last falls short of tout by a rounding. */
  const bool reached =
      !r->one_step && !is_behind(clock, clock->t + (pexp_has_grid(m) ? 0 : fuzz), r->tout);
  const bool at_ends = m->extension.interpolation == PEXP_NO_INTERPOLANT;
  const bool inside = reached && !at_ends && is_behind(clock, r->tout + fuzz, clock->t);
  m->roots.busy = true;
  const int root = m->roots.count ? find_root(m, r, inside ? r->tout : clock->t) : 0;
  m->roots.busy = false;
  PEXP_TRY(root);
  if (is_at_stop(clock) && !inside && !(reached && m->extension.tout_outranks_stop)) {
    clock->has_stop = false;
    clock->t = m->interpolant.step.t_end = clock->t_stop;
    return deliver(m, r, clock->t, ARK_TSTOP_RETURN);
  }
  if (reached) return deliver(m, r, at_ends ? clock->t : r->tout, ARK_SUCCESS);
  if (r->one_step && clock->t_returned != clock->t) return deliver(m, r, clock->t, ARK_SUCCESS);
  return NOTHING_DUE;
}

/* --- The loop --- */

static int give_up(pexp_step* m, const request* r, long steps) {
  pexp_message_set(&m->env.message, "%ld steps were taken without reaching tout%s", steps,
                   m->policies.monitor.unstable_samples
                       ? ": the additive split is unstable and limits the step"
                       : "");
  return deliver(m, r, m->clock.t, ARK_TOO_MUCH_WORK);
}

/* A hook must not see a step that a later output could prove wrong. */
static bool lands_on_tout(const pexp_step* m, const request* r, long steps) {
  if (r->one_step) return false;
  return steps >= STEPS_BEFORE_LANDING || r->must_land ||
         m->extension.interpolation != PEXP_ANY_INTERPOLANT || pexp_is_watched(m);
}

/* Explicit steps stand in for far fewer exponential ones, and do not count against the limit. Their
 * runs are bounded. On a small system they are as long as any other. */
static bool counts_as_step(const pexp_step* m) {
  return pexp_has_grid(m) || !pexp_is_explicit(&m->attempt) ||
         !pexp_explicit_is_large(pexp_unknowns(m));
}

static int take_step(pexp_step* m, const request* r, long steps) {
  m->clock.t_returned = m->clock.t; /* what fails from here on has this as its last good state */
  pexp_watch_step_limit(m, steps, r->tout);
  PEXP_TRY(pexp_show_attempt(m, 1));
  const bool on_grid = pexp_has_grid(m);
  PEXP_TRY(on_grid ? pexp_advance_on_grid(m, r->tout, r->one_step)
                   : pexp_advance(m, r->tout, lands_on_tout(m, r, steps)));
  const double h = on_grid ? m->grid.h : m->clock.last_h;
  PEXP_TRY(pexp_accumulate_error(m, h));
  return pexp_show_step(m, h);
}

/* Where the dense output fails, the step is taken again, and is shorter. */
static bool takes_step_again(pexp_step* m, request* r) {
  if (r->must_land || pexp_has_fixed_step(m) || pexp_is_watched(m) ||
      m->clock.t_returned == m->clock.t)
    return false;
  PEXP_TRACE(&m->env.trace, "sampling", "back to the last output, because %s", m->env.message.text);
  m->clock.next_h = fabs(m->clock.last_h) / 4;
  pexp_invalidate(m, PEXP_STEP_REFUSED);
  return r->must_land = true;
}

static int integrate(pexp_step* m, request* r) {
  PEXP_TRY(begin_call(m, r));
  for (long steps = 0;; steps += counts_as_step(m)) {
    const int flag = report_what_is_due(m, r);
    const long limit = m->controller.limits.max_steps;
    if (flag != NOTHING_DUE && !(flag == ARK_INTERP_FAIL && takes_step_again(m, r))) return flag;
    if (limit > 0 && steps >= limit) return give_up(m, r, steps);
    PEXP_TRY(take_step(m, r, steps));
  }
}

static int check_arguments(pexp_env* env, double tout, N_Vector yout, const double* tret,
                           int itask) {
  PEXP_TRY(pexp_check_state(env, yout, "yout"));
  if (!tret) return pexp_fail(&env->message, ARK_ILL_INPUT, "tret is NULL");
  if (isnan(tout)) return pexp_fail(&env->message, ARK_ILL_INPUT, "tout is NaN");
  if (itask == ARK_NORMAL || itask == ARK_ONE_STEP) return 0;
  return pexp_fail(&env->message, ARK_ILL_INPUT, "itask is neither ARK_NORMAL nor ARK_ONE_STEP");
}

/* What may lie behind a failure. Near overflow, anything can be the first to fail. */
static const char* hint(const pexp_step* m, int flag) {
  if (!m->env.distributed && isinf(pexp_vec_norm(m->env.kernel, m->y, NULL)))
    return " (the solution has blown up)";
  for (int p = 0; p < m->problem.count && (flag == ARK_LSETUP_FAIL || flag == ARK_LSOLVE_FAIL); p++)
    if (pexp_uses_quotients(&m->problem.partition[p]))
      return " (the Jacobian comes from difference quotients of the right-hand side)";
  return "";
}

static bool is_stop_time(const pexp_step* m, double tout) {
  const pexp_clock* const clock = &m->clock;
  const double roundings = 100, h = fmin(fabs(clock->last_h), fabs(clock->t_stop));
  return m->extension.stop_has_fuzz && clock->has_stop && isfinite(clock->t_stop) &&
         fabs(tout - clock->t_stop) <= roundings * DBL_EPSILON * (fabs(clock->t_stop) + h);
}

/* Its failure has come up as one of f. */
static int blame_hook(pexp_step* m, int flag) {
  const int hooked = m->env.calls.failed_hook;
  if (flag >= 0 || !hooked || flag == ARK_TOO_MUCH_WORK) return flag;
  return pexp_fail(&m->env.message, hooked, "the %s function failed",
                   hooked == ARK_USER_PREDICT_FAIL ? "stage predictor" : "pre-RHS");
}

static int evolve(pexp_step* m, double tout, N_Vector yout, double* tret, int itask) {
  PEXP_TRY(check_arguments(&m->env, tout, yout, tret, itask));
  request r = {.tout = is_stop_time(m, tout) ? m->clock.t_stop : tout,
               .one_step = itask == ARK_ONE_STEP,
               .yout = yout,
               .root_evals = m->roots.evals};
  const pexp_clock* const clock = &m->clock;
  m->evolving = true;
  m->env.calls.failed_hook = 0;
  m->env.calls.output = yout;
  int flag = integrate(m, &r);
  while (flag == ARK_MEM_FAIL && pexp_economise(m)) flag = integrate(m, &r);
  flag = blame_hook(m, flag);
  m->shown.in_step = false;
  if (flag >= 0 || flag == ARK_TOO_MUCH_WORK)
    pexp_problem_leave_values(&m->problem, clock->t_returned, yout);
  m->evolving = false;
  m->problem.pardons = 0;
  pexp_count_work(m);
  if (flag < 0 && flag != ARK_TOO_MUCH_WORK) deliver(m, &r, clock->t, flag);
  if (flag < 0)
    pexp_message_set(&m->env.message, "at t = %.16g, %s%s", clock->t_returned, m->env.message.text,
                     hint(m, flag));
  if (clock->t_returned != clock->t) pexp_copy(&m->env, yout, m->returned);
  *tret = clock->t_returned;
  return flag;
}

int PEXPStepEvolve(void* mem, sunrealtype tout, N_Vector yout, sunrealtype* tret, int itask) {
  PEXP_ENTER_IDLE(mem);
  const fenv_t traps = pexp_mask_traps();
  return pexp_report(m, __func__, pexp_restore_traps(&traps, evolve(m, tout, yout, tret, itask)));
}
