/* When a search for the structure of f is worth its cost. */
#include "policy/structure.h"

#include <math.h>

/* A search that proves useless is to cost a tenth of the run. One that finds a pattern about halves
 * the work to come, so that work must be a few times its cost. */
static const struct {
  double least;      /* budget: that of the cheapest pattern, so that no sample is taken in vain */
  double payback;    /* the work to come, over the budget */
  double sure;       /* the same for a linear f, whose matrix saves most of each product */
  double past;       /* the part of the work so far that is taken to come again */
  double digits;     /* products for each root of stiffness times time, in a single step */
  double growth;     /* of each step to come over the last */
  double most_steps; /* that are foreseen */
} searching = {200, 2.5, 1.25, 0.25, 20, 1.5, 30};

/* A product or solve with the user's matrix is taken for a call, and a fill of it for several. */
double pexp_calls_of_operator(const PEXPPartitionStats* s) {
  const double fill = 20;
  return fmax((double)s->dq_evals,
              (double)(s->phi.products + s->phi.linear_solves) + fill * (double)s->jac_evals);
}

/* The work over a distance of that many present steps, in such steps. They grow like g^k and their
 * work like g^(k/2), which adds up to (sqrt(1 + (g - 1) distance) - 1) / (sqrt(g) - 1). */
static double steps_ahead(double distance) {
  const double g = searching.growth;
  return fmin(searching.most_steps, (sqrt(1 + (g - 1) * distance) - 1) / (sqrt(g) - 1));
}

pexp_search pexp_search_terms(const pexp_structure_policy* state, const pexp_search_facts* facts) {
  if (state->closed) return (pexp_search){0};
  if (facts->named && state->least_budget == 0) return (pexp_search){.budget = INFINITY};
  const bool foresees = state->calls == 0;
  const double by_rate = foresees ? searching.digits * sqrt(facts->distance) : 0;
  const double by_steps = foresees ? facts->each_step * steps_ahead(facts->distance / facts->h) : 0;
  const double ahead = fmax(by_rate * sqrt(state->stiffness), by_steps);
  const double payback = facts->linear ? searching.sure : searching.payback;
  const double budget =
      ahead / payback + searching.past * (facts->calls - state->calls) / searching.payback;
  if (!(budget >= fmax(searching.least, state->least_budget))) return (pexp_search){0};
  return (pexp_search){.budget = budget, .budget_by_rate = by_rate / payback};
}

/* After a refusal the state may move away from the edge of f's domain. */
void pexp_note_search(pexp_structure_policy* state, const pexp_search_facts* facts,
                      const pexp_search* search, int outcome) {
  state->closed = outcome != PEXP_SEARCH_TOO_DEAR && outcome != PEXP_SEARCH_REFUSED;
  if (outcome == PEXP_SEARCH_TOO_DEAR) state->least_budget = search->least_budget;
  if (outcome != PEXP_SEARCH_REFUSED) return;
  state->least_budget = 2 * fmax(state->least_budget, searching.least / 2);
  state->calls = fmax(1, facts->calls);
}
