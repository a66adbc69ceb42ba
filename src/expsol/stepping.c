#include "expsol/stepping.h"

#include "expsol/solver.h"
#include "operator/spectrum.h"

#include <math.h>

/* Of one attempt at a step: those that share a set-up, as a rule, and all of them at most. */
enum { SHARING_REQUESTS = 4, MOST_REQUESTS = 14 };

int pexp_stepping_bind(SUNExpSolver S, N_Vector y) { return pexp_solver_check(S, y); }

void pexp_stepping_offer(SUNExpSolver S, SUNLinearSolver LS, SUNMatrix shape) {
  pexp_shifted* const shifted = &S->state->core.shifted;
  pexp_shifted_use(shifted, S->state->owns_linear_solver ? shifted->solver : LS, shape);
  shifted->replaceable = !S->state->owns_linear_solver;
}

int pexp_stepping_setup(SUNExpSolver S, pexp_entries A, const pexp_mass* mass, bool related) {
  S->state->core.repeats = 0; /* or those of a spectrum that drifts would add up to a failure */
  return pexp_solver_setup(S, A, mass, related);
}

int pexp_stepping_reserve(SUNExpSolver S, double horizon) {
  pexp_solver* const s = S->state;
  if (s->kind == PEXP_USER) return 0;
  if (s->kind != PEXP_AUTO) return pexp_engines_reserve(&s->engines, s->kind, &s->core, horizon);
  return pexp_auto_reserve(&s->chooser, &s->core, &s->engines, horizon, SHARING_REQUESTS);
}

void pexp_stepping_economise(SUNExpSolver S, bool frugal) {
  pexp_core_shorten_bases(&S->state->core);
  S->state->core.frugal = S->state->core.shifted.declined = frugal;
}

void pexp_stepping_round_alike(SUNExpSolver S, bool on) { S->state->core.one_chain = on; }

int pexp_stepping_accumulate(SUNExpSolver S, const pexp_request* request) {
  pexp_solver* const s = S->state;
  pexp_request shared = *request;
  shared.sharing = SHARING_REQUESTS;
  pexp_core_begin_call(&s->core);
  const int flag = pexp_solver_dispatch(S, &shared);
  /* A repeated attempt makes its earlier requests again, and their success proves nothing. */
  if (flag == PEXP_REPEAT) s->last_repeat = s->core.stats.solves;
  if (s->core.stats.solves > s->last_repeat + MOST_REQUESTS) s->core.repeats = 0;
  return flag;
}

int pexp_stepping_times(SUNExpSolver S, N_Vector x, N_Vector y) {
  return pexp_operator_times(&S->state->core.op, x, y);
}

void pexp_stepping_allow_slack(SUNExpSolver S, double slack) {
  pexp_shifted* const shifted = &S->state->core.shifted;
  pexp_shifted_allow_slack(shifted, slack);
}

void pexp_stepping_set_least_slack(SUNExpSolver S, double slack) {
  S->state->core.shifted.least_slack = slack;
}

/* Equal steps differ by the rounding of t. */
static int shift(pexp_shifted* shifted, double gamma) {
  const double same = 1e-11;
  return fabs(pexp_shifted_gamma(shifted) - gamma) <= same * fabs(gamma)
             ? 0
             : pexp_shifted_prepare(shifted, gamma);
}

int pexp_stepping_solve(SUNExpSolver S, double gamma, N_Vector b, double residual, N_Vector x) {
  pexp_core* const core = &S->state->core;
  S->state->engines.last = PEXP_RATIONAL;
  PEXP_TRY(shift(&core->shifted, gamma));
  return pexp_shifted_solve_system(&core->shifted, b, x, core->weights, residual);
}

int pexp_stepping_refine(SUNExpSolver S, N_Vector b, N_Vector x) {
  pexp_core* const core = &S->state->core;
  if (!pexp_operator_matrix(&core->op) || !core->shifted.has_own_factors) return 0;
  PEXP_TRY(pexp_shifted_residual(&core->shifted, b, x, b));
  PEXP_TRY(pexp_shifted_solve_system(&core->shifted, b, b, NULL, 0));
  pexp_vec_sum(core->op.kernel, 1, x, 1, b, x);
  return 0;
}

int pexp_stepping_resolve(SUNExpSolver S, double gamma, N_Vector b, double accuracy, N_Vector x) {
  pexp_core* const core = &S->state->core;
  PEXP_TRY(shift(&core->shifted, gamma));
  return pexp_shifted_solve(&core->shifted, b, x, core->weights, accuracy);
}

int pexp_stepping_system_times(SUNExpSolver S, N_Vector x, N_Vector y) {
  return pexp_shifted_times(&S->state->core.shifted, x, y);
}

pexp_cost pexp_stepping_cost_of_solves(SUNExpSolver S, double limit) {
  pexp_shifted* const shifted = &S->state->core.shifted;
  if (S->state->kind == PEXP_USER || shifted->op->tabulated || !pexp_shifted_possible(shifted))
    return (pexp_cost){INFINITY, INFINITY};
  if (!pexp_shifted_has_factors(shifted)) return pexp_cost_of_iteration(pexp_costs, shifted);
  const pexp_factor_size largest = pexp_cost_largest_factors(pexp_costs, (pexp_cost){limit, limit});
  return pexp_cost_of_factors(pexp_costs, shifted->op->length,
                              pexp_shifted_size(shifted, largest, false));
}

pexp_tally pexp_stepping_tally(SUNExpSolver S) {
  const pexp_shifted* const s = &S->state->core.shifted;
  return (pexp_tally){S->state->chooser.priced,     0, (double)s->setups, (double)s->solves,
                      (double)s->driven.iterations, 0};
}

long pexp_stepping_products(SUNExpSolver S) { return S->state->core.op.products; }

double pexp_stepping_radius(SUNExpSolver S, double sign) {
  if (S->state->engines.last != PEXP_CHEBYSHEV) return INFINITY;
  return pexp_spectrum_radius(pexp_spectrum_of(&S->state->core.op, sign));
}

pexp_region pexp_stepping_region(SUNExpSolver S, double sign) {
  return pexp_spectrum_of(&S->state->core.op, sign)->region;
}

bool pexp_stepping_unit_operands(SUNExpSolver S) {
  S->state->core.op.uses_unit_operands = true;
  return S->state->core.op.unit_operands;
}
