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

/* Fitted to the fixed-step programs of test/swap, so that smooth ones take whole steps. */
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

/* A solution that slides along a jump of f has no error control at an entry that is 0. A fixed step
 * chatters there, and so may these. */
static const struct {
  long patience;   /* inner steps between two raises of the absolute tolerance */
  double hopeless; /* the steps to come that call for one */
  double raise;
  double fading;   /* of the slack, in each fixed step */
  double most;     /* the absolute tolerance, by the largest entry */
  long most_steps; /* in a fixed step */
} stall = {.patience = 100,
           .hopeless = 300,
           .raise = 30,
           .fading = 0.97,
           .most = 1e-2,
           .most_steps = 20000};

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
    absolute = fmin(absolute, loose.relative * (largest > 0 ? largest : state->largest));
  if (state->slack > 0)
    absolute = fmin(state->slack * fmax(absolute, loose.absolute),
                    fmax(stall.most * largest, state->slack * loose.absolute));
  return (pexp_guard_tolerances){loose.relative, fmax(absolute, DBL_MIN / DBL_EPSILON)};
}

double pexp_guard_loose_factor(double size) { return fmin(1, 1 / (loose.relative * size)); }

/* The slope of a single unknown does not change at an inflection, where its higher derivatives are
 * as large as ever. So what has been seen fades only as it does in a power of t: s' = -s^2. */
static double turn_of(const pexp_guard* state, const pexp_guard_facts* f) {
  const double seen = f->move > 0 ? 2 * f->bend / (f->move * f->part) : 0;
  return fmin(1, fmax(seen, state->turn / (1 + state->turn * f->part)));
}

/* m s^(k-1) / k! */
static double taylor_term(const pexp_guard_facts* f, double turn, int k) {
  double term = f->move / f->part;
  for (int i = 2; i <= k; i++) term *= turn / i;
  return term;
}

double pexp_guard_allowance(const pexp_guard* state, const pexp_guard_facts* f) {
  const double digit = 0.1;
  const int order = f->order > PEXP_LEAST_GUARDED_ORDER ? f->order : PEXP_LEAST_GUARDED_ORDER;
  const double noise = close.by_move * pow(digit, fmax(0, order - 4)) * f->move / f->part;
  return fmax(close.margin * taylor_term(f, turn_of(state, f), order),
              fmax(noise, close.by_size * magnitude_of(state, f->size)));
}

void pexp_guard_note(pexp_guard* state, const pexp_guard_facts* f) {
  state->turn = turn_of(state, f);
  state->fastest = fmax(state->fastest, f->move / f->part);
  state->fineness = f->size > 0 ? taylor_term(f, state->turn, f->order + 1) / f->size : 0;
}

double pexp_guard_product_accuracy(const pexp_guard* state) {
  return fmin(close.coarsest, fmax(close.finest, close.product_part * state->fineness));
}

bool pexp_guard_persists(pexp_guard* state, long taken, double left, const pexp_trace* trace) {
  if (!taken) state->slack = state->slack * stall.fading > 1 ? state->slack * stall.fading : 0;
  if (!taken || taken % stall.patience || !(left > stall.hopeless)) return taken < stall.most_steps;
  state->slack = stall.raise * fmax(1, state->slack);
  PEXP_TRACE(trace, "fixed step",
             "the absolute tolerance is raised %.3g times, because %.3g more steps would be needed",
             state->slack, left);
  return taken < stall.most_steps;
}
