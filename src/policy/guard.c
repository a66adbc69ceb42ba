/* A solution that moves by m in a fixed step, while its slope changes by the part s, has
 * derivatives H^k u^(k) of about m s^(k-1). A method of order q then errs by m s^q / (q + 1)! in
 * the step, and an embedded estimate is m s^(q-1) / q!. A mode that grows from rounding passes that
 * long before it shows in m or s. */
#include "policy/guard.h"

#include <float.h>
#include <math.h>

/* The loose test has ARKODE's default tolerances. The absolute one is kept between two parts of the
 * largest entry: above its rounding, and below its own tolerance. */
static const struct {
  double relative, absolute, least_absolute;
} loose = {.relative = 1e-4, .absolute = 1e-9, .least_absolute = 1e-12};

/* Fitted to test/contract/test_fixed_steps.c, so that smooth models take whole steps. */
static const struct {
  double margin;       /* on the estimate, for higher derivatives that are larger than foreseen */
  double by_move;      /* the least allowance at order 4: above the noise of single precision */
  double by_size;      /* and where the solution rests */
  double product_part; /* of the method's error, that a product may have */
  double finest, coarsest; /* of a product, by the state */
} close = {.margin = 24,
           .by_move = 1e-6,
           .by_size = 1e-11,
           .product_part = 0.1,
           .finest = 1e-14,
           .coarsest = 1e-8};

/* Where the solution slides along a jump of f, every step errs in proportion to its length, and the
 * program's own chatters. After many short steps, so may ours: one whose estimate is in that
 * proportion passes, and the next is longer. With any other cause of error the proportion is lost
 * at once. */
static const struct {
  long patience;      /* the inner steps, taken and to come, that call for this */
  double least, most; /* of an estimate, by the one foreseen */
  double error;       /* that the controller is told of such a step */
  int memory;         /* in steps */
  long most_steps;    /* in a fixed step */
} sliding = {
    .patience = 16, .least = 0.01, .most = 6, .error = 0.02, .memory = 30, .most_steps = 20000};

/* Entries that never move, such as the fill value of masked cells, tell nothing of the others. */
static double magnitude_of(const pexp_guard* state, double size) {
  const double most_over_move = 1e6;
  return fmin(size, most_over_move * state->fastest);
}

pexp_guard_tolerances pexp_guard_loose(const pexp_guard* state, pexp_guard_tolerances given) {
  const double largest = magnitude_of(state, state->largest);
  const bool has_scale = given.relative > 0 && given.absolute > 0;
  double absolute = has_scale ? loose.relative * given.absolute / given.relative : loose.absolute;
  absolute = fmax(absolute, loose.least_absolute * largest);
  if (state->largest > 0)
    absolute = fmin(absolute, loose.relative *
                                  (largest > 0 ? fmax(largest, state->fastest) : state->largest));
  return (pexp_guard_tolerances){loose.relative, fmax(absolute, DBL_MIN / DBL_EPSILON)};
}

double pexp_guard_loose_factor(double size) { return fmin(1, 1 / (loose.relative * size)); }

/* The slope of a single unknown does not change at an inflection, where its higher derivatives are
 * as large as ever. So what has been seen fades only as it does in a power of t: s' = -s^2. */
static double turn_of(const pexp_guard* state, const pexp_guard_facts* f) {
  const double bend = f->bend - 4 * DBL_EPSILON * f->size;
  const double seen = f->move > 0 && bend > 0 ? 2 * bend / (f->move * f->part) : 0;
  return fmin(1, fmax(seen, state->turn / (1 + state->turn * f->part)));
}

/* m s^(k-1) / k! */
static double taylor_term(const pexp_guard_facts* f, double turn, int k) {
  double term = f->move / f->part;
  for (int i = 2; i <= k; i++) term *= turn / i;
  return term;
}

/* The tables of order 5 and above were optimised, and err a digit or two less than that. */
static double allowance_of(const pexp_guard* state, const pexp_guard_facts* f) {
  const double digit = 0.1;
  const int order = f->order > PEXP_LEAST_GUARDED_ORDER ? f->order : PEXP_LEAST_GUARDED_ORDER;
  const double noise = close.by_move * pow(digit, fmax(0, order - 4)) * f->move / f->part;
  const double margin = close.margin * pow(digit, fmin(2, fmax(0, order - 4)));
  return fmax(margin * taylor_term(f, turn_of(state, f), order),
              fmax(noise, close.by_size * magnitude_of(state, f->size)));
}

static double tested_error(const pexp_guard* state, const pexp_guard_facts* f) {
  return f->estimate > 0 ? fmax(f->loose, f->estimate / allowance_of(state, f)) : f->loose;
}

static bool is_jump(const pexp_guard* state, const pexp_guard_facts* f) {
  const double foreseen = state->jump * f->part;
  return f->estimate > sliding.least * foreseen && f->estimate < sliding.most * foreseen;
}

double pexp_guard_error(const pexp_guard* state, const pexp_guard_facts* f) {
  const double error = tested_error(state, f);
  return is_jump(state, f) && isfinite(error) ? fmin(error, sliding.error) : error;
}

void pexp_guard_note(pexp_guard* state, const pexp_guard_facts* f) {
  const bool passes = tested_error(state, f) <= 1;
  if (passes) state->roughest = fmax(state->roughest, f->estimate / f->part);
  state->calm = passes ? state->calm + 1 : 0;
  if (state->calm > sliding.memory) state->jump = 0;
  state->turn = turn_of(state, f);
  state->fastest = fmax(state->fastest, f->move / f->part);
  state->fineness = f->size > 0 ? taylor_term(f, state->turn, f->order + 1) / f->size : 0;
}

double pexp_guard_product_accuracy(const pexp_guard* state) {
  return fmin(close.coarsest, fmax(close.finest, close.product_part * state->fineness));
}

bool pexp_guard_persists(pexp_guard* state, long taken, double left, const pexp_trace* trace) {
  if (taken % sliding.patience) return true;
  if (taken && left > (double)sliding.patience) {
    state->jump = state->roughest;
    state->calm = 0;
    PEXP_TRACE(trace, "fixed step", "a jump of f may pass, because %.3g more steps would be needed",
               left);
  }
  state->roughest = 0;
  return taken < sliding.most_steps;
}
