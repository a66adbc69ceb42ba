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
}

int pexp_stepping_setup(SUNExpSolver S, pexp_entries A, const pexp_mass* mass, bool related) {
  return pexp_solver_setup(S, A, mass, related);
}

int pexp_stepping_reserve(SUNExpSolver S, double horizon) {
  pexp_solver* const s = S->state;
  if (s->kind == PEXP_USER) return 0;
  if (s->kind != PEXP_AUTO) return pexp_engines_reserve(&s->engines, s->kind, &s->core, horizon);
  return pexp_auto_reserve(&s->chooser, &s->core, &s->engines, horizon, SHARING_REQUESTS);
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

double pexp_stepping_radius(SUNExpSolver S, double sign) {
  if (S->state->engines.last != PEXP_CHEBYSHEV) return INFINITY;
  return pexp_spectrum_radius(pexp_spectrum_of(&S->state->core.op, sign));
}

bool pexp_stepping_unit_operands(SUNExpSolver S) {
  S->state->core.op.uses_unit_operands = true;
  return S->state->core.op.unit_operands;
}
