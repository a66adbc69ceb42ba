/* The options of what interrupts a run: stop times, roots and hooks. */
#include "step/events.h"

#include <math.h>
#include <string.h>

int PEXPStepSetStopTime(void* mem, sunrealtype tstop) {
  PEXP_ENTER(mem);
  pexp_clock* const clock = &m->clock;
  if (isnan(tstop)) return pexp_refuse(m, "the stop time is NaN");
  /* A callback comes too late to shorten the attempt in progress, unless that may be repeated: a
   * swapped program expects a far shorter one. */
  const bool attempting = m->attempt.h != 0 && m->attempt.t == clock->t;
  const double end = pexp_has_grid(m) ? m->grid.t_end : m->attempt.t_end;
  const bool may_repeat = m->env.swapped && !pexp_has_fixed_step(m);
  const double seen = !m->evolving ? clock->t_returned : attempting && !may_repeat ? end : clock->t;
  if ((clock->steps_since_restart || m->evolving) && (tstop - seen) * clock->direction < 0)
    return pexp_refuse(m, "the stop time %g is behind the current time %g", tstop, seen);
  /* The last step may have gone on far beyond what the user has seen. */
  if (clock->steps_since_restart && (tstop - clock->t) * clock->direction < 0)
    pexp_invalidate(m, PEXP_COURSE_CHANGED);
  clock->has_stop = true;
  clock->t_stop = tstop;
  return ARK_SUCCESS;
}

int PEXPStepClearStopTime(void* mem) {
  PEXP_ENTER(mem);
  m->clock.has_stop = false;
  return ARK_SUCCESS;
}

int PEXPStepRootInit(void* mem, int n, ARKRootFn g) {
  PEXP_ENTER(mem);
  if (m->roots.busy || (m->evolving && !m->env.swapped))
    return pexp_refuse(m, "it cannot be called from this callback");
  if (n > 0 && !g) return pexp_refuse(m, "the root function is NULL");
  return pexp_report(m, __func__, pexp_roots_set(&m->roots, n, g));
}

int PEXPStepSetRootDirection(void* mem, int* direction) {
  PEXP_ENTER(mem);
  if (!direction || !m->roots.count)
    return pexp_refuse(m, "direction is NULL, or there are no root functions");
  memcpy(m->roots.direction, direction, (size_t)m->roots.count * sizeof *direction);
  return ARK_SUCCESS;
}

int PEXPStepSetNoInactiveRootWarn(void* mem) {
  PEXP_ENTER(mem);
  m->reporter.warn_of_inactive_root = false;
  return ARK_SUCCESS;
}

int PEXPStepSetPostprocessStepFn(void* mem, ARKPostProcessFn process) {
  PEXP_ENTER(mem);
  m->hooks.process = process;
  return ARK_SUCCESS;
}

int PEXPStepSetPostprocessStageFn(void* mem, ARKPostProcessFn process) {
  PEXP_ENTER(mem);
  m->env.after_stage = process;
  pexp_invalidate(m, PEXP_USER_RAN);
  return ARK_SUCCESS;
}
