#include "step/economy.h"

#include "step/events.h"
#include "step/workspace.h"

static bool raise_level(pexp_step* m, int p) {
  static const char* const lost[] = {[PEXP_NO_STRUCTURE] = "a structure that is found",
                                     [PEXP_SHORT_BASIS] = "long Krylov bases",
                                     [PEXP_NO_SOLVES] = "linear solves and the choice of engines",
                                     [PEXP_NO_ENTRIES] = "the entries of its Jacobian"};
  pexp_economy* const level = &m->policies.structure[p].economy;
  if (*level >= pexp_last_economy(m, p)) return false;
  ++*level;
  PEXP_TRACE(&m->env.trace, "memory", "partition %d goes on without %s, because of this: %s", p,
             lost[*level], m->env.message.text);
  return true;
}

/* Ranks have agreed on a failure only where it left the workspace unmade. */
bool pexp_economise(pexp_step* m) {
  const pexp_clock* const clock = &m->clock;
  bool raised = false;
  if (m->env.distributed && m->ready) return false;
  for (int p = 0; p < m->problem.given_count; p++) raised |= raise_level(m, p);
  if (!raised) return false;
  /* The last step cannot be interpolated without its operator, and is taken again. */
  if (clock->t_returned != clock->t && clock->t_returned == m->attempt.t)
    pexp_copy(&m->env, m->y_old, m->returned);
  pexp_problem_count_work(&m->problem);
  pexp_invalidate(m, PEXP_OPTION_CHANGED);
  pexp_release_workspace(m);
  pexp_pool_free(&m->env.pool);
  return true;
}
