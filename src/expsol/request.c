/* Takes a request apart into the passes that an engine can serve. */
#include "expsol/solver.h"
#include "small/phi.h"

#include <float.h>
#include <math.h>

double pexp_request_time(const pexp_request* r) {
  double time = 0;
  for (int i = 0; i < r->terms; i++)
    if (fabs(r->term[i].time) > fabs(time)) time = r->term[i].time;
  return time;
}

int pexp_request_kmax(const pexp_request* r) {
  int kmax = 0;
  for (int i = 0; i < r->terms; i++)
    if (r->term[i].k > kmax) kmax = r->term[i].k;
  return kmax;
}

bool pexp_request_first_at_time(const pexp_request* r, int i) {
  for (int j = 0; j < i; j++)
    if (r->term[j].time == r->term[i].time) return false;
  return true;
}

bool pexp_request_first_of_function(const pexp_request* r, const SUNExpTerm* t) {
  for (const SUNExpTerm* earlier = r->term; earlier < t; earlier++)
    if (earlier->time == t->time && earlier->k == t->k) return false;
  return true;
}

double pexp_request_digits(const pexp_request* r) {
  double ratio = 0;
  for (const SUNExpTerm* t = r->term; t < r->term + r->terms; t++)
    ratio = fmax(ratio, fabs(t->weight) * pexp_inverse_factorial(t->k) / r->tol[t->output]);
  return fmax(1, log(fmin(ratio * r->norm, 1 / DBL_EPSILON)));
}

double pexp_solver_norm(pexp_solver* s, N_Vector x) {
  return pexp_vec_safe_norm(s->op.kernel, x, s->weights, s->op.scratch);
}

double pexp_solver_least_weight(const pexp_solver* s) {
  return s->weights && s->weights->ops->nvmin ? N_VMin(s->weights) : 1;
}

bool pexp_solver_weights_span(const pexp_solver* s, double ratio) {
  return s->weights && N_VMaxNorm(s->weights) > ratio * pexp_solver_least_weight(s);
}

static long work_done(const pexp_solver* s) { return s->op.products + s->shifted.solves; }

void pexp_solver_begin_call(pexp_solver* s) {
  s->stats.solves++;
  s->work_at_start = work_done(s);
}

int pexp_solver_check_work(pexp_solver* s, double ahead) {
  if ((double)(work_done(s) - s->work_at_start) + ahead <= (double)s->max_work) return 0;
  return pexp_fail(&s->message, SUNEXP_WORK_LIMIT,
                   "the product needs more work than the limit of %ld products and solves",
                   s->max_work);
}

static int run_pass(SUNExpSolver S, const pexp_request* pass) {
  pexp_solver* const s = S->state;
  if (s->kind == PEXP_USER) return pexp_user_accumulate(S, pass);
  if (s->kind == PEXP_AUTO) return pexp_auto_accumulate(s, pass);
  s->last_method = pexp_engine_of(s->kind)->name;
  return pexp_engine_of(s->kind)->accumulate(s, s->engine[s->kind], pass);
}

pexp_request pexp_request_select(const pexp_request* r, double sign, double low, double high,
                                 SUNExpTerm* room) {
  pexp_request part = *r;
  part.term = room;
  part.terms = 0;
  for (const SUNExpTerm* t = r->term; t < r->term + r->terms; t++)
    if (sign * t->time > low && sign * t->time <= high && t->weight != 0) room[part.terms++] = *t;
  return part;
}

static int run_passes(SUNExpSolver S, const pexp_request* r) {
  pexp_solver* const s = S->state;
  SUNExpTerm* const terms = pexp_buffer_reserve(&s->pass_terms, (size_t)r->terms, sizeof *terms);
  if (!terms) return pexp_solver_no_memory(s);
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
  pexp_solver* const s = S->state;
  if (r->norm < DBL_MIN) return 0;
  for (const SUNExpTerm* t = r->term; t < r->term + r->terms; t++)
    if (t->time == 0)
      pexp_vec_sum(s->op.kernel, 1, r->w[t->output], t->weight * pexp_inverse_factorial(t->k), r->v,
                   r->w[t->output]);
  const int flag = fits_one_pass(r) ? run_pass(S, r) : run_passes(S, r);
  s->stats.retries += flag == PEXP_REPEAT;
  s->repeats += flag == PEXP_REPEAT;
  return flag;
}

enum { REQUESTS_PER_ATTEMPT = 14 }; /* at most */

int pexp_solver_accumulate(SUNExpSolver S, const pexp_request* request) {
  pexp_solver_begin_call(S->state);
  S->state->audit = false;
  const int flag = pexp_solver_dispatch(S, request);
  /* A repeated attempt makes its earlier requests again, and their success proves nothing. */
  if (flag == PEXP_REPEAT) S->state->last_repeat = S->state->stats.solves;
  if (S->state->stats.solves > S->state->last_repeat + REQUESTS_PER_ATTEMPT) S->state->repeats = 0;
  return flag;
}

int pexp_solver_bind(SUNExpSolver S, N_Vector y, int reuse) {
  pexp_solver* const s = S->state;
  s->reuse = reuse;
  if (s->kind == PEXP_USER && !S->ops->solve && !S->ops->apply)
    return pexp_fail(&s->message, SUNEXP_ILL_INPUT, "the solver has neither solve nor apply");
  return pexp_solver_check_vector(s, y);
}

int pexp_solver_reserve(SUNExpSolver S, double horizon) {
  pexp_solver* const s = S->state;
  if (s->kind == PEXP_USER) return 0;
  if (s->kind == PEXP_AUTO) return pexp_auto_reserve(s, horizon);
  return pexp_engine_of(s->kind)->reserve(s, s->engine[s->kind], horizon);
}

int pexp_solver_times(SUNExpSolver S, N_Vector x, N_Vector y) {
  return pexp_operator_times(&S->state->op, x, y);
}

void pexp_solver_set_mass(SUNExpSolver S, const pexp_mass* mass) { S->state->next_mass = mass; }

void pexp_solver_offer(SUNExpSolver S, SUNLinearSolver LS, SUNMatrix shape) {
  pexp_solver* const s = S->state;
  pexp_shifted_use(&s->shifted, s->owns_linear_solver ? s->shifted.solver : LS, shape);
}

bool pexp_solver_unit_operands(SUNExpSolver S) { return S->state->op.unit_operands; }

double pexp_solver_radius(SUNExpSolver S) {
  const pexp_region e = S->state->history.region;
  if (S->state->last_method != pexp_chebyshev.name) return INFINITY;
  return fmax(e.right - e.left, hypot(0.7 * (e.right - e.left), e.height));
}
