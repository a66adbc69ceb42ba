#include "expsol/user.h"

#include <math.h>

void pexp_user_release(pexp_user* user) {
  pexp_vec_release(user->results.data, user->count);
  pexp_buffer_free(&user->results);
  user->count = 0;
}

static N_Vector* results(pexp_core* s, pexp_user* user, int count) {
  if (count > user->count) {
    pexp_user_release(user);
    N_Vector* const slots = pexp_buffer_reserve(&user->results, (size_t)count, sizeof(N_Vector));
    for (; slots && user->count < count; user->count++) slots[user->count] = NULL;
  }
  N_Vector* const slots = user->results.data;
  return slots && pexp_vec_provide(s->op.scratch, slots, count) ? slots : NULL;
}

int pexp_user_flag(pexp_core* s, int flag) {
  if (!flag) return 0;
  return pexp_fail(&s->message, flag == PEXP_REPEAT ? SUNEXP_CONV_FAIL : flag,
                   "the user's solver failed with %d", flag);
}

/* A result that is as good as rounding allows is what a request asks for. */
static int request_flag(pexp_core* s, const pexp_request* r, int flag) {
  if (flag == SUNEXP_ROUNDOFF) pexp_request_note_rounding(r, 0, INFINITY);
  return pexp_user_flag(s, flag == SUNEXP_ROUNDOFF ? 0 : flag);
}

static int through_apply(SUNExpSolver S, pexp_core* s, const pexp_request* r, N_Vector* w) {
  double tol = INFINITY;
  for (int o = 0; o < r->outputs; o++) tol = fmin(tol, r->tol[o]);
  PEXP_TRY(request_flag(s, r, S->ops->apply(S, r->v, r->terms, r->term, r->outputs, w, tol)));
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
static int solve_function(SUNExpSolver S, pexp_core* s, const pexp_request* r,
                          const SUNExpTerm* first, N_Vector zero, N_Vector w) {
  const SUNExpTerm* const end = r->term + r->terms;
  const double power = pow(first->time, first->k);
  double tol = INFINITY;
  for (const SUNExpTerm* t = first; t < end; t++)
    if (same_function(t, first))
      tol = fmin(tol, r->tol[t->output] * fabs(power / t->weight) / terms_of(r, t->output));
  N_Vector v[SUNEXP_MAX_PHI + 1];
  for (int k = 0; k <= first->k; k++) v[k] = k < first->k ? zero : r->v;
  PEXP_TRY(request_flag(s, r, S->ops->solve(S, 1, &first->time, first->k + 1, v, &w, tol)));
  for (const SUNExpTerm* t = first; t < end; t++)
    if (same_function(t, first))
      pexp_vec_sum(s->op.kernel, 1, r->w[t->output], t->weight / power, w, r->w[t->output]);
  return 0;
}

static int through_solve(SUNExpSolver S, pexp_core* s, const pexp_request* r, const N_Vector* w) {
  pexp_vec_zero(w[0]);
  for (const SUNExpTerm* t = r->term; t < r->term + r->terms; t++)
    if (pexp_request_first_of_function(r, t)) PEXP_TRY(solve_function(S, s, r, t, w[0], w[1]));
  return 0;
}

int pexp_user_accumulate(SUNExpSolver S, pexp_core* s, pexp_user* user, const pexp_request* r) {
  N_Vector* const w = results(s, user, S->ops->apply ? r->outputs : 2);
  if (!w) return pexp_core_no_memory(s);
  return S->ops->apply ? through_apply(S, s, r, w) : through_solve(S, s, r, w);
}
