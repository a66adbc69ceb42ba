#include "step/timing.h"

#include "control/placement.h"
#include "step/budget.h"
#include "step/inspect.h"
#include "step/verdict.h"

#include <math.h>

/* Step sizes in roundings of t: the least for a first step, and that below which t cannot tell the
 * size of a step. */
static const struct { double first, resolved; } roundings = {100, 3};

/* The steps in a row that may leave t where it is. A solution that needs more is singular. */
enum { MOST_STALLS = 5000 };

static double first_step(const pexp_step* m, double tout) {
  const pexp_clock* const clock = &m->clock;
  if (pexp_limits_of(m)->first != 0) return fabs(pexp_limits_of(m)->first);
  const double distance =
      fmin(fabs(tout - clock->t), clock->has_stop ? fabs(clock->t_stop - clock->t) : INFINITY);
  const double span = isfinite(distance) && distance > 0 ? distance : fmax(1, fabs(clock->t));
  return fmax(roundings.first * pexp_rounding_of_t(m),
              pexp_first_step(m->tolerances.size, pexp_stepper_slope_size(&m->stepper), span));
}

static double wanted_step(pexp_step* m, double tout) {
  pexp_policies* const policies = &m->policies;
  if (m->clock.next_h == 0) return first_step(m, tout);
  const double time_scale =
      pexp_first_step(m->tolerances.size, pexp_stepper_slope_size(&m->stepper), INFINITY);
  const double h = pexp_landing_follow(&policies->landing, fabs(m->clock.last_h), m->clock.next_h,
                                       time_scale, &m->env.trace);
  if (pexp_needs_short_steps(m) && policies->sampling.arc_time > 0)
    return fmin(h, pexp_sampling_split_step(&policies->sampling, m->hooks.moved));
  return pexp_inspects_path(m) && !m->methods.rodas
             ? fmin(h, pexp_sampling_longest_step(&policies->sampling))
             : h;
}

int pexp_propose_step(pexp_step* m, double tout) {
  const pexp_limits* const limits = pexp_limits_of(m);
  pexp_clock* const clock = &m->clock;
  if (clock->next_h == 0 && pexp_controller_of(m)->stable && pexp_is_adaptive(m)) {
    clock->next_h = first_step(m, tout);
    PEXP_TRY(pexp_limit_by_stability(&m->controller, &m->env, clock->t, m->y, &clock->next_h));
  }
  clock->next_h =
      limits->fixed > 0 ? limits->fixed : pexp_bounded_step(limits, wanted_step(m, tout));
  return 0;
}

/* Steps too short for t to tell add up in the clock's lag, until they move it. */
static int set_times(pexp_step* m, pexp_placed placed) {
  pexp_clock* const clock = &m->clock;
  pexp_attempt* const a = &m->attempt;
  const bool resolved = placed.h >= roundings.resolved * pexp_rounding_of_t(m) ||
                        (clock->has_stop && placed.t_end == clock->t_stop) ||
                        (pexp_has_grid(m) && placed.t_end == m->grid.t_end);
  const bool is_whole = placed.h == m->controller.limits.fixed; /* and so serves stored functions */
  a->h = a->estimate && resolved && !is_whole ? placed.t_end - clock->t - clock->lag
                                              : clock->direction * placed.h;
  a->t_end = resolved ? placed.t_end : clock->t + (clock->lag + a->h);
  if (isfinite(a->t_end) && a->h != 0 && (a->t_end != clock->t || clock->stalls < MOST_STALLS))
    return 0;
  return pexp_fail(
      &m->env.message, ARK_ERR_FAILURE,
      "the step size %g is lost in the rounding of t: the solution may blow up or jump", placed.h);
}

static pexp_placed place_inner_step(pexp_step* m) {
  const pexp_grid* const grid = &m->grid;
  const double h = pexp_bounded_step(&grid->controller.limits, m->clock.next_h);
  return pexp_place_inner_step(m->clock.t, h, grid->t_end, grid->inner_steps ? 0 : fabs(grid->h));
}

static pexp_placed place_free_step(pexp_step* m, double tout, bool lands) {
  const pexp_clock* const clock = &m->clock;
  const pexp_limits* const limits = &m->controller.limits;
  const pexp_course course = {.t = clock->t,
                              .direction = clock->direction,
                              .h = m->attempt.estimate ? pexp_bounded_step(limits, clock->next_h)
                                                       : clock->next_h,
                              .elapsed = fabs(clock->t - clock->t_start),
                              .tout = tout,
                              .land = lands,
                              .chosen = !clock->steps_since_restart && limits->first != 0,
                              .has_stop = clock->has_stop,
                              .t_stop = clock->t_stop};
  return pexp_place_step(&m->controller, &course);
}

int pexp_time_attempt(pexp_step* m, double tout, bool lands) {
  return set_times(m, pexp_has_grid(m) ? place_inner_step(m) : place_free_step(m, tout, lands));
}

void pexp_move_clock(pexp_step* m) {
  const pexp_attempt* const a = &m->attempt;
  pexp_clock* const clock = &m->clock;
  const bool resolved = fabs(a->h) >= roundings.resolved * pexp_rounding_of_t(m);
  clock->lag = resolved ? 0 : clock->lag + a->h - (a->t_end - clock->t);
  clock->stalls = resolved ? 0 : clock->stalls + 1;
  clock->t = a->t_end;
  clock->last_h = a->h;
  clock->steps_since_restart++;
}

void pexp_revive_step(pexp_step* m) {
  if (m->clock.next_h > 0)
    m->clock.next_h = fmax(m->clock.next_h, roundings.first * pexp_rounding_of_t(m));
}
