/* Requests served by a user's table of operations, through whichever product it has. */
#include "expsol/solver.h"

#include <math.h>

void pexp_user_release(pexp_solver* s) {
  pexp_vec_release(s->temporaries.data, s->temporary_count);
  pexp_buffer_free(&s->temporaries);
  s->temporary_count = 0;
}

static N_Vector* temporaries(pexp_solver* s, int count) {
  if (count > s->temporary_count) {
    pexp_user_release(s);
    N_Vector* const slots = pexp_buffer_reserve(&s->temporaries, (size_t)count, sizeof(N_Vector));
    for (; slots && s->temporary_count < count; s->temporary_count++)
      slots[s->temporary_count] = NULL;
  }
  N_Vector* const slots = s->temporaries.data;
  return slots && pexp_vec_provide(s->op.scratch, slots, count) ? slots : NULL;
}

int pexp_user_flag(pexp_solver* s, int flag) {
  s->last_method = "user";
  if (!flag) return 0;
  return pexp_fail(&s->message, flag == PEXP_REPEAT ? SUNEXP_CONV_FAIL : flag,
                   "the user's solver failed with %d", flag);
}

/* A result that is as good as rounding allows is what a request asks for. */
static int request_flag(pexp_solver* s, int flag) {
  if (flag == SUNEXP_ROUNDOFF) s->noise = INFINITY;
  return pexp_user_flag(s, flag == SUNEXP_ROUNDOFF ? 0 : flag);
}

static int through_apply(SUNExpSolver S, const pexp_request* r) {
  pexp_solver* const s = S->state;
  N_Vector* const w = temporaries(s, r->outputs);
  if (!w) return pexp_solver_no_memory(s);
  double tol = INFINITY;
  for (int o = 0; o < r->outputs; o++) tol = fmin(tol, r->tol[o]);
  PEXP_TRY(request_flag(s, S->ops->apply(S, r->v, r->terms, r->term, r->outputs, w, tol)));
  for (int o = 0; o < r->outputs; o++) pexp_vec_sum(s->op.kernel, 1, r->w[o], 1, w[o], r->w[o]);
  return 0;
}

static bool same_function(const SUNExpTerm* a, const SUNExpTerm* b) {
  return a->k == b->k && a->time == b->time;
}

static int terms_of(const pexp_request* r, int output) {
  int count = 0;
  for (const SUNExpTerm* t = r->term; t < r->term + r->terms; t++) count += t->output == output;
  return count;
}

/* One solve gives time^k phi_k(time A) v, for every term that has the k and time of `first`. */
static int solve_function(SUNExpSolver S, const pexp_request* r, const SUNExpTerm* first,
                          N_Vector zero, N_Vector w) {
  const SUNExpTerm* const end = r->term + r->terms;
  const double power = pow(first->time, first->k);
  double tol = INFINITY;
  for (const SUNExpTerm* t = first; t < end; t++)
    if (same_function(t, first))
      tol = fmin(tol, r->tol[t->output] * fabs(power / t->weight) / terms_of(r, t->output));
  N_Vector v[SUNEXP_MAX_PHI + 1];
  for (int k = 0; k <= first->k; k++) v[k] = k < first->k ? zero : r->v;
  PEXP_TRY(request_flag(S->state, S->ops->solve(S, 1, &first->time, first->k + 1, v, &w, tol)));
  for (const SUNExpTerm* t = first; t < end; t++)
    if (same_function(t, first))
      pexp_vec_sum(S->state->op.kernel, 1, r->w[t->output], t->weight / power, w, r->w[t->output]);
  return 0;
}

static int through_solve(SUNExpSolver S, const pexp_request* r) {
  N_Vector* const spare = temporaries(S->state, 2);
  if (!spare) return pexp_solver_no_memory(S->state);
  pexp_vec_zero(spare[0]);
  for (const SUNExpTerm* t = r->term; t < r->term + r->terms; t++)
    if (pexp_request_first_of_function(r, t)) PEXP_TRY(solve_function(S, r, t, spare[0], spare[1]));
  return 0;
}

int pexp_user_accumulate(SUNExpSolver S, const pexp_request* r) {
  return S->ops->apply ? through_apply(S, r) : through_solve(S, r);
}
