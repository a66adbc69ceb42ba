/* Takes a request apart into the passes that an engine can serve: one for each sign of time. */
#include "expsol/solver.h"
#include "small/phi.h"

#include <float.h>
#include <math.h>

static int run_pass(SUNExpSolver S, const pexp_request* pass) {
  pexp_solver* const s = S->state;
  if (s->kind == PEXP_AUTO) return pexp_auto_accumulate(&s->chooser, &s->core, &s->engines, pass);
  if (s->kind != PEXP_USER) return pexp_engines_run(&s->engines, s->kind, &s->core, pass);
  s->engines.last = PEXP_USER;
  return pexp_user_accumulate(S, &s->core, &s->user, pass);
}

static int run_passes(SUNExpSolver S, const pexp_request* r) {
  pexp_solver* const s = S->state;
  SUNExpTerm* const terms = pexp_buffer_reserve(&s->pass_terms, (size_t)r->terms, sizeof *terms);
  if (!terms) return pexp_core_no_memory(&s->core);
  for (int sign = 1; sign >= -1; sign -= 2) {
    const pexp_request pass = pexp_request_select(r, sign, 0, INFINITY, terms);
    if (pass.terms) PEXP_TRY(run_pass(S, &pass));
  }
  return 0;
}

static bool fits_one_pass(const pexp_request* r) {
  for (const SUNExpTerm* t = r->term; t < r->term + r->terms; t++)
    if (t->weight == 0 || t->time == 0 || (t->time > 0) != (r->term->time > 0)) return false;
  return r->terms > 0;
}

int pexp_solver_dispatch(SUNExpSolver S, const pexp_request* r) {
  pexp_core* const core = &S->state->core;
  if (r->norm < DBL_MIN) return 0;
  for (const SUNExpTerm* t = r->term; t < r->term + r->terms; t++)
    if (t->time == 0)
      pexp_vec_sum(core->op.kernel, 1, r->w[t->output], t->weight * pexp_inverse_factorial(t->k),
                   r->v, r->w[t->output]);
  const int flag = fits_one_pass(r) ? run_pass(S, r) : run_passes(S, r);
  core->stats.retries += flag == PEXP_REPEAT;
  core->repeats += flag == PEXP_REPEAT;
  return flag;
}
