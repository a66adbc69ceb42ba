#include "expsol/core/substeps.h"

#include "small/phi.h"

#include <float.h>
#include <math.h>

enum { USUAL_TERMS = 256, USUAL_OUTPUTS = 16 };

/* However loose the tolerance, x keeps this relative accuracy, or its growth would not show. */
static const double least_accuracy = 1e-3;
static const double died_out =
    1e-40;                           /* the size of x, by that of v, at which the rest is dropped */
static const double most_excess = 4; /* of the errors in x over their allowance */

void pexp_substeps_free(pexp_substeps* m) {
  pexp_buffer_free(&m->terms);
  pexp_buffer_free(&m->outputs);
  pexp_buffer_free(&m->tol);
}

static int make_room(pexp_core* s, pexp_substeps* m, size_t terms, size_t outputs) {
  if (terms < USUAL_TERMS) terms = USUAL_TERMS;
  if (outputs < USUAL_OUTPUTS) outputs = USUAL_OUTPUTS;
  const bool made = pexp_buffer_reserve(&m->terms, terms, sizeof(SUNExpTerm)) &&
                    pexp_buffer_reserve(&m->outputs, outputs, sizeof(N_Vector)) &&
                    pexp_buffer_reserve(&m->tol, outputs, sizeof(double));
  return made ? 0 : pexp_core_no_memory(s);
}

int pexp_substeps_reserve(pexp_core* s, pexp_substeps* m) { return make_room(s, m, 0, 0); }

static bool is_last(const pexp_substeps* m) { return m->tau >= pexp_substeps_left(m); }

/* Appends this substep's share of a term, and returns the factor by which an error in the next x
 * reaches the term's output. */
static double add_share(pexp_substeps* m, const SUNExpTerm* t, SUNExpTerm* room) {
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

const pexp_request* pexp_substeps_plan(pexp_substeps* m, double tau) {
  const pexp_request* const whole = m->whole;
  m->tau = tau < pexp_substeps_left(m) ? (m->done + tau) - m->done : pexp_substeps_left(m);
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
  tol[m->part.outputs] = fmin(m->tightening * m->x_tol, least_accuracy * m->part.norm);
  terms[m->part.terms++] = (SUNExpTerm){m->part.outputs++, 0, m->sign * m->tau, 1};
  return &m->part;
}

int pexp_substeps_open(pexp_core* s, pexp_substeps* m) {
  s->stats.substeps++;
  if (is_last(m)) return 0;
  if (!(m->tau > 0))
    return pexp_fail(&s->message, SUNEXP_CONV_FAIL, "the substeps have shrunk to nothing");
  if (!m->x[0]) PEXP_TRY(pexp_operator_take(&s->op, PEXP_SUBSTEP_VECTORS, m->x));
  m->current = 1 - m->current;
  m->part.w[m->whole->outputs] = m->x[m->current];
  pexp_vec_zero(m->x[m->current]);
  return 0;
}

static int begin(pexp_core* s, pexp_substeps* m, const pexp_request* r) {
  PEXP_TRY(make_room(s, m, (size_t)r->terms * (size_t)(pexp_request_kmax(r) + 1) + 1,
                     (size_t)r->outputs + 1));
  /* A tightening holds for the repeats that it caused, and for the steps that share the operator.
   */
  if (m->tightened_on != s->op.version.values || (r->sharing <= 1 && !s->repeats))
    m->tightening = 1;
  m->tightened_on = s->op.version.values;
  m->whole = r;
  m->sign = copysign(1, r->term->time);
  m->end = fabs(pexp_request_time(r));
  m->done = 0;
  m->x[0] = m->x[1] = NULL;
  m->part = *r;
  m->part.term = m->terms.data;
  m->part.w = m->outputs.data;
  m->part.tol = m->tol.data;
  for (int o = 0; o < r->outputs; o++) m->part.w[o] = r->w[o];
  return 0;
}

/* Errors in x are taken to grow as x does. */
typedef struct {
  double allowed, relative, worst;
} error_account;

static void book_substep(error_account* account, const pexp_substeps* m) {
  const double tol = m->part.tol[m->whole->outputs];
  account->allowed += m->x_tol;
  account->relative += fmin(1, tol / m->part.norm);
  account->worst = fmax(account->worst, account->relative * m->part.norm);
}

static int settle(pexp_substeps* m, const error_account* account, double final_growth) {
  const double excess = account->worst * final_growth / account->allowed;
  if (!(excess > most_excess) || account->relative < DBL_EPSILON) return 0;
  m->tightening /= most_excess * excess;
  return PEXP_REPEAT;
}

static int run(pexp_core* s, pexp_substeps* m, pexp_substep_fn substep, void* self) {
  error_account account = {0};
  double growth = 1; /* of x in the latest substep, which the last one is taken to repeat */
  for (;;) {
    PEXP_TRY(substep(s, self, m));
    if (is_last(m)) break;
    const double before = m->part.norm;
    m->done += m->tau;
    m->part.v = m->x[m->current];
    m->part.norm = pexp_core_norm(s, m->part.v);
    if (!isfinite(m->part.norm)) return pexp_result_overflows(&s->message);
    if (m->part.norm < died_out * m->whole->norm || m->part.norm < DBL_MIN) break;
    growth = fmax(1, pow(m->part.norm / before, fmin(1, pexp_substeps_left(m) / m->tau)));
    book_substep(&account, m);
  }
  return account.allowed > 0 ? settle(m, &account, growth) : 0;
}

int pexp_substeps_run(pexp_core* s, pexp_substeps* m, const pexp_request* r,
                      pexp_substep_fn substep, void* self) {
  PEXP_TRY(begin(s, m, r));
  const int flag = run(s, m, substep, self);
  pexp_pool_give(&s->op.pool, PEXP_SUBSTEP_VECTORS, m->x);
  return flag;
}
