#include "step/hooks.h"

#include "problem/habits.h"
#include "step/events.h"

#include <math.h>

static int hook_flag(pexp_step* m, const char* name, int returned, int flag) {
  return pexp_callback_flag(&m->env, name, returned, flag, flag);
}

int pexp_show_attempt(pexp_step* m, int attempt) {
  const pexp_hooks* const hooks = &m->hooks;
  m->shown.attempts++;
  m->shown.in_step = true;
  m->hooks.processed = false;
  if (!hooks->before) return 0;
  const int returned = hooks->before(m->clock.t, m->y, m->shown.steps, attempt, m->env.user_data);
  if (attempt == 1) pexp_invalidate(m, PEXP_USER_RAN);
  return hook_flag(m, "the pre-step function", returned, hooks->before_flag);
}

/* ARKODE hands it the vector of the results, whose array a program may use directly. */
static int call_process(pexp_step* m, double t, N_Vector y) {
  pexp_env* const env = &m->env;
  N_Vector shown = env->swapped ? env->calls.output : y;
  if (shown != y) pexp_copy(env, y, shown);
  env->calls.now = (pexp_argument){t, shown, PEXP_AT_END};
  const int returned = m->hooks.process(t, shown, env->user_data);
  env->calls.now.y = NULL;
  if (shown != y) pexp_copy(env, shown, y);
  return returned;
}

static int process(pexp_step* m, double t, N_Vector y) {
  pexp_env* const env = &m->env;
  PEXP_TRY(pexp_problem_leave_values(&m->problem, t, y));
  pexp_invalidate(m, PEXP_USER_RAN);
  const int returned = call_process(m, t, y);
  /* It may have asked for dense output before it changed its data. */
  pexp_invalidate(m, PEXP_USER_RAN);
  m->hooks.processed = true;
  PEXP_TRY(hook_flag(m, "the step postprocessing function", returned, ARK_POSTPROCESS_STEP_FAIL));
  if (isfinite(pexp_size(env, y))) return 0;
  return pexp_fail(&env->message, ARK_POSTPROCESS_STEP_FAIL,
                   "the step postprocessing function gave NaN or Inf");
}

bool pexp_processes_attempts(const pexp_step* m) {
  return m->hooks.process && m->hooks.processes_attempts && !pexp_has_grid(m);
}

int pexp_process_attempt(pexp_step* m) { return process(m, m->attempt.t_end, m->attempt.y_end); }

static void count_step(pexp_step* m, double h) {
  pexp_shown* const shown = &m->shown;
  if (!shown->steps++) shown->first_h = h;
  shown->last_h = h;
  shown->t = m->clock.t;
  shown->in_step = false;
}

static int tell_of_step(pexp_step* m) {
  const pexp_hooks* const hooks = &m->hooks;
  PEXP_TRY(pexp_problem_leave_values(&m->problem, m->clock.t, m->y));
  const int returned = hooks->after(m->clock.t, m->y, m->shown.steps, m->env.user_data);
  pexp_invalidate(m, PEXP_USER_RAN);
  return hook_flag(m, "the post-step function", returned, hooks->after_flag);
}

static int run_hooks(pexp_step* m, pexp_shown before) {
  const int flag = m->hooks.process && !m->hooks.processed ? process(m, m->clock.t, m->y) : 0;
  if (flag) {
    m->shown = before;
    pexp_invalidate(m, PEXP_STEP_REFUSED);
    return flag;
  }
  if (m->hooks.process || m->extension.project) PEXP_TRY(pexp_interpolant_join(&m->interpolant));
  m->hooks.moved = m->interpolant.shift && pexp_size(&m->env, m->interpolant.shift) > 1;
  return m->hooks.after ? tell_of_step(m) : 0;
}

/* ARKODE counts a step after its hooks, and PEXPStep before. */
int pexp_show_step(pexp_step* m, double h) {
  const pexp_shown before = m->shown;
  if (!m->env.swapped) count_step(m, h);
  m->hooks.between_steps = true;
  const int flag = run_hooks(m, before);
  m->hooks.between_steps = false;
  if (m->env.swapped && flag != ARK_POSTPROCESS_STEP_FAIL) count_step(m, h);
  PEXP_TRY(flag);
  return m->extension.after_step ? m->extension.after_step(m) : 0;
}
