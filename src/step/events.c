#include "step/events.h"

#include "method/balance.h"
#include "problem/calls.h"

enum {
  /* Values of f that were kept: at the end of the step, under quotients, and in the user's data. */
  SLOPES = 1 << 0,
  INTERPOLANT = 1 << 1, /* the last step */
  UNSEEN = 1 << 2,      /* the state beyond the last one returned */
  WORKSPACE = 1 << 3,   /* the operators, solvers and methods */
  ROOTS = 1 << 4,       /* the search */
  HISTORY = 1 << 5,     /* of steps and outputs */
  OPERATORS = 1 << 6, /* the values of those that are constant, and the program's preconditioner */
  RUN = 1 << 7,       /* the counters, the step size and what policies have learnt */
  STEP = 1 << 8       /* the last one, whose start then counts as the last state returned */
};

static const unsigned stale_after[PEXP_EVENTS] = {
    [PEXP_USER_RAN] = SLOPES,
    [PEXP_STEP_BEGINS] = INTERPOLANT,
    [PEXP_COURSE_CHANGED] = SLOPES | INTERPOLANT | UNSEEN,
    [PEXP_STEP_REFUSED] = SLOPES | INTERPOLANT | UNSEEN | STEP,
    [PEXP_TURNED] = SLOPES | INTERPOLANT | UNSEEN | ROOTS,
    [PEXP_OPTION_CHANGED] = SLOPES | INTERPOLANT | UNSEEN | WORKSPACE,
    [PEXP_STATE_REPLACED] = SLOPES | INTERPOLANT | ROOTS | HISTORY | OPERATORS,
    [PEXP_RESTARTED] = SLOPES | INTERPOLANT | ROOTS | HISTORY | WORKSPACE | RUN,
};

static void forget_slopes(pexp_step* m) {
  pexp_stepper_forget_slope(&m->stepper);
  pexp_note_left(&m->env, 0, false, false);
  for (int p = 0; p < m->problem.count; p++) m->problem.partition[p].at.fi_stale = true;
}

static void rewind_to_output(pexp_step* m, bool whole_step) {
  const bool at_old_state = whole_step && m->clock.t_returned == m->attempt.t;
  if (at_old_state || m->clock.t_returned != m->clock.t)
    pexp_copy(&m->env, at_old_state ? m->y_old : m->returned, m->y);
  m->shown.t = m->clock.t = m->clock.t_returned;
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
  pexp_controller_restart(&m->grid.controller);
  m->grid.lost = 0;
  m->env.calls.now.y = NULL;
  m->shown.in_step = m->hooks.between_steps = m->roots.busy = false;
  if (m->extension.first_step_is_due) m->clock.next_h = 0;
  m->extension.first_step_is_due = false;
  pexp_give(&m->env, PEXP_WINDOW_NODES, m->grid.node);
  pexp_give(&m->env, 1, &m->grid.error);
  pexp_stepper_return_loans(&m->stepper);
  pexp_pool_recall(&m->env.pool);
}

static void forget_run(pexp_step* m) {
  m->count = (pexp_counters){0};
  m->shown = (pexp_shown){0};
  m->grid.guard = (pexp_guard){0};
  m->roots.evals = m->roots.next_try = 0;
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
  if (stale & UNSEEN) rewind_to_output(m, stale & STEP);
  if (stale & WORKSPACE) m->ready = false;
  for (int p = 0; p < m->problem.count && stale & OPERATORS; p++) {
    m->problem.partition[p].at.is_stale = true;
    m->problem.partition[p].at.primed &= m->problem.partition[p].source != PEXP_USER_PRODUCT;
  }
  if (stale & ROOTS) m->roots.started = false;
  if (stale & HISTORY) forget_history(m);
  if (stale & RUN) forget_run(m);
}
