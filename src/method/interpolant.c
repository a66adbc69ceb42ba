/* A lone value within an exponential step costs a few phi products. Where values are many, one run
 * of those products gives the solution at the Chebyshev points of a window, which shrinks until
 * their polynomial is as good as the step. It is evaluated in barycentric form (Berrut and
 * Trefethen, 2004):
 *
 *   y(x) = sum of w_i y_i / (x - x_i)  over  sum of w_i / (x - x_i). */
#include "method/interpolant.h"

#include "method/polynomial.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { DEGREE = PEXP_WINDOW_NODES - 1 };

/* x_i = (1 - cos(i pi / 6)) / 2, and w_i. */
static const double node_place[PEXP_WINDOW_NODES] = {0,    0.06698729810778067, 0.25, 0.5,
                                                     0.75, 0.9330127018922193,  1};
static const double node_weight[PEXP_WINDOW_NODES] = {0.5, -1, 1, -1, 1, -1, 0.5};

/* The error that a window may have: in tolerance units after an adaptive step, and after a fixed
 * one by the products' tolerance or by the solution; never below some roundings of the solution. */
static const struct {
  double adaptive, by_products, by_solution, roundings;
} allowance = {0.1, 30, 1e-11, 20};

/* The width of windows is controlled like a step of order DEGREE. */
static const struct {
  double safety, least_factor, most_factor;
  double stretch;       /* to reach the end of the step */
  double recovery;      /* at each output, so that a window is tried again after one has failed */
  double roundings;     /* the least width, in those of t */
  double least;         /* and as a fraction of the step */
  double outputs_worth; /* the values that cost as much as a window */
} width_control = {0.8, 0.1, 4, 1.2, 1.02, 1e3, 1e-30, 4};

int pexp_interpolant_create(pexp_interpolant* u, pexp_stepper* stepper) {
  u->stepper = stepper;
  u->anchor.increment = calloc((size_t)stepper->problem->room, sizeof(N_Vector));
  return u->anchor.increment ? 0 : pexp_no_memory(stepper->env);
}

void pexp_interpolant_free(pexp_interpolant* u) { free(u->anchor.increment); }

void pexp_interpolant_close(pexp_interpolant* u) {
  if (!u->valid) return;
  pexp_anchor_lift(&u->anchor, u->stepper);
  pexp_give(u->stepper->env, PEXP_WINDOW_NODES, u->window.node);
  pexp_give(u->stepper->env, 1, &u->shift);
  u->window.from = u->window.to = 0;
  u->valid = u->spans = false;
}

void pexp_interpolant_sharpen(pexp_interpolant* u, double size) {
  u->allowed = fmax(allowance.by_products * u->step.phi_tol, allowance.by_solution * size);
}

void pexp_interpolant_open(pexp_interpolant* u, const pexp_attempt* step, double size) {
  pexp_interpolant_close(u);
  u->step = *step;
  u->allowed = allowance.adaptive;
  if (!step->estimate) pexp_interpolant_sharpen(u, size);
  u->valid = true;
}

int pexp_interpolant_join(pexp_interpolant* u) {
  const pexp_attempt* const a = &u->step;
  pexp_env* const env = u->stepper->env;
  if (!u->valid) return 0;
  if (!u->shift) PEXP_TRY(pexp_take(env, 1, &u->shift));
  if (u->spans)
    pexp_vec_sum(env->kernel, 1, u->window.node[0], 1, u->window.node[DEGREE], u->shift);
  else if (a->scheme)
    pexp_stepper_gather(u->stepper, PEXP_SOLUTION, a->y, u->shift);
  else
    pexp_polynomial_dense(u->stepper, a, 1, 0, u->shift);
  pexp_vec_sum(env->kernel, -1, u->shift, 1, a->y_end, u->shift);
  return 0;
}

/* The fuzz is that of SUNDIALS' GetDky. */
bool pexp_interpolant_covers(const pexp_interpolant* u, double t) {
  const pexp_attempt* const a = &u->step;
  const double roundings = 100, fuzz = roundings * DBL_EPSILON * (fabs(a->t_end) + fabs(a->h));
  return u->valid && t >= fmin(a->t, a->t_end) - fuzz && t <= fmax(a->t, a->t_end) + fuzz;
}

static double place_of(const pexp_attempt* a, double t) {
  return fmin(1, fmax(0, (t - a->t) / (a->t_end - a->t)));
}

static double time_of(const pexp_attempt* a, double place) {
  return place == 1 ? a->t_end : a->t + place * (a->t_end - a->t);
}

/* --- Windows --- */

/* So an entry that does not move stays what it is, to the last bit. */
static void subtract_first(const pexp_env* env, const pexp_window* w) {
  for (int i = 1; i <= DEGREE; i++)
    pexp_vec_sum(env->kernel, 1, w->node[i], -1, w->node[0], w->node[i]);
}

/* The size of the window's Chebyshev coefficient number DEGREE - below. */
static double coefficient_size(const pexp_interpolant* u, int below, N_Vector work) {
  double c[PEXP_WINDOW_NODES];
  for (int i = 0; i <= DEGREE; i++)
    c[i] = node_weight[i] / DEGREE * (below ? 2 * (1 - 2 * node_place[i]) : 1);
  pexp_vec_combine(u->stepper->env->kernel, DEGREE, c + 1, u->window.node + 1, work);
  return pexp_size(u->stepper->env, work);
}

/* The next coefficient over what is allowed. It is extrapolated from the last two, either of which
 * may be small by chance. */
static int window_error(pexp_interpolant* u, double* error) {
  const double least_decay = 0.1, least_double_decay = 1e-3;
  pexp_env* const env = u->stepper->env;
  N_Vector work = NULL;
  PEXP_TRY(pexp_take(env, 1, &work));
  const double last = coefficient_size(u, 0, work), before = coefficient_size(u, 1, work);
  pexp_give(env, 1, &work);
  const double next =
      fmax(last * fmin(1, fmax(least_decay, 2 * last / before)), least_double_decay * before);
  const double rounding = DBL_MIN / DBL_EPSILON + allowance.roundings * DBL_EPSILON *
                                                      (pexp_size(env, u->window.node[0]) +
                                                       pexp_size(env, u->window.node[DEGREE]));
  *error = next / fmax(u->allowed, rounding);
  if (isfinite(*error)) return 0;
  return pexp_fail(&env->message, ARK_INTERP_FAIL, "the dense output is NaN or Inf");
}

static int fill_window(pexp_interpolant* u, double from, double to, double* error) {
  double place[PEXP_WINDOW_NODES];
  for (int i = 0; i <= DEGREE; i++)
    place[i] = i == DEGREE ? to : from + node_place[i] * (to - from);
  if (!u->window.node[0]) PEXP_TRY(pexp_take(u->stepper->env, PEXP_WINDOW_NODES, u->window.node));
  PEXP_TRY(pexp_dense_values(u->stepper, &u->step, &u->anchor, PEXP_WINDOW_NODES, place,
                             u->window.node));
  subtract_first(u->stepper->env, &u->window);
  return window_error(u, error);
}

/* Builds a window from `from` on, unless it would have to be narrower than `narrowest`. */
static int build_window(pexp_interpolant* u, double from, double narrowest) {
  const double h = fabs(u->step.h);
  const double resolution =
      width_control.roundings * DBL_EPSILON * fmax(from, fabs(time_of(&u->step, from)) / h);
  u->window.from = u->window.to = 0;
  if (u->width == 0) u->width = h;
  while (u->width / h >= narrowest) {
    const double width = fmax(u->width / h, resolution);
    const double to = from + width_control.stretch * width >= 1 ? 1 : from + width;
    double error = 0;
    PEXP_TRY(fill_window(u, from, to, &error));
    const double wanted = width_control.safety * pow(error + DBL_MIN, -1.0 / DEGREE);
    const double factor = fmin(width_control.most_factor, fmax(width_control.least_factor, wanted));
    /* A window that the end of the step cut short says little about the next. */
    u->width = fmax(factor * (to - from) * h, to == 1 && error <= 1 ? u->width : 0);
    if (error > 1 && width > resolution && width > width_control.least) continue;
    u->window.from = from;
    u->window.to = to;
    break;
  }
  return 0;
}

static bool in_window(const pexp_window* w, double place) {
  return w->from < w->to && place >= w->from && place <= w->to;
}

static void evaluate_window(const pexp_env* env, const pexp_window* w, double place, N_Vector y) {
  const double x = (place - w->from) / (w->to - w->from), at_node = 1e-200;
  double c[PEXP_WINDOW_NODES], sum = 0;
  for (int i = 0; i <= DEGREE; i++)
    sum += c[i] =
        node_weight[i] / (fabs(x - node_place[i]) < at_node ? at_node : x - node_place[i]);
  for (int i = 0; i <= DEGREE; i++) c[i] = i ? c[i] / sum : 1;
  pexp_vec_combine(env->kernel, PEXP_WINDOW_NODES, c, w->node, y);
}

int pexp_interpolant_window(pexp_interpolant* u, double t, double* from, double* to) {
  const pexp_window* const w = &u->window;
  const pexp_attempt* const a = &u->step;
  const double place = w->from < w->to && t == time_of(a, w->to) ? w->to : place_of(a, t);
  if (a->scheme && (!in_window(w, place) || place == w->to))
    PEXP_TRY(-abs(build_window(u, place, 0)));
  *from = time_of(a, a->scheme ? w->from : 0);
  *to = time_of(a, a->scheme ? w->to : 1);
  return 0;
}

/* --- One window over several steps --- */

int pexp_interpolant_fill_nodes(pexp_interpolant* u, double t, double t_end, const N_Vector* node) {
  const pexp_attempt* const a = &u->step;
  double place[PEXP_WINDOW_NODES];
  int first = 1, count = 0;
  for (int i = 1; i < DEGREE; i++) {
    const double at = t + node_place[i] * (t_end - t);
    if ((at - a->t) * a->h <= 0) first = i + 1;
    if (i >= first && (at - a->t_end) * a->h <= 0) place[count++] = place_of(a, at);
  }
  if (a->t_end == t_end) pexp_copy(u->stepper->env, a->y_end, node[DEGREE]);
  for (int i = 0; i < count && !a->scheme; i++)
    pexp_polynomial_dense(u->stepper, a, place[i], 0, node[first + i]);
  if (!count || !a->scheme) return 0;
  return -abs(pexp_dense_values(u->stepper, a, &u->anchor, count, place, node + first));
}

void pexp_interpolant_span(pexp_interpolant* u, const pexp_attempt* whole, N_Vector* node,
                           bool linear) {
  pexp_interpolant_open(u, whole, 0);
  u->spans = true;
  u->window.to = 1;
  for (int i = 0; i <= DEGREE; i++) {
    if (linear)
      pexp_vec_sum(u->stepper->env->kernel, 1 - node_place[i], whole->y, node_place[i],
                   whole->y_end, node[i]);
    pexp_vec_swap(&u->window.node[i], &node[i]);
  }
  subtract_first(u->stepper->env, &u->window);
}

/* By derivative d of each node's Lagrange polynomial. */
static void differentiate_window(const pexp_interpolant* u, double place, int d, N_Vector out) {
  double c[PEXP_WINDOW_NODES] = {0}, power[PEXP_WINDOW_NODES], monomial[PEXP_WINDOW_NODES];
  pexp_monomials(place, d, DEGREE, monomial);
  for (int i = 0; i <= DEGREE; i++) {
    pexp_lagrange(node_place, PEXP_WINDOW_NODES, i, 0, power);
    for (int n = 0; n <= DEGREE; n++) c[i] += power[n] * monomial[n] * pow(u->step.h, -d);
  }
  pexp_vec_combine(u->stepper->env->kernel, DEGREE, c + 1, u->window.node + 1, out);
}

/* --- Values --- */

/* A mode that grows, and that the solution does not hold, magnifies the rounding of a product. The
 * step's own products were checked by its estimate, and these by nothing but a bound: the slope
 * between the ends is hardly larger than at them, and than the forcing that the stages found. */
static int check_value(const pexp_interpolant* u, N_Vector y) {
  const double margin = 100;
  const pexp_attempt* const a = &u->step;
  pexp_stepper* const s = u->stepper;
  N_Vector work = NULL;
  PEXP_TRY(pexp_take(s->env, 1, &work));
  const double move = pexp_sum_norm(s->env->kernel, &(pexp_combination){2, {1, -1}, {y, a->y}},
                                    s->env->weights, work) /
                      s->env->unit;
  double bound = 1 + fabs(a->h) * (pexp_stepper_slope_size(s) + s->largest_column);
  pexp_give(s->env, 1, &work);
  if (move > margin * bound) bound += pexp_size(s->env, a->y) + pexp_size(s->env, a->y_end);
  if (move <= margin * bound) return 0;
  return pexp_fail(&s->env->message, ARK_INTERP_FAIL,
                   "the dense output is not finite, or far from both ends of the step");
}

static int exponential_value(pexp_interpolant* u, double t, N_Vector y) {
  const double place = place_of(&u->step, t), spacing = (t - u->last_output) / u->step.h;
  const double worthwhile = width_control.outputs_worth * spacing;
  if (!in_window(&u->window, place) && u->has_output && spacing > 0 && place + worthwhile <= 1) {
    u->width *= width_control.recovery;
    PEXP_TRY(build_window(u, place, worthwhile));
  }
  u->last_output = t;
  u->has_output = true;
  if (!in_window(&u->window, place))
    return pexp_dense_values(u->stepper, &u->step, &u->anchor, 1, &place, &y);
  evaluate_window(u->stepper->env, &u->window, place, y);
  return 0;
}

int pexp_interpolant_value(pexp_interpolant* u, double t, N_Vector y) {
  if (t == u->step.t_end) {
    pexp_copy(u->stepper->env, u->step.y_end, y);
    return 0;
  }
  if (u->step.scheme) {
    const int flag = exponential_value(u, t, y);
    PEXP_TRY(flag > 0 ? ARK_INTERP_FAIL : flag);
    PEXP_TRY(check_value(u, y));
  } else if (u->spans)
    evaluate_window(u->stepper->env, &u->window, place_of(&u->step, t), y);
  else
    pexp_polynomial_dense(u->stepper, &u->step, place_of(&u->step, t), 0, y);
  if (u->shift) pexp_vec_sum(u->stepper->env->kernel, 1, y, place_of(&u->step, t), u->shift, y);
  return pexp_signs_impose(u->stepper->problem, y);
}

int pexp_interpolant_derivative(pexp_interpolant* u, double t, int d, N_Vector out) {
  const double place = place_of(&u->step, t);
  if (u->step.scheme)
    PEXP_TRY(-abs(pexp_dense_derivative(u->stepper, &u->step, place, d, out)));
  else if (u->spans)
    differentiate_window(u, place, d, out);
  else
    pexp_polynomial_dense(u->stepper, &u->step, place, d, out);
  if (u->shift && d == 1)
    pexp_vec_sum(u->stepper->env->kernel, 1, out, 1 / u->step.h, u->shift, out);
  return 0;
}
