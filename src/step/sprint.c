/* Sprints of explicit steps. Where accuracy keeps the exponential step within a few times the
 * explicit stability limit, its products cost more than the steps that they save.
 *
 * A sprint runs only far from outputs and when nothing watches single steps, so it needs no dense
 * output. An exponential step always follows, and measures afresh whether another would pay. */
#include "method/explicit.h"
#include "step/state.h"

#include <math.h>

enum {
  LEAST_UNKNOWNS = 10000, /* below which there is no time worth saving */
  SPRINT_STEPS = 64,
  CALLS_PER_STEP = PEXP_EXPLICIT_STAGES - 1
};

/* The cost of f is unknown and may dominate, so a sprint calls it at most this much more often. */
static const double most_calls = 4.5;

static bool is_watched(const pexp_step* m) {
  const pexp_control* const c = &m->control;
  return m->roots.count || m->constraints || m->after_step || m->after_stage ||
         m->extension.after_step || m->extension.project || m->accumulation.type || c->adapt ||
         c->controller || c->stable || c->smallest > 0 || c->fixed > 0;
}

static bool is_allowed(const pexp_step* m) {
  const bool all_defaults =
      !m->method_given && !m->order && !m->partition->user_solver && !m->extension.new_solver;
  return all_defaults && m->partitioning == PEXP_SINGLE && m->stepper.lane->solver &&
         !m->mass.solver && m->stepper.unit * m->stepper.unit >= LEAST_UNKNOWNS && !is_watched(m);
}

/* The explicit step at which both ways cost the same. A product counts in units of a stage. */
static double break_even(const pexp_step* m, long products) {
  const pexp_source source = m->partition->source;
  const bool quotients = source == PEXP_QUOTIENT_PRODUCT;
  const double each = quotients ? 0.8 : source == PEXP_USER_PRODUCT ? 0.5 : 0.3;
  const double stages = m->last.scheme->stages, calls = stages + (quotients ? (double)products : 0);
  return m->next_h * CALLS_PER_STEP /
         fmin(2 * stages + each * (double)products, most_calls * calls);
}

static void accept(pexp_step* m, const pexp_attempt* a) {
  N_Vector* const k = m->dense.node;
  pexp_vec_swap(&m->y, &m->y_old);
  pexp_vec_swap(&k[0], &k[PEXP_EXPLICIT_STAGES - 1]);
  m->t = a->t_end;
  m->count.steps++;
  m->count.stability_steps++;
}

/* A proportional-integral controller, which stays calm at the edge of stability. */
static double step_ratio(double error, double last_error) {
  if (!(error <= 1)) return error < 1e3 ? 0.9 * pow(error, -0.2) : 0.2;
  return fmin(1.3, 0.9 * pow(fmax(error, 1e-4), -0.14) * pow(fmax(last_error, 1e-4), 0.08));
}

/* Sets *paid unless the steps fell below `least`, or f asked for a smaller one. */
static int run(pexp_step* m, double until, double h, double least, bool* paid) {
  double error = 0, last_error = 1;
  int flag = pexp_explicit_slope(&m->stepper, m->t, m->y, m->dense.node[0]);
  for (int i = 0; i < SPRINT_STEPS && !flag && h >= least && fabs(until - m->t) > h + m->next_h / 2;
       i++) {
    const double t_end = m->t + m->direction * fmin(h, m->control.largest);
    const pexp_attempt a = {
        .t = m->t, .h = t_end - m->t, .t_end = t_end, .y = m->y, .y_end = m->y_old};
    PEXP_TRY(pexp_update_weights(m));
    m->count.attempts++;
    flag = pexp_explicit_attempt(&m->stepper, &a, m->dense.node, &error);
    m->count.error_fails += !flag && !(error <= 1);
    m->count.solve_fails += flag > 0;
    h = fabs(a.h) * step_ratio(error, last_error);
    if (flag || !(error <= 1)) continue;
    last_error = error;
    accept(m, &a);
  }
  *paid = !flag && h >= least;
  return flag < 0 ? flag : 0;
}

int pexp_sprint(pexp_step* m, double tout) {
  pexp_sprint_state* const state = &m->sprint;
  SUNExpStats stats;
  if (!is_allowed(m)) return 0;
  SUNExpSolGetStats(m->stepper.lane->solver, &stats);
  const bool follows = state->step + 1 == m->count.steps;
  const double least = break_even(m, stats.products - state->products);
  const double stable = PEXP_EXPLICIT_REACH / pexp_solver_radius(m->stepper.lane->solver);
  const bool steady = m->next_h < 1.3 * fabs(m->last_h);
  const double until = m->has_stop && (tout - m->t_stop) * m->direction > 0 ? m->t_stop : tout;
  if (follows && steady && stable > 1.1 * least && m->count.steps >= state->resume &&
      fabs(until - m->t) > 4 * m->next_h) {
    bool paid = false;
    pexp_dense_restart(m, false);
    m->end_slope_valid = false;
    PEXP_TRY(run(m, until, fmin(stable, m->next_h), least, &paid));
    state->pause = paid ? 0 : 2 * state->pause + 8;
    state->resume = m->count.steps + state->pause;
  }
  state->step = m->count.steps;
  state->products = stats.products;
  return 0;
}
