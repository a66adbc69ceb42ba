#include "expsol/solver.h"
#include "small/phi.h"

#include <float.h>
#include <math.h>

void pexp_march_free(pexp_march* m) {
  pexp_vec_release(m->x, 2);
  pexp_buffer_free(&m->terms);
  pexp_buffer_free(&m->outputs);
  pexp_buffer_free(&m->tol);
}

int pexp_march_reserve(pexp_solver* s) {
  return pexp_vec_provide(s->op.scratch, s->march.x, 2) ? 0 : pexp_solver_no_memory(s);
}

static bool is_last(const pexp_march* m) { return m->tau >= pexp_march_left(m); }

/* Appends this substep's share of a term, and returns the factor by which an error in the next x
 * reaches the term's output. */
static double add_share(pexp_march* m, const SUNExpTerm* t, SUNExpTerm* room) {
  const double T = fabs(t->time), ahead = T - m->done;
  if (ahead <= 0) return 0;
  const bool ends = ahead <= m->tau;
  const double length = ends ? ahead : m->tau, rest = ends ? 0 : (ahead - length) / T;
  for (int j = ends ? t->k : 1; j <= t->k; j++) {
    const double share =
        pow(rest, t->k - j) * pexp_inverse_factorial(t->k - j) * pow(length / T, j);
    room[m->part.terms++] = (SUNExpTerm){t->output, j, m->sign * length, t->weight * share};
  }
  return ends ? 0 : fabs(t->weight) * pow(rest, t->k) * pexp_inverse_factorial(t->k);
}

const pexp_request* pexp_march_plan(pexp_march* m, double tau) {
  const pexp_request* const whole = m->whole;
  m->tau = tau < pexp_march_left(m) ? (m->done + tau) - m->done : pexp_march_left(m);
  if (m->done == 0 && is_last(m)) return whole;
  SUNExpTerm* const terms = m->terms.data;
  double* const tol = m->tol.data;
  const double share = 0.5 * m->tau / m->end;
  m->part.terms = 0;
  m->part.outputs = whole->outputs;
  m->x_tol = INFINITY;
  for (int o = 0; o < whole->outputs; o++) tol[o] = share * whole->tol[o];
  for (const SUNExpTerm* t = whole->term; t < whole->term + whole->terms; t++) {
    const double gain = add_share(m, t, terms);
    if (gain > 0) m->x_tol = fmin(m->x_tol, tol[t->output] / gain);
  }
  if (is_last(m)) return &m->part;
  tol[m->part.outputs] = fmin(m->caution * m->x_tol, 1e-3 * m->part.norm);
  terms[m->part.terms++] = (SUNExpTerm){m->part.outputs++, 0, m->sign * m->tau, 1};
  return &m->part;
}

int pexp_march_open(pexp_solver* s) {
  pexp_march* const m = &s->march;
  s->stats.substeps++;
  if (is_last(m)) return 0;
  if (!(m->tau > 0))
    return pexp_fail(&s->message, SUNEXP_CONV_FAIL, "the substeps have shrunk to nothing");
  PEXP_TRY(pexp_march_reserve(s));
  m->current = 1 - m->current;
  m->part.w[m->whole->outputs] = m->x[m->current];
  pexp_vec_zero(m->x[m->current]);
  return 0;
}

static bool begin(pexp_march* m, const pexp_request* r) {
  const size_t outputs = (size_t)r->outputs + 1, least = 256;
  const size_t terms = (size_t)r->terms * (size_t)(pexp_request_kmax(r) + 1) + 1;
  m->whole = r;
  m->sign = copysign(1, r->term->time);
  m->end = fabs(pexp_request_time(r));
  m->done = 0;
  m->part = (pexp_request){
      .v = r->v,
      .norm = r->norm,
      .term = pexp_buffer_reserve(&m->terms, terms > least ? terms : least, sizeof *r->term),
      .w = pexp_buffer_reserve(&m->outputs, outputs > 16 ? outputs : 16, sizeof(N_Vector)),
      .tol = pexp_buffer_reserve(&m->tol, outputs > 16 ? outputs : 16, sizeof *r->tol)};
  for (int o = 0; m->part.w && o < r->outputs; o++) m->part.w[o] = r->w[o];
  return m->part.term && m->part.w && m->part.tol;
}

/* Errors in x are taken to grow as x does. */
typedef struct {
  double allowed, relative, worst;
} error_account;

static void book_substep(error_account* account, const pexp_march* m) {
  const double tol = m->part.tol[m->whole->outputs];
  account->allowed += m->x_tol;
  account->relative += fmin(1, tol / m->part.norm);
  account->worst = fmax(account->worst, account->relative * m->part.norm);
}

static int settle(pexp_march* m, const error_account* account, double final_growth) {
  const double excess = account->worst * final_growth / account->allowed;
  if (!(excess > 4) || account->relative < DBL_EPSILON) return 0;
  m->caution /= 4 * excess;
  return PEXP_REPEAT;
}

int pexp_march_run(pexp_solver* s, const pexp_request* r, pexp_substep_fn substep, void* self) {
  pexp_march* const m = &s->march;
  if (!begin(m, r)) return pexp_solver_no_memory(s);
  error_account account = {0};
  double growth = 1; /* of x in the latest substep, which the last one is taken to repeat */
  for (;;) {
    PEXP_TRY(substep(s, self, m));
    if (is_last(m)) break;
    const double before = m->part.norm;
    m->done += m->tau;
    m->part.v = m->x[m->current];
    m->part.norm = pexp_solver_norm(s, m->part.v);
    if (!isfinite(m->part.norm))
      return pexp_fail(&s->message, SUNEXP_OVERFLOW, "the result overflows");
    if (m->part.norm < 1e-40 * r->norm || m->part.norm < DBL_MIN) break;
    growth = fmax(1, pow(m->part.norm / before, fmin(1, pexp_march_left(m) / m->tau)));
    book_substep(&account, m);
  }
  return account.allowed > 0 ? settle(m, &account, growth) : 0;
}
