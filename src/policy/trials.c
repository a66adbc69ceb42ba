#include "policy/trials.h"

/* Fitted to the accuracy test's problems with a constant operator or components. */
static const struct {
  long first, longest_pause; /* in steps; the pause is as long as the run so far, up to that */
  double settled;            /* the growth below which a step is limited by its error */
  double margin;             /* by which the rival's step must be longer */
  double component_margin;   /* the same between components, where it is the less careful */
  double hysteresis;         /* the default comes back at this over the margin */
} policy = {24, 100, 1.5, 2, 4, 1.5};

pexp_method_trials pexp_trials_start(const char* usual, const char* rival, bool components,
                                     long steps) {
  return (pexp_method_trials){{usual, rival}, components, .next_trial = steps + policy.first};
}

static void end_trial(pexp_method_trials* t, long steps, double* next_h, const pexp_trace* trace) {
  const double margin = t->components ? policy.component_margin : policy.margin;
  const bool wins = *next_h > t->current_h * (t->current ? policy.hysteresis / margin : margin);
  PEXP_TRACE(trace, "method trial", "%s goes on, because %s asks for h = %.3g and %s for %.3g",
             t->name[t->current ^ wins], t->name[t->current], t->current_h, t->name[!t->current],
             *next_h);
  t->current ^= wins;
  t->on_trial = false;
  t->next_trial = steps + (steps < policy.longest_pause ? steps : policy.longest_pause);
  if (!wins) *next_h = t->current_h;
}

int pexp_trials_choose(pexp_method_trials* t, long steps, double last_h, double* next_h,
                       const pexp_trace* trace) {
  if (t->on_trial) {
    end_trial(t, steps, next_h, trace);
  } else if (steps >= t->next_trial && *next_h < policy.settled * last_h) {
    PEXP_TRACE(trace, "method trial", "%s takes one step, because the step size has settled",
               t->name[!t->current]);
    t->on_trial = true;
    t->current_h = *next_h;
  }
  return t->current ^ t->on_trial;
}
