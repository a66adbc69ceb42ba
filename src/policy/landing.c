#include "policy/landing.h"

#include <math.h>

/* Fitted to the families of the random models that have jumps and kinks. */
static const struct {
  double surprise;  /* the error at a first failure that no smooth f is likely to give */
  int most_aimed;   /* attempts in one step */
  double margin;    /* of the bound over the last step's defect */
  double harmless;  /* the error that a defect may add, in the whole step and in the crossing */
  double onset;     /* the multiple of the bound at which a switch has fully begun */
  double sharp;     /* the width of a bracket, by the failed step, that shows a switch */
  double shortfall; /* of a second aim at one switch, which the Euler path has put too late */
} policy = {30, 8, 4, 0.2, 4, 0.05, 0.9};

bool pexp_landing_is_due(const pexp_landing* state, double error, int fails) {
  return state->aimed < policy.most_aimed && (error > policy.surprise || fails > 1 || state->aimed);
}

/* A smooth defect grows with the first or the second power of the time. */
double pexp_landing_bound(const pexp_landing* state, double tau, double h) {
  const double x = state->remainder_time > 0 ? tau / state->remainder_time : 0;
  return policy.margin * state->remainder * fmax(x, x * x) + policy.harmless / h;
}

bool pexp_landing_is_narrow(pexp_bracket b) {
  return (b.after - b.before) * b.defect <= policy.harmless;
}

double pexp_landing_onset(double bound) { return policy.onset * bound; }

double pexp_landing_aim(pexp_landing* state, pexp_bracket b, double failed_h, double controller_h,
                        const pexp_trace* trace) {
  const double width = b.after - b.before;
  const bool crosses = b.before <= width,
             again = b.before >= policy.shortfall * failed_h && state->aimed;
  const double h =
      fmin(crosses ? b.after : b.before, again || crosses ? policy.shortfall * failed_h : failed_h);
  if (crosses && state->resumed) {
    PEXP_TRACE(trace, "landing", "none, because the last one has not passed the switch");
    return 0;
  }
  if (h < controller_h && width > policy.sharp * failed_h) {
    PEXP_TRACE(trace, "landing", "none, because the defect rises gradually");
    return 0;
  }
  state->resume = fmax(state->resume, failed_h);
  state->crossing = crosses ? 0 : again ? 2 * (failed_h - h) : width;
  state->target = h;
  state->aimed++;
  PEXP_TRACE(trace, "landing", "h = %.9g, because f switches between %.9g and %.9g from here", h,
             b.before, b.after);
  return h;
}

double pexp_landing_follow(pexp_landing* state, double h, double controller_h, double time_scale,
                           const pexp_trace* trace) {
  const bool arrived = state->target > 0 && fabs(h - state->target) <= policy.sharp * state->target;
  const double crossing = state->crossing, resume = state->resume;
  state->aimed = 0;
  state->resumed = false;
  state->target = arrived ? crossing : 0;
  state->crossing = 0;
  if (arrived && crossing > 0) return crossing;
  state->resume = 0;
  if (!arrived || !(fmin(resume, time_scale) > controller_h)) return controller_h;
  state->resumed = true;
  PEXP_TRACE(trace, "landing", "h = %.3g, because the switch is behind", fmin(resume, time_scale));
  return fmin(resume, time_scale);
}
