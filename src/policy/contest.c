#include "policy/contest.h"

#include <math.h>

/* Both blocks are fitted to the stiff set, the graded mesh, the finite elements and SUNDIALS'
 * examples. */
static const struct {
  const char* name[2];
  double least_work; /* in ns, before which a run is not worth a trial */
  long least_steps;
  double jump;      /* the most by which the usual kind's cost is taken to grow in a step */
  double advantage; /* until it has been seen */
  double growing;   /* the growth from which a step is not yet limited by its error */
  int least_trial, most_trial; /* in steps of the rival */
} rules[] = {[PEXP_STAND_IN_CONTEST] = {{"exponential", "Rosenbrock"}, 4e4, 0, 4, 1, 1.5, 2, 8},
             [PEXP_MULTISTEP_CONTEST] = {{"single", "multistep"}, 1e6, 3, 1.3, 3, 1.1, 11, 24}};

static const struct {
  double curved, least_error;  /* below either, a step is as good as exact */
  double margin;               /* by which the other kind must promise to be cheaper */
  double memory, trial_memory; /* of the rival's mean cost, in steps */
  double collapse;             /* of its step size, that calls for a trial */
  double patience;             /* the work between trials that promise nothing, in trials */
  double linear; /* nonlinearity over error, below which the error is the rival's own */
  double leap;   /* of the step, towards the last one of the kind that is tried again */
  double dear;   /* a step's cost over the rival's, from which its trials are short and rare */
  long least_pause;
} policy = {1e-7, 1e-6, 1.3, 16, 3, 4, 15, 0.1, 10, 8, 4};

/* No pause holds once a whole trial would cost little beside one step of the usual kind. */
static bool is_paused(const pexp_contest* state, pexp_contest_kind kind,
                      const pexp_contest_facts* f) {
  const double trial = state->other_cost * (1 + rules[kind].least_trial);
  return f->steps < state->resume && (state->rival || state->failed || f->cost < 2 * trial);
}

/* A linear problem is solved exactly by exponential steps of any size. */
bool pexp_contest_is_open(const pexp_contest* state, pexp_contest_kind kind,
                          const pexp_contest_facts* f) {
  if (state->rival || state->trial) return true;
  return f->cost > 0 && !is_paused(state, kind, f) && f->steps >= rules[kind].least_steps &&
         state->total + f->cost > rules[kind].least_work && f->curvature > policy.curved &&
         f->error > policy.least_error;
}

static void change_kind(pexp_contest* state, double h) {
  state->rival = !state->rival;
  state->other_h = h;
  state->other_cost = state->mean_cost;
  state->spent = state->mean_cost = 0;
  state->counted = 0;
}

static void back_off(pexp_contest* state, long steps) {
  state->pause = 2 * state->pause + policy.least_pause;
  state->resume = steps + state->pause;
  state->trial = 0;
}

static void judge_trial(pexp_contest* state, pexp_contest_kind kind, const pexp_contest_facts* f,
                        double* next_h, const pexp_trace* trace) {
  const pexp_contest_kind by = state->rival ? kind : PEXP_STAND_IN_CONTEST;
  /* A step that was still growing would have gone on as this one has. */
  const double h = *next_h, other_h = state->was_growing ? fmax(state->other_h, h) : state->other_h;
  const bool wins = state->mean_cost / h < state->other_cost / other_h;
  const bool grows = h > rules[by].growing * f->last_h;
  const bool is_dear = !state->rival && !wins && f->cost > policy.dear * state->other_cost;
  if (state->trial++ < (grows && !wins ? rules[by].most_trial : rules[by].least_trial) && !is_dear)
    return;
  PEXP_TRACE(
      trace, "kind of step",
      "%s ones go on, because %s ones of %.3g cost %.3g ns, and the others of %.3g cost %.3g",
      rules[kind].name[state->rival == wins], rules[kind].name[state->rival], h, state->mean_cost,
      other_h, state->other_cost);
  state->failed = false;
  state->advantage = state->rival ? other_h / h : h / other_h;
  state->patience = wins ? policy.patience : 2 * state->patience;
  state->winning_h = state->rival ? h : other_h;
  if (wins) state->pause = 0;
  back_off(state, f->steps);
  if (wins) return;
  change_kind(state, h);
  *next_h = other_h;
}

static const char* reason_to_try(const pexp_contest* state, pexp_contest_kind kind,
                                 const pexp_contest_facts* f, double next_h) {
  const bool is_settled =
      kind == PEXP_STAND_IN_CONTEST || fabs(log(next_h / f->last_h)) < log(policy.margin);
  const double other = state->rival ? state->other_cost : fmax(f->rival_cost, state->other_cost);
  /* A step that has won a trial may then fail, and be cut to the rival's size. */
  const double kept =
      f->error > 1 && state->other_h > 0 ? fmax(1, next_h / state->other_h) : INFINITY;
  const double longer = state->rival ? state->advantage : 1 / fmin(state->advantage, kept);
  const double trial = other * (1 + rules[state->rival ? PEXP_STAND_IN_CONTEST : kind].least_trial);
  if (is_paused(state, kind, f) || (!state->rival && !is_settled)) return NULL;
  if (policy.margin * other < longer * state->mean_cost) return "they promise to cost less";
  if (state->rival && f->nonlinearity < policy.linear * f->error && f->error > policy.linear &&
      state->spent > (other > policy.dear * state->mean_cost ? state->patience : 1) * trial)
    return "f is nearly linear";
  if (state->rival && kind == PEXP_MULTISTEP_CONTEST &&
      policy.collapse * f->last_h < state->winning_h && state->spent > trial)
    return "the steps have collapsed";
  const bool has_hope = state->rival || other * rules[kind].advantage < 2 * state->mean_cost;
  return has_hope && state->spent > state->patience * trial ? "they have not been tried for long"
                                                            : NULL;
}

bool pexp_contest_choose(pexp_contest* state, pexp_contest_kind kind, const pexp_contest_facts* f,
                         double* next_h, const pexp_trace* trace) {
  if (state->patience == 0)
    *state = (pexp_contest){.advantage = rules[kind].advantage, .patience = policy.patience};
  if (!(f->cost > 0)) return state->rival;
  state->total += f->cost;
  state->spent += f->cost;
  /* A rival's steps cost much the same, but for its set-ups. Others change with their size, and one
   * may be dear by chance. */
  const double share =
      1 / fmin((double)++state->counted, state->trial ? policy.trial_memory : policy.memory);
  state->mean_cost = state->rival ? state->mean_cost + share * (f->cost - state->mean_cost)
                     : state->counted > 1 && !state->trial
                         ? fmin(f->cost, rules[kind].jump * state->mean_cost)
                         : f->cost;
  if (isinf(f->rival_cost)) {
    state->rival = false;
    state->trial = 0;
    return false;
  }
  const char* const reason = state->trial ? NULL : reason_to_try(state, kind, f, *next_h);
  if (state->trial) judge_trial(state, kind, f, next_h, trace);
  if (!reason) return state->rival;
  const double last_usual_h = state->other_h;
  change_kind(state, *next_h);
  if (!state->rival) *next_h *= fmax(1, fmin(state->advantage, rules[kind].advantage));
  /* What has shortened the multistep ones, such as noise, may leave the others alone. */
  if (!state->rival && kind == PEXP_MULTISTEP_CONTEST)
    *next_h = fmax(*next_h, fmin(last_usual_h, policy.leap * *next_h));
  state->was_growing =
      *next_h > rules[PEXP_STAND_IN_CONTEST].growing * f->last_h && kind == PEXP_STAND_IN_CONTEST;
  /* It has not shown that it can take the step that it asks for. */
  if (state->was_growing && state->rival) state->other_h = fmin(state->other_h, 2 * f->last_h);
  state->trial = 1;
  PEXP_TRACE(trace, "kind of step", "%s ones are tried, because %s", rules[kind].name[state->rival],
             reason);
  return state->rival;
}

void pexp_contest_withdraw(pexp_contest* state, pexp_contest_kind kind, long steps,
                           const char* reason, const pexp_trace* trace) {
  PEXP_TRACE(trace, "kind of step", "%s ones take over, because %s", rules[kind].name[0], reason);
  if (state->spent > policy.patience * state->other_cost) state->pause = 0;
  state->failed = true;
  change_kind(state, state->other_h);
  back_off(state, steps);
}

/* Early in a call the steps may yet grow by decades. A program that sets a very low limit means to
 * meet it. */
bool pexp_is_short_of_steps(long taken, double ahead, long limit) {
  const long least_limit = 100;
  return limit >= least_limit && 4 * taken > limit && (double)taken + ahead > (double)limit;
}
