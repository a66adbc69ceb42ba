#include "step/solution.h"

#include "kernel/traps.h"
#include "problem/habits.h"
#include "step/events.h"
#include "step/workspace.h"

#include <float.h>
#include <math.h>

/* SUNDIALS' hundred roundings of t, unless that is a noticeable part of the step. */
double pexp_time_fuzz(const pexp_step* m) {
  const double roundings = 100, part_of_step = 1e-9, rounding = DBL_EPSILON * fabs(m->clock.t);
  return fmax(2 * rounding, fmin(roundings * rounding, part_of_step * fabs(m->clock.last_h)));
}

static bool is_current(const pexp_step* m, double t) {
  return fabs(t - m->clock.t) <= pexp_time_fuzz(m);
}

bool pexp_solution_covers(const pexp_step* m, double t) {
  return is_current(m, t) || pexp_interpolant_covers(&m->interpolant, t);
}

int pexp_solution_at(pexp_step* m, double t, N_Vector y) {
  if (!is_current(m, t)) return pexp_interpolant_value(&m->interpolant, t, y);
  pexp_copy(&m->env, m->y, y);
  return 0;
}

/* A changed option has taken the last step with it. */
static int current_slope(pexp_step* m, N_Vector slope) {
  PEXP_TRY(pexp_prepare(m));
  return -abs(pexp_problem_rhs(&m->problem, m->clock.t, m->y, slope));
}

static int derivative(pexp_step* m, double t, int k, N_Vector dky) {
  pexp_message* const message = &m->env.message;
  if (pexp_check_state(&m->env, dky, "dky")) return ARK_BAD_DKY;
  if (k < 0 || k > PEXP_HIGHEST_DERIVATIVE)
    return pexp_fail(message, ARK_BAD_K, "the derivative must be 0 to 5, and is %d", k);
  const bool may_call = m->evolving ? m->env.swapped && m->roots.busy : m->count.steps > 0;
  if (k == 1 && !m->interpolant.valid && is_current(m, t) && may_call) return current_slope(m, dky);
  if (!pexp_solution_covers(m, t) || (k > 0 && !m->interpolant.valid))
    return pexp_fail(message, ARK_BAD_T, "t = %g is not within the last step, which ends at %g", t,
                     m->clock.t);
  if (m->interpolant.valid) pexp_invalidate(m, PEXP_USER_RAN);
  const int flag = k == 0 ? pexp_solution_at(m, t, dky)
                          : pexp_interpolant_derivative(&m->interpolant, t, k, dky);
  if (m->interpolant.valid) pexp_count_work(m);
  return flag;
}

/* Products may call f, which must then leave what it had left before. */
static int derivative_in_passing(pexp_step* m, double t, int k, N_Vector dky) {
  const pexp_clock* const clock = &m->clock;
  const pexp_argument caller = m->env.calls.now;
  const long calls = m->env.calls.count;
  const int flag = derivative(m, t, k, dky);
  const bool at_state = m->evolving || clock->t_returned == clock->t;
  if (m->env.calls.count > calls)
    pexp_problem_leave_values(&m->problem, at_state ? clock->t : clock->t_returned,
                              at_state ? m->y : m->returned);
  m->env.calls.now = caller;
  return flag;
}

int PEXPStepGetDky(void* mem, sunrealtype t, int k, N_Vector dky) {
  PEXP_ENTER(mem);
  const fenv_t traps = pexp_mask_traps();
  return pexp_report(m, __func__, pexp_restore_traps(&traps, derivative_in_passing(m, t, k, dky)));
}
