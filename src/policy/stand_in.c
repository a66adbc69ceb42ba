#include "policy/stand_in.h"

#include <math.h>

/* Fitted to the stiff set, the graded mesh and the finite elements. */
static const struct {
  double least_work; /* in ns, before which a run is not worth a trial */
  double curved,
      least_error; /* D over f, and the estimate, below which a step is as good as exact */
  double margin;   /* by which the other kind must promise to be cheaper */
  double growing;  /* the growth from which a step is not yet limited by its error */
  int least_trial, most_trial; /* in steps */
  double patience; /* the work between trials that promise nothing, in steps of the other kind */
  double linear;   /* nonlinearity over error, below which the error is the stand-in's own */
  long least_pause;
} policy = {4e4, 1e-7, 1e-6, 1.3, 1.5, 2, 8, 40, 0.1, 4};

static const char* name_of(bool stands_in) { return stands_in ? "Rosenbrock" : "exponential"; }

/* A linear problem is solved exactly, at any step size. */
bool pexp_stand_in_is_wanted(const pexp_stand_in_policy* state, const pexp_stand_in_facts* f) {
  if (state->stands_in || state->trial) return true;
  return f->steps >= state->resume && state->total + f->exponential_cost > policy.least_work &&
         f->curvature > policy.curved && f->error > policy.least_error;
}

static void change_kind(pexp_stand_in_policy* state, double h, double cost) {
  state->stands_in = !state->stands_in;
  state->h = h;
  state->cost = cost;
  state->spent = 0;
}

static void back_off(pexp_stand_in_policy* state, long steps) {
  state->pause = 2 * state->pause + policy.least_pause;
  state->resume = steps + state->pause;
  state->trial = 0;
}

static void judge_trial(pexp_stand_in_policy* state, const pexp_stand_in_facts* f, double cost,
                        double* next_h, const pexp_trace* trace) {
  const double h = *next_h, other_h = state->h;
  const bool wins = cost / h<state->cost / other_h, grows = h> policy.growing * f->last_h;
  if (state->trial++ < (grows && !wins ? policy.most_trial : policy.least_trial)) return;
  PEXP_TRACE(
      trace, "stand-in",
      "%s steps go on, because %s ones of %.3g cost %.3g ns, and the others of %.3g cost %.3g",
      name_of(state->stands_in == wins), name_of(state->stands_in), h, cost, other_h, state->cost);
  state->advantage = state->stands_in ? other_h / h : h / other_h;
  state->patience = wins ? policy.patience : 2 * state->patience;
  if (wins) state->pause = 0;
  back_off(state, f->steps);
  if (wins) return;
  change_kind(state, h, cost);
  *next_h = other_h;
}

static const char* reason_to_try(const pexp_stand_in_policy* state, const pexp_stand_in_facts* f,
                                 double cost) {
  const double other = state->stands_in ? state->cost : f->rodas_cost;
  const double longer = state->stands_in ? state->advantage : 1 / state->advantage;
  if (f->steps < state->resume) return NULL;
  if (policy.margin * other < longer * cost) return "they promise to cost less";
  if (state->stands_in && f->nonlinearity < policy.linear * f->error && f->error > policy.linear &&
      state->spent > policy.least_trial * other)
    return "f is nearly linear";
  if (state->spent > state->patience * other && (state->stands_in || other < 2 * cost))
    return "they have not been tried for long";
  return NULL;
}

bool pexp_stand_in_choose(pexp_stand_in_policy* state, const pexp_stand_in_facts* f, double* next_h,
                          const pexp_trace* trace) {
  if (!state->patience)
    *state = (pexp_stand_in_policy){.advantage = 1, .patience = policy.patience};
  const double cost = state->stands_in ? f->rodas_cost : f->exponential_cost;
  if (!(cost > 0)) return state->stands_in;
  state->total += cost;
  state->spent += cost;
  if (isinf(f->rodas_cost)) {
    state->stands_in = false;
    state->trial = 0;
    return false;
  }
  const char* const reason = state->trial ? NULL : reason_to_try(state, f, cost);
  if (state->trial) judge_trial(state, f, cost, next_h, trace);
  if (!reason) return state->stands_in;
  change_kind(state, *next_h, cost);
  state->trial = 1;
  PEXP_TRACE(trace, "stand-in", "%s steps are tried, because %s", name_of(state->stands_in),
             reason);
  return state->stands_in;
}

void pexp_stand_in_withdraw(pexp_stand_in_policy* state, long steps, const pexp_trace* trace) {
  PEXP_TRACE(trace, "stand-in", "exponential steps take over, because a solve has failed");
  state->stands_in = false;
  back_off(state, steps);
}
