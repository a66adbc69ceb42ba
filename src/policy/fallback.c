#include "policy/fallback.h"

/* The failures in one step from which each level is taken. A step that is merely too long is cured
 * before that. Fitted to the powers and the noisy family of the random models. */
static const struct {
  int error_tests;
  int stages[PEXP_OPERATOR_OFF + 1];
  int products;
  int most_without_users; /* after that the user's Jacobian is at fault, and not the state */
  long longest_hold;      /* in steps; it doubles whenever the trouble comes straight back */
} policy = {3, {0, 3, 5, 7}, 1, 3, 16};

void pexp_fallback_begin(pexp_fallback* state, long steps) {
  if (state->level != PEXP_OPERATOR_OFF) state->without_users = 0;
  if (steps > state->until) state->level = PEXP_AS_CHOSEN;
}

static pexp_fallback_level level_for(const pexp_fallback* state, pexp_failure failure, int count) {
  pexp_fallback_level level = PEXP_AS_CHOSEN;
  if (failure == PEXP_ERROR_TEST) return count >= policy.error_tests ? PEXP_NO_ROSENBROCK : level;
  if (failure == PEXP_PRODUCT_NOT_FINITE && state->without_users >= policy.most_without_users)
    return level;
  if (failure != PEXP_STAGE_REFUSED) return count >= policy.products ? PEXP_OPERATOR_OFF : level;
  while (level < PEXP_OPERATOR_OFF && count >= policy.stages[level + 1]) level++;
  return level;
}

bool pexp_fallback_update(pexp_fallback* state, pexp_failure failure, int count, long steps,
                          const pexp_trace* trace) {
  static const char* const actions[] = {"", "no Rosenbrock method", "a method of order 2",
                                        "no operator"};
  static const char* const reasons[] = {
      "the error test keeps failing", "f keeps refusing the stages", "the Jacobian is not finite"};
  const pexp_fallback_level level = level_for(state, failure, count);
  if (level <= state->level) return false;
  if (state->level == PEXP_AS_CHOSEN) {
    const bool is_back = steps && steps <= state->until + 1 && failure != PEXP_PRODUCT_NOT_FINITE;
    state->hold = !is_back                            ? 0
                  : state->hold < policy.longest_hold ? 2 * state->hold + 1
                                                      : state->hold;
  }
  state->without_users += failure == PEXP_PRODUCT_NOT_FINITE;
  state->level = level;
  state->until = steps + state->hold;
  PEXP_TRACE(trace, "fallback", "%s for %ld steps, because %s", actions[level], state->hold + 1,
             reasons[failure]);
  return true;
}
