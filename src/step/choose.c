/* Which method runs: the user's if it is valid here, or the default for the kind of problem. */
#include "step/state.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { HIGHEST_ORDER = 5, MOST_INEXACT_CHECKS = 2, FIRST_TRIAL = 24, LONGEST_PAUSE = 100 };

static const double tight_tolerance = 5e-11;

typedef enum { CONSTANT, APPROXIMATE, EXACT, COMPONENTS, ADDITIVE, KINDS } problem_kind;

/* By kind and order, with order 0 for no wish. docs/methods.md has the measurements. */
static const char* const defaults[KINDS][HIGHEST_ORDER + 1] = {
    [CONSTANT] = {"ERK43ZB", "PEXPRK1", "PEXPRK2", "PEXPRK3", "ERK43ZB", "EXPRK5S10"},
    [APPROXIMATE] = {"EXPRK4S6", "PEXPRK1", "PEXPRK2", "PEXPRK3", "EXPRK4S6", "EXPRK5S10"},
    [EXACT] = {"EXPRB53S3", NULL, NULL, "EXPRB32", "EXPRB43", "EXPRB53S3"},
    [COMPONENTS] = {"ERK43ZB", "PEXPRK1", "PEXPRK2", "PEXPRK3", "ERK43ZB", "EXPRK5S10"},
    [ADDITIVE] = {"PEXPRK4", "PEXPRK1", "PEXPRK2", "PEXPRK3", "PEXPRK4", "EXPRK5S10"},
};

/* Why the operator cannot be the Jacobian of the whole right-hand side, or NULL if it can. */
static const char* rosenbrock_obstacle(const pexp_step* m) {
  if (m->stepper.count > 1) return "there are several partitions";
  if (m->partition->source == PEXP_NO_OPERATOR) return "the partition is explicit";
  if (m->partition->fe) return "the operator comes from fi and leaves out fe";
  if (m->partition->quotient_rhs) return "the quotients use another function";
  if (m->jac_frequency > 1 && !m->partition->constant) return "it is kept over several steps";
  return NULL;
}

static problem_kind general_kind(const pexp_step* m) {
  if (m->stepper.count > 1) return m->partitioning == PEXP_ADDITIVE ? ADDITIVE : COMPONENTS;
  return m->partition->constant ? CONSTANT : APPROXIMATE;
}

static void load(pexp_scheme* scheme, const char* name) {
  pexp_table_load(&scheme->table, pexp_table_find(name));
  pexp_scheme_compile(scheme);
}

int pexp_choose_method(pexp_step* m) {
  const char* const obstacle = rosenbrock_obstacle(m);
  const struct PEXPTable_* const given = &m->schemes[0]->table;
  m->may_use_rosenbrock = m->jacobian_exact = false;
  m->contest = (pexp_contest){.next_trial = m->count.steps + FIRST_TRIAL};
  m->inexact_checks = 0;
  m->next_check = m->count.steps;
  if (m->method_given && given->rosenbrock && obstacle)
    return pexp_fail(&m->message, ARK_ILL_INPUT,
                     "%s is a Rosenbrock method and needs the exact Jacobian, but %s", given->name,
                     obstacle);
  if (m->method_given) return 0;
  /* Order 1 allows no error estimate. */
  const int order = m->order == 1 && !(m->control.fixed > 0) ? 2 : m->order;
  /* Only EXPRK5S10 has an estimate of order 4, which keeps the steps few near rounding. */
  const bool tight =
      !order && m->stepper.count == 1 && m->reltol > 0 && m->reltol < tight_tolerance;
  load(m->schemes[0], defaults[general_kind(m)][tight ? HIGHEST_ORDER : order]);
  const bool has_rival = general_kind(m) == CONSTANT || general_kind(m) == COMPONENTS;
  const char* const second = has_rival  ? (order ? NULL : defaults[APPROXIMATE][0])
                             : obstacle ? NULL
                                        : defaults[EXACT][order];
  if (tight || !second) return 0;
  if (!m->schemes[1]) m->schemes[1] = malloc(sizeof *m->schemes[1]);
  if (!m->schemes[1]) return pexp_no_memory(m);
  load(m->schemes[1], second);
  m->may_use_rosenbrock = !has_rival;
  m->contest.open = has_rival;
  return 0;
}

/* Compares the operator with a central difference, in a direction that looks random. Entries of y
 * move in proportion to themselves, so that none changes sign. */
static int check_jacobian(pexp_step* m, bool* exact, bool* informative) {
  const double step = 1e-5;
  pexp_stepper* const s = &m->stepper;
  pexp_lane* const lane = s->lane;
  N_Vector v = lane->row[PEXP_SOLUTION], quotient = lane->row[PEXP_ERROR];
  N_Vector y = pexp_lane_view(lane, m->y);
  pexp_vec_noise(y, quotient, v);
  N_VProd(v, y, v);
  PEXP_TRY(pexp_lane_times(s, lane, v));
  const double size = pexp_lane_norm(s, lane, lane->product);
  pexp_vec_zero(quotient);
  *exact = *informative = false;
  for (int side = -1; side <= 1; side += 2) {
    pexp_sum f;
    pexp_vec_sum(s->kernel, 1, y, side * step, v, pexp_lane_view(lane, m->y_old));
    const int flag = pexp_evaluate(m, 0, m->t, m->y_old, PEXP_AT_STAGE, &f);
    if (flag) return flag < 0 ? flag : 0;
    pexp_vec_sum(s->kernel, 1, quotient, side / (2 * step), f.term[0], quotient);
  }
  const double true_size = pexp_lane_norm(s, lane, quotient);
  pexp_vec_sum(s->kernel, 1, quotient, -1, lane->product, quotient);
  const double rounding = 10 * DBL_EPSILON / step * lane->f_norm;
  *informative = fmax(size, true_size) > 1e3 * rounding;
  *exact = *informative && pexp_lane_norm(s, lane, quotient) <= 1e-8 * size + rounding;
  return 0;
}

/* A Jacobian can be right at the start and wrong later, so the check recurs, ever more rarely. */
static int update_verdict(pexp_step* m) {
  const pexp_partition* const part = m->partition;
  /* A band may be too narrow, but a dense matrix of quotients cannot be wrong. */
  const bool banded = part->matrix && SUNMatGetID(part->matrix) == SUNMATRIX_BAND;
  if (part->source == PEXP_QUOTIENT_PRODUCT || (part->source == PEXP_QUOTIENT_MATRIX && !banded)) {
    m->jacobian_exact = true;
    return 0;
  }
  if (m->count.steps < m->next_check || m->inexact_checks >= MOST_INEXACT_CHECKS) return 0;
  bool informative = false;
  PEXP_TRY(check_jacobian(m, &m->jacobian_exact, &informative));
  m->inexact_checks += informative && !m->jacobian_exact;
  m->next_check = m->count.steps + (m->count.steps < 20 ? m->count.steps + 1 : 20);
  if (m->method_given && m->inexact_checks == MOST_INEXACT_CHECKS) {
    pexp_message_set(&m->message, "the Jacobian is not exact, so %s will lose its order",
                     m->schemes[0]->table.name);
    pexp_report(m, "PEXPStepEvolve", ARK_WARNING);
  }
  return 0;
}

/* ERK43ZB is the cheapest on smooth problems, but its estimate falls to order 1 where a very stiff
 * mode is forced. So now and then its rival takes one step, and goes on if it then asks for a much
 * longer one. Between components it must win by more, because there it is the less careful. */
static int hold_contest(pexp_step* m) {
  pexp_contest* const c = &m->contest;
  if (c->on_trial) {
    const double margin = general_kind(m) == COMPONENTS ? 4 : 2;
    const bool wins = m->next_h > c->leader_h * (c->leader ? 1.5 / margin : margin);
    c->leader ^= wins;
    c->on_trial = false;
    c->next_trial =
        m->count.steps + (m->count.steps < LONGEST_PAUSE ? m->count.steps : LONGEST_PAUSE);
    if (!wins) m->next_h = pexp_bounded_step(&m->control, c->leader_h);
  } else if (m->count.steps >= c->next_trial && m->next_h < 1.5 * fabs(m->last_h)) {
    c->on_trial = true;
    c->leader_h = m->next_h;
  }
  return c->leader ^ c->on_trial;
}

int pexp_choose_scheme(pexp_step* m) {
  if (m->may_use_rosenbrock || m->schemes[0]->table.rosenbrock) PEXP_TRY(update_verdict(m));
  const bool contested = m->contest.open && m->last.estimate;
  m->last.scheme =
      m->schemes[contested ? hold_contest(m) : m->may_use_rosenbrock && m->jacobian_exact];
  return 0;
}

/* --- Options --- */

static void note_choice(pexp_step* m, bool given, int order) {
  pexp_unsettle(m);
  m->method_given = given;
  m->order = order;
  m->last.scheme = NULL;
}

int PEXPStepSetMethodName(void* mem, const char* name) {
  PEXP_ENTER_IDLE(mem);
  if (!name) return pexp_refuse(m, "the method name is NULL");
  if (pexp_table_find(name) < 0) {
    pexp_message_set(&m->message, "unknown method \"%.40s\"; the methods are", name);
    for (int i = 0; PEXPTableName(i); i++)
      pexp_message_set(&m->message, "%s %s", m->message.text, PEXPTableName(i));
    return pexp_report(m, __func__, ARK_ILL_INPUT);
  }
  note_choice(m, true, 0);
  load(m->schemes[0], name);
  return ARK_SUCCESS;
}

static int compile_table(pexp_step* m, const struct PEXPTable_* table, pexp_scheme* scheme) {
  if (!scheme) return pexp_no_memory(m);
  if (!pexp_table_consistent(table))
    return pexp_fail(&m->message, ARK_INVALID_TABLE, "the table's weights do not have order %d",
                     table->order);
  scheme->table = *table;
  if (pexp_scheme_compile(scheme)) return 0;
  return pexp_fail(&m->message, ARK_INVALID_TABLE, "the table has too many terms");
}

int PEXPStepSetTable(void* mem, PEXPTable table) {
  PEXP_ENTER_IDLE(mem);
  if (!table) return pexp_refuse(m, "the table is NULL");
  pexp_scheme* const scheme = malloc(sizeof *scheme);
  const int flag = compile_table(m, table, scheme);
  if (!flag) {
    note_choice(m, true, 0);
    *m->schemes[0] = *scheme;
  }
  free(scheme);
  return pexp_report(m, __func__, flag);
}

int PEXPStepSetOrder(void* mem, int order) {
  PEXP_ENTER_IDLE(mem);
  note_choice(m, false, order < 0 ? 0 : order > HIGHEST_ORDER ? HIGHEST_ORDER : order);
  return ARK_SUCCESS;
}
