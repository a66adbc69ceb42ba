#include "step/grid.h"

#include "step/advance.h"
#include "step/events.h"

#include <float.h>
#include <math.h>

/* The first inner step is the whole, which a transient may be many decades shorter than. */
enum { MOST_FAILURES = 25 };

/* The times are ARKODE's to the last bit, since a program's loop over them must end alike. */
static void place_fixed_step(pexp_step* m) {
  const double roundings = 100;
  pexp_grid* const grid = &m->grid;
  const pexp_clock* const clock = &m->clock;
  const double h = clock->direction * m->controller.limits.fixed;
  const double due = grid->compensated && grid->t_end == clock->t ? h + grid->lost : h;
  grid->t = clock->t;
  grid->h = h;
  grid->t_end = grid->t + due;
  grid->lost = due - (grid->t_end - grid->t);
  if (!clock->has_stop) return;
  const double beyond = (grid->t_end - clock->t_stop) * clock->direction;
  const double fuzz = roundings * DBL_EPSILON * (fabs(grid->t_end) + fabs(h));
  if (beyond < -fuzz) return;
  if (beyond > fuzz) grid->h = clock->t_stop - grid->t;
  grid->t_end = clock->t_stop;
  grid->lost = 0;
}

/* What the program has set for adaptive steps has no effect at a fixed one. */
static void begin(pexp_step* m) {
  pexp_grid* const grid = &m->grid;
  pexp_limits* const limits = &grid->controller.limits;
  const double fixed = m->controller.limits.fixed;
  if (!(limits->largest > 0)) grid->controller = pexp_default_controller;
  if (m->clock.next_h >= limits->largest || !m->clock.steps_since_restart) m->clock.next_h = fixed;
  limits->first = limits->largest = fixed;
  limits->max_error_fails = limits->max_retries = limits->max_constraint_fails = MOST_FAILURES;
  grid->inner_steps = 0;
  pexp_give(&m->env, 1, &grid->error);
  place_fixed_step(m);
}

static bool is_done(const pexp_step* m) { return m->clock.t == m->grid.t_end; }

static bool may_be_interpolated(const pexp_step* m, double tout, bool one_step) {
  return one_step || m->roots.count || pexp_is_watched(m) ||
         (tout - m->grid.t_end) * m->grid.h <= 0 ||
         (m->clock.has_stop && m->grid.t_end == m->clock.t_stop);
}

static bool is_linear(const pexp_step* m) { return m->extension.interpolation == PEXP_WITHIN_ENDS; }

/* The start of the fixed step outlives its first inner step as the last state that was returned. */
static int keep_start(pexp_step* m, bool interpolated) {
  pexp_grid* const grid = &m->grid;
  pexp_copy(&m->env, m->y_old, m->returned);
  if (!interpolated) return 0;
  PEXP_TRY(pexp_take(&m->env, PEXP_WINDOW_NODES, grid->node));
  pexp_copy(&m->env, m->returned, grid->node[0]);
  return 0;
}

static int add_estimate(pexp_step* m) {
  pexp_grid* const grid = &m->grid;
  N_Vector last = NULL;
  PEXP_TRY(pexp_take(&m->env, 1, &last));
  pexp_stepper_gather(&m->stepper, PEXP_ERROR, NULL, last);
  if (!grid->error) pexp_vec_swap(&grid->error, &last);
  if (last) pexp_vec_sum(m->env.kernel, 1, grid->error, 1, last, grid->error);
  pexp_give(&m->env, 1, &last);
  return 0;
}

static int take_inner_step(pexp_step* m, double tout, bool interpolated) {
  pexp_grid* const grid = &m->grid;
  const double left = fabs(grid->t_end - m->clock.t) / m->clock.next_h;
  if (!pexp_guard_persists(&grid->guard, grid->inner_steps, left, &m->env.trace))
    return pexp_fail(&m->env.message, ARK_ERR_FAILURE,
                     "%ld inner steps have not completed the fixed step %g: the solution may blow "
                     "up or jump",
                     grid->inner_steps, grid->h);
  PEXP_TRY(pexp_advance(m, tout, false));
  if (!grid->inner_steps++) {
    if (is_done(m) && !is_linear(m)) return 0;
    PEXP_TRY(keep_start(m, interpolated));
  }
  if (interpolated && !is_linear(m))
    PEXP_TRY(pexp_interpolant_fill_nodes(&m->interpolant, grid->t, grid->t_end, grid->node));
  return add_estimate(m);
}

static void span(pexp_step* m) {
  pexp_grid* const grid = &m->grid;
  const pexp_attempt whole = {
      .t = grid->t, .h = grid->h, .t_end = grid->t_end, .y = m->returned, .y_end = m->y};
  pexp_interpolant_span(&m->interpolant, &whole, grid->node, is_linear(m));
}

int pexp_advance_on_grid(pexp_step* m, double tout, bool one_step) {
  pexp_counters* const count = &m->count;
  const pexp_counters before = *count;
  begin(m);
  const bool interpolated = may_be_interpolated(m, tout, one_step);
  int flag = m->grid.t_end == m->grid.t
                 ? pexp_fail(&m->env.message, ARK_ERR_FAILURE,
                             "the fixed step %g is lost in the rounding of t", m->grid.h)
                 : 0;
  while (!flag && !is_done(m)) flag = take_inner_step(m, tout, interpolated);
  count->inner_error_fails += count->error_fails - before.error_fails;
  count->inner_solve_fails += count->solve_fails - before.solve_fails;
  if (!flag && m->grid.node[0]) span(m);
  pexp_give(&m->env, PEXP_WINDOW_NODES, m->grid.node);
  if (flag) pexp_invalidate(m, PEXP_COURSE_CHANGED);
  if (flag) m->clock.next_h = m->controller.limits.fixed;
  return flag;
}
