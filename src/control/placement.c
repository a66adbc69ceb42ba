#include "control/placement.h"

#include <math.h>

/* How far a step may be stretched to reach a time: an adaptive one, and one that is bounded or
 * fixed and falls short only by the rounding of t. A fixed step that close keeps its size exactly,
 * so that stored functions still serve. */
static const double free_stretch = 1.05, rounding_stretch = 1 + 1e-9, same_size = 1e-13;

static pexp_placed step_of(const pexp_course* course, double h) {
  return (pexp_placed){h, course->t + course->direction * h};
}

/* Ends the step on `target` if it would get there. The last two steps are made equal, which is
 * cheaper than a full one and a sliver. */
static pexp_placed land_on(const pexp_controller* c, const pexp_course* course, double target,
                           pexp_placed step) {
  const double distance = fabs(target - course->t), h = step.h;
  const bool adaptive = !(c->limits.fixed > 0);
  const bool free = adaptive && free_stretch * h <= c->limits.largest && !c->stable;
  if (distance <= (free ? free_stretch : rounding_stretch) * h)
    return (pexp_placed){fabs(distance - h) < same_size * h ? h : distance, target};
  const bool halves = adaptive && distance < 2 * h && distance >= 2 * c->limits.smallest;
  return halves ? step_of(course, distance / 2) : step;
}

/* A step that nothing limits could cost far more than the run needs. So none that passes tout is
 * longer than the time integrated so far. */
pexp_placed pexp_place_step(const pexp_controller* c, const pexp_course* course) {
  const double ahead = (course->tout - course->t) * course->direction;
  const double longest = fmax(course->elapsed, c->limits.smallest);
  const bool heeds_tout = ahead > 0 && !(c->limits.fixed > 0);
  const bool stops_first =
      course->has_stop && (course->tout - course->t_stop) * course->direction >= 0;
  const bool overshoots = heeds_tout && !course->chosen && course->h > fmax(longest, ahead);
  pexp_placed step = step_of(course, overshoots ? fmax(longest, ahead) : course->h);
  const bool lands = course->land || (overshoots && ahead > longest);
  if (lands && heeds_tout && !stops_first && ahead >= c->limits.smallest)
    step = land_on(c, course, course->tout, step);
  if (course->has_stop && (step.t_end != course->tout || stops_first))
    step = land_on(c, course, course->t_stop, step);
  return step;
}

/* The parts of a fixed step are made equal. One that is nearly the whole is worth trying as that,
 * since the controller has a margin and two halves cost twice as much. */
pexp_placed pexp_place_inner_step(double t, double h, double t_end, double whole) {
  const double stretch = 1.1, distance = fabs(t_end - t), parts = ceil(distance / (stretch * h));
  if (parts <= 1) return (pexp_placed){whole > 0 ? whole : distance, t_end};
  return (pexp_placed){distance / parts, t + (t_end - t) / parts};
}
