#include "policy/explicit_steps.h"

#include "method/explicit.h"

#include <math.h>

/* Fitted to the advection and wave benchmarks. */
static const struct {
  double few_unknowns;   /* up to which an exponential step costs little more */
  double least_unknowns; /* below which a stand-in comes first */
  int run;               /* the most explicit steps in a row */
  double most_calls;     /* f may be dear, so it is called at most this much more often */
  double settled;        /* the growth below which the exponential step is limited by its error */
  double margin;         /* of the stable step over the one that breaks even */
  double least_ahead;    /* exponential steps to the next landing */
  long least_pause;      /* in steps; it doubles with each run that does not pay */
} policy = {4.5, 1e4, 64, 4.5, 1.3, 1.1, 4, 8};

bool pexp_explicit_is_large(double unknowns) { return unknowns >= policy.least_unknowns; }

bool pexp_explicit_is_middling(double unknowns) {
  return unknowns > policy.few_unknowns && !pexp_explicit_is_large(unknowns);
}

/* The explicit step at which both ways cost the same. */
static double break_even(const pexp_explicit_facts* facts, double products, double h) {
  if (facts->last_cost > 0)
    return h * pexp_cost_of_stages(pexp_costs, facts->unknowns, PEXP_EXPLICIT_STAGES + 1, 0) /
           facts->last_cost;
  const double calls = facts->stages + (facts->kind == PEXP_BY_QUOTIENT ? products : 0);
  const double cost = pexp_cost_in_explicit_stages(facts->stages, products, facts->kind);
  return h * (PEXP_EXPLICIT_STAGES - 1) / fmin(cost, policy.most_calls * calls);
}

static bool begin_run(pexp_explicit_policy* state, const pexp_explicit_facts* facts, double* next_h,
                      const pexp_trace* trace) {
  const bool may_replace =
      facts->last_cost > 0 || (facts->stages && pexp_explicit_is_large(facts->unknowns));
  if (!may_replace || state->step + 1 != facts->steps || facts->steps < state->resume ||
      *next_h >= policy.settled * facts->last_h || facts->distance <= policy.least_ahead * *next_h)
    return false;
  const double products = (double)(facts->products - state->products);
  const double least = fmax(facts->least_h, break_even(facts, products, *next_h));
  const double stable = PEXP_EXPLICIT_REACH / facts->radius;
  /* A stand-in's steps may grow at any time, while these would stay at their limit. */
  const bool pays =
      facts->steady_h > policy.margin * least &&
      stable > policy.margin * (facts->last_cost > 0 ? fmax(least, 2 * *next_h) : least);
  PEXP_TRACE(trace, "explicit steps",
             "%s, because they are stable up to h = %.3g and pay from %.3g",
             pays ? "begin" : "none", fmin(stable, facts->steady_h), least);
  if (!pays && facts->last_cost > 0) state->resume = facts->steps + policy.least_pause;
  if (!pays) return false;
  state->left = policy.run;
  state->most_h = facts->last_cost > 0 ? stable / 2 : INFINITY;
  state->least_h = least;
  state->steady_h = facts->steady_h;
  state->exponential_h = *next_h;
  *next_h = fmin(stable, *next_h);
  return true;
}

static bool end_run(pexp_explicit_policy* state, long steps, bool paid, const char* reason,
                    double* next_h, const pexp_trace* trace) {
  state->left = 0;
  state->pause = paid ? 0 : 2 * state->pause + policy.least_pause;
  state->resume = steps + state->pause;
  if (isinf(state->most_h)) *next_h = state->exponential_h; /* a stand-in's are much like these */
  PEXP_TRACE(trace, "explicit steps", "end, because %s", reason);
  return false;
}

bool pexp_explicit_persists(pexp_explicit_policy* state, long steps, bool recoverable_failure,
                            double* next_h, const pexp_trace* trace) {
  if (!recoverable_failure && *next_h > state->most_h)
    return end_run(state, steps, true, "they near their limit of stability", next_h, trace);
  if (!recoverable_failure && *next_h >= state->least_h) return true;
  return end_run(state, steps, false,
                 recoverable_failure ? "one of them failed" : "they have become too short to pay",
                 next_h, trace);
}

bool pexp_explicit_choose(pexp_explicit_policy* state, const pexp_explicit_facts* facts,
                          double* next_h, const pexp_trace* trace) {
  const bool is_explicit =
      !state->left    ? begin_run(state, facts, next_h, trace)
      : --state->left ? pexp_explicit_persists(state, facts->steps, false, next_h, trace)
                      : end_run(state, facts->steps, true,
                                "the exponential step is to be measured again", next_h, trace);
  /* Step control holds a decaying mode at its limit. One that oscillates grows too slowly to be
   * noticed, until it is far above the tolerance. */
  if (is_explicit) *next_h = fmin(*next_h, state->steady_h);
  state->step = facts->steps;
  state->products = facts->products;
  return is_explicit;
}
