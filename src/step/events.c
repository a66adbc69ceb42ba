#include "step/events.h"

#include "method/balance.h"

enum {
  SLOPES = 1 << 0, /* values of f that were kept: at the end of the step, and under quotients */
  INTERPOLANT = 1 << 1, /* the last step */
  UNSEEN = 1 << 2,      /* the state beyond the last one returned */
  WORKSPACE = 1 << 3,   /* the operators, solvers and methods */
  ROOTS = 1 << 4,       /* the search */
  HISTORY = 1 << 5,     /* of steps and outputs */
  OPERATORS = 1 << 6,   /* the values of those that are constant */
  RUN = 1 << 7          /* the counters, the step size and what policies have learnt */
};

static const unsigned stale_after[PEXP_EVENTS] = {
    [PEXP_USER_RAN] = SLOPES,
    [PEXP_STEP_BEGINS] = INTERPOLANT,
    [PEXP_COURSE_CHANGED] = SLOPES | INTERPOLANT | UNSEEN,
    [PEXP_TURNED] = SLOPES | INTERPOLANT | UNSEEN | ROOTS,
    [PEXP_OPTION_CHANGED] = SLOPES | INTERPOLANT | UNSEEN | WORKSPACE,
    [PEXP_STATE_REPLACED] = SLOPES | INTERPOLANT | ROOTS | HISTORY | OPERATORS,
    [PEXP_RESTARTED] = SLOPES | INTERPOLANT | ROOTS | HISTORY | WORKSPACE | RUN,
};

static void forget_slopes(pexp_step* m) {
  pexp_stepper_forget_slope(&m->stepper);
  for (int p = 0; p < m->problem.count; p++) m->problem.partition[p].at.fi_stale = true;
}

static void rewind_to_output(pexp_step* m) {
  if (m->clock.t_returned != m->clock.t) pexp_copy(&m->env, m->returned, m->y);
  m->clock.t = m->clock.t_returned;
  m->clock.lag = 0;
}

/* A callback may have left by longjmp or by an exception, with vectors still on loan. */
static void forget_history(pexp_step* m) {
  m->evolving = m->interpolant.has_output = false;
  m->clock.steps_since_restart = m->clock.stalls = 0;
  m->clock.lag = m->policies.clipped_flux = 0;
  m->policies.landing = (pexp_landing){0};
  m->policies.fallback = (pexp_fallback){0};
  m->accumulation = (pexp_accumulation){.type = m->accumulation.type};
  pexp_balance_forget(&m->stepper);
  pexp_controller_restart(&m->controller);
  pexp_stepper_return_loans(&m->stepper);
  pexp_pool_recall(&m->env.pool);
}

static void forget_run(pexp_step* m) {
  m->count = (pexp_counters){0};
  m->roots.evals = 0;
  pexp_mass_clear_counters(&m->problem.mass);
  for (int p = 0; p < m->problem.count; p++)
    m->problem.partition[p].stats = (PEXPPartitionStats){0};
  m->clock.direction = m->clock.next_h = m->clock.last_h = m->interpolant.width = 0;
  m->policies.monitor = (pexp_monitor){0};
}

void pexp_invalidate(pexp_step* m, pexp_event event) {
  const unsigned stale = stale_after[event];
  if (stale & SLOPES) forget_slopes(m);
  if (stale & INTERPOLANT) pexp_interpolant_close(&m->interpolant);
  if (stale & UNSEEN) rewind_to_output(m);
  if (stale & WORKSPACE) m->ready = false;
  for (int p = 0; p < m->problem.count && stale & OPERATORS; p++)
    m->problem.partition[p].at.is_stale = true;
  if (stale & ROOTS) m->roots.started = false;
  if (stale & HISTORY) forget_history(m);
  if (stale & RUN) forget_run(m);
}
