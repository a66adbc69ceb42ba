/* The defect of a path y(t) is d = f(t, y) - y', and the error is its integral under exp((T - t)
 * J).
 *
 * The parabola takes y and y' from its three points with the same Lagrange weights l_i:
 *
 *   d = f(t, sum of l_i y_i) - sum of l_i y'_i.
 *
 * Where f is linear, that is the sum of l_i d_i however far the parabola is from the path, and at
 * any stiffness. So it shows just what the three points have missed of f. */
#include "method/arc.h"

#include "method/damping.h"

#include <math.h>

static int borrow(pexp_arc* arc, int i) {
  pexp_env* const env = arc->stepper->env;
  if (!arc->own_y[i]) PEXP_TRY(pexp_take(env, 1, &arc->own_y[i]));
  return arc->own_slope[i] ? 0 : pexp_take(env, 1, &arc->own_slope[i]);
}

static int take_end(pexp_arc* arc, int i) {
  arc->place[i] = i ? 1 : 0;
  arc->y[i] = i ? arc->path.y_end : arc->path.y;
  return pexp_stepper_whole_slope(arc->stepper, i > 0, &arc->own_slope[i], &arc->slope[i]);
}

static int take_point(pexp_arc* arc, int i, double place) {
  PEXP_TRY(borrow(arc, i));
  arc->place[i] = place;
  arc->y[i] = arc->own_y[i];
  arc->slope[i] = arc->own_slope[i];
  return pexp_dense_point(arc->stepper, &arc->path, arc->anchor, place, arc->y[i], arc->slope[i]);
}

int pexp_arc_open(pexp_arc* arc, pexp_stepper* s, const pexp_attempt* path, pexp_anchor* anchor) {
  *arc = (pexp_arc){.stepper = s, .path = *path, .anchor = anchor};
  return take_end(arc, 0);
}

void pexp_arc_close(pexp_arc* arc) {
  pexp_give(arc->stepper->env, 3, arc->own_y);
  pexp_give(arc->stepper->env, 3, arc->own_slope);
  pexp_anchor_lift(arc->anchor, arc->stepper);
}

int pexp_arc_through_stages(pexp_arc* arc) {
  const pexp_stepper* const s = arc->stepper;
  if (!s->middle[0]) PEXP_TRY(take_point(arc, 1, 0.5));
  if (s->middle[0]) {
    arc->place[1] = arc->path.scheme->c[arc->path.scheme->middle];
    arc->y[1] = s->middle[0];
    arc->slope[1] = s->middle[1];
  }
  return take_end(arc, 2);
}

int pexp_arc_extend(pexp_arc* arc, double end) {
  PEXP_TRY(take_point(arc, 1, (arc->place[0] + end) / 2));
  return end == 1 && !arc->path.euler ? take_end(arc, 2) : take_point(arc, 2, end);
}

void pexp_arc_advance(pexp_arc* arc) {
  pexp_vec_swap(&arc->own_y[0], &arc->own_y[2]);
  pexp_vec_swap(&arc->own_slope[0], &arc->own_slope[2]);
  arc->place[0] = arc->place[2];
  arc->y[0] = arc->y[2];
  arc->slope[0] = arc->slope[2];
}

int pexp_arc_restart(pexp_arc* arc, double place) {
  return place == 0 ? take_end(arc, 0) : take_point(arc, 0, place);
}

int pexp_arc_shape(pexp_arc* arc, pexp_shape* shape) {
  pexp_env* const env = arc->stepper->env;
  const double c = (arc->place[1] - arc->place[0]) / (arc->place[2] - arc->place[0]);
  const double to_middle = 1 / (4 * c * (1 - c));
  const pexp_combination move = {2, {1, -1}, {arc->y[2], arc->y[0]}};
  const pexp_combination bend = {3, {1, c - 1, -c}, {arc->y[1], arc->y[0], arc->y[2]}};
  const pexp_combination late = {2, {1, -1}, {arc->y[2], arc->y[1]}};
  N_Vector work = NULL;
  PEXP_TRY(pexp_take(env, 1, &work));
  shape->late_move = pexp_sum_largest(env->kernel, &late, env->weights, work);
  shape->move = pexp_sum_largest(env->kernel, &move, env->weights, work);
  shape->bend = pexp_sum_largest(env->kernel, &bend, env->weights, work) * to_middle;
  pexp_give(env, 1, &work);
  return 0;
}

int pexp_arc_whole_move(pexp_arc* arc, double* move) {
  pexp_env* const env = arc->stepper->env;
  const pexp_combination increment = {2, {1, -1}, {arc->path.y_end, arc->path.y}};
  N_Vector work = NULL;
  PEXP_TRY(pexp_take(env, 1, &work));
  *move = pexp_sum_norm(env->kernel, &increment, env->weights, work) / env->unit;
  pexp_give(env, 1, &work);
  return 0;
}

/* work holds the state, and then the room for f. */
static int defect_on_parabola(pexp_arc* arc, double place, const N_Vector* work, double* size) {
  const pexp_env* const env = arc->stepper->env;
  double l[3];
  pexp_combination defect = {0};
  pexp_lagrange_at(arc->place, 3, place, l);
  pexp_vec_combine(env->kernel, 3, l, arc->y, work[0]);
  const int flag = pexp_problem_probe(arc->stepper->problem, pexp_time_at(&arc->path, place),
                                      work[0], work + 1, &defect);
  if (flag) return flag < 0 ? flag : 0;
  for (int i = 0; i < 3; i++) pexp_include(&defect, -l[i], arc->slope[i]);
  *size = pexp_sum_norm(env->kernel, &defect, env->weights, work[0]) / env->unit;
  return 0;
}

int pexp_arc_defect(pexp_arc* arc, double place, double* size) {
  N_Vector work[1 + PEXP_PROBE_ROOM];
  *size = NAN;
  PEXP_TRY(pexp_take(arc->stepper->env, 1 + PEXP_PROBE_ROOM, work));
  const int flag = defect_on_parabola(arc, place, work, size);
  pexp_give(arc->stepper->env, 1 + PEXP_PROBE_ROOM, work);
  return flag;
}

/* `slope` becomes the defect. */
static int subtract_from_f(pexp_stepper* s, double t, N_Vector y, N_Vector slope) {
  N_Vector room[PEXP_PROBE_ROOM];
  pexp_combination defect = {1, {-1}, {slope}};
  PEXP_TRY(pexp_take(s->env, PEXP_PROBE_ROOM, room));
  const int flag = pexp_problem_probe(s->problem, t, y, room, &defect);
  if (!flag) pexp_vec_combine(s->env->kernel, defect.count, defect.c, defect.x, slope);
  pexp_give(s->env, PEXP_PROBE_ROOM, room);
  return flag;
}

int pexp_path_error(pexp_stepper* s, const pexp_attempt* path, pexp_anchor* anchor, double place,
                    double duration, double enough, double* error) {
  N_Vector point[2];
  *error = NAN;
  PEXP_TRY(pexp_take(s->env, 2, point));
  int flag = pexp_dense_point(s, path, anchor, place, point[0], point[1]);
  const int refusal = flag ? 0 : subtract_from_f(s, pexp_time_at(path, place), point[0], point[1]);
  pexp_give(s->env, 1, point);
  if (!flag && !refusal) flag = pexp_damped_size(s, path, point[1], duration, enough, error);
  pexp_give(s->env, 2, point);
  return refusal < 0 ? refusal : flag;
}
