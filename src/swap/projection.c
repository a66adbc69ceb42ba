/* CVODE's projection: the user's function moves the end of a step, and its error estimate, onto a
 * manifold before the error test. */
#include "swap/swap.h"

/* CVODE's values, which no flag of PEXPStep shares. */
enum { PROJECTION_FAILED = -30, PROJECTION_KEPT_FAILING = -31 };

const pexp_projection pexp_projection_defaults = {
    .projects_error = true, .interval = 1, .max_fails = 10, .tol = 0.1};

static bool is_due(const pexp_step* m, const pexp_projection* p) {
  const long steps = m->count.steps; /* the same at each attempt of a step */
  return p->interval > 0 &&
         (!p->evals || steps == p->last_step || steps >= p->last_step + p->interval);
}

static int note_failure(pexp_step* m, pexp_projection* p, int returned) {
  p->fails++;
  const bool gives_up = ++p->fails_in_step >= p->max_fails;
  if (gives_up) p->fails_in_step = 0;
  return pexp_fail(&m->env.message,
                   returned < 0 ? PROJECTION_FAILED
                   : gives_up   ? PROJECTION_KEPT_FAILING
                                : PEXP_RETRY(PROJECTION_KEPT_FAILING),
                   "the projection function failed with %d", returned);
}

static int project(pexp_step* m, bool* moved) {
  pexp_projection* const p = &pexp_swap_of(m)->projection;
  const pexp_attempt* const a = &m->attempt;
  if (!is_due(m, p)) return 0;
  N_Vector correction = NULL;
  PEXP_TRY(pexp_take(&m->env, 1, &correction));
  N_Vector error = p->projects_error && a->estimate ? m->stepper.stages->row[PEXP_ERROR] : NULL;
  pexp_vec_zero(correction);
  p->evals++;
  p->last_step = m->count.steps;
  const int returned = pexp_agree(
      &m->env, p->project(a->t_end, a->y_end, correction, p->tol, error, m->env.user_data));
  if (!returned) pexp_vec_sum(m->env.kernel, 1, a->y_end, 1, correction, a->y_end);
  pexp_give(&m->env, 1, &correction);
  *moved = !returned;
  return returned ? note_failure(m, p, returned) : 0;
}

int pexp_set_projection(pexp_step* m, const char* function, pexp_project_fn project_fn) {
  if (!project_fn || m->problem.given_partitioning != PEXP_SINGLE)
    return pexp_swap_fail(m, function, ARK_ILL_INPUT,
                          "the projection function is NULL, or there are several partitions");
  pexp_swap_of(m)->projection.project = project_fn;
  m->extension.project = project;
  return 0;
}
