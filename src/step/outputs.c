/* Statistics and other outputs. */
#include "step/accumulate.h"
#include "step/guard.h"

#include <string.h>

static PEXPPartitionStats total(const pexp_step* m) {
  PEXPPartitionStats sum = {0};
  for (int p = 0; p < m->problem.count; p++) pexp_add_stats(&sum, &m->problem.partition[p].stats);
  return sum;
}

static long last_flag(SUNLinearSolver solver) {
  return solver ? (long)SUNLinSolLastFlag(solver) : 0;
}

/* To a swapped program's callbacks it is the step that they are part of. */
static double current_step(const pexp_step* m) {
  const pexp_attempt* const a = &m->attempt;
  const double fixed = m->controller.limits.fixed;
  const bool is_placed = m->env.swapped && m->shown.in_step && m->env.calls.now.y;
  if (is_placed && (pexp_has_grid(m) || a->h != 0)) return pexp_has_grid(m) ? m->grid.h : a->h;
  return m->clock.direction * (fixed > 0 ? fixed : m->clock.next_h);
}

/* The body of a function that writes one value of m to *place. */
#define GIVE(place, value)                                                                         \
  PEXP_ENTER(mem);                                                                                 \
  if (!(place)) return pexp_refuse(m, #place " is NULL");                                          \
  *(place) = (value);                                                                              \
  return ARK_SUCCESS

/* clang-format off */
int PEXPStepGetNumSteps(void* mem, long int* count) { GIVE(count, m->shown.steps); }
int PEXPStepGetNumStepAttempts(void* mem, long int* count) { GIVE(count, m->shown.attempts); }
int PEXPStepGetNumExpSteps(void* mem, long int* count) { GIVE(count, m->count.stability_steps); }
int PEXPStepGetNumExplicitSteps(void* mem, long int* count) { GIVE(count, m->count.explicit_steps); }
int PEXPStepGetNumAccSteps(void* mem, long int* count) { GIVE(count, m->count.accuracy_steps); }
int PEXPStepGetNumErrTestFails(void* mem, long int* count) { GIVE(count, m->count.error_fails - m->count.inner_error_fails); }
int PEXPStepGetNumStepSolveFails(void* mem, long int* count) { GIVE(count, m->count.solve_fails - m->count.inner_solve_fails); }
int PEXPStepGetNumConstrFails(void* mem, long int* count) { GIVE(count, m->count.constraint_fails); }
int PEXPStepGetNumGEvals(void* mem, long int* count) { GIVE(count, m->roots.evals); }

int PEXPStepGetNumLinRhsEvals(void* mem, long int* count) { GIVE(count, total(m).dq_evals); }
int PEXPStepGetNumJacEvals(void* mem, long int* count) { GIVE(count, total(m).jac_evals); }
int PEXPStepGetNumJTSetupEvals(void* mem, long int* count) { GIVE(count, total(m).jtimes_setups); }
int PEXPStepGetNumJtimesEvals(void* mem, long int* count) { GIVE(count, total(m).jtimes_evals); }
int PEXPStepGetNumPrecEvals(void* mem, long int* count) { GIVE(count, total(m).prec_evals); }
int PEXPStepGetNumPrecSolves(void* mem, long int* count) { GIVE(count, total(m).prec_solves); }
int PEXPStepGetNumLinSolvSetups(void* mem, long int* count) { GIVE(count, total(m).phi.linear_setups); }
int PEXPStepGetNumLinIters(void* mem, long int* count) { GIVE(count, total(m).phi.linear_iters); }
int PEXPStepGetNumLinConvFails(void* mem, long int* count) { GIVE(count, total(m).phi.linear_fails); }

int PEXPStepGetNumMassSetups(void* mem, long int* count) { GIVE(count, m->problem.mass.count.setups); }
int PEXPStepGetNumMassMultSetups(void* mem, long int* count) { GIVE(count, m->problem.mass.count.product_setups); }
int PEXPStepGetNumMassMult(void* mem, long int* count) { GIVE(count, m->problem.mass.count.products); }
int PEXPStepGetNumMassSolves(void* mem, long int* count) { GIVE(count, m->problem.mass.count.solves); }
int PEXPStepGetNumMassIters(void* mem, long int* count) { GIVE(count, m->problem.mass.system.iterations); }
int PEXPStepGetNumMassConvFails(void* mem, long int* count) { GIVE(count, m->problem.mass.system.failures); }
int PEXPStepGetNumMassPrecEvals(void* mem, long int* count) { GIVE(count, m->problem.mass.count.prec_evals); }
int PEXPStepGetNumMassPrecSolves(void* mem, long int* count) { GIVE(count, m->problem.mass.count.prec_solves); }
int PEXPStepGetNumMTSetups(void* mem, long int* count) { GIVE(count, m->problem.mass.count.times_setups); }

int PEXPStepGetLastLinFlag(void* mem, long int* flag) { GIVE(flag, last_flag(m->problem.partition->given.linear_solver)); }
int PEXPStepGetLastMassFlag(void* mem, long int* flag) { GIVE(flag, last_flag(m->problem.mass.given.solver)); }

int PEXPStepGetActualInitStep(void* mem, sunrealtype* h) { GIVE(h, m->shown.first_h); }
int PEXPStepGetLastStep(void* mem, sunrealtype* h) { GIVE(h, m->shown.last_h); }
int PEXPStepGetCurrentStep(void* mem, sunrealtype* h) { GIVE(h, current_step(m)); }
int PEXPStepGetCurrentTime(void* mem, sunrealtype* t) { GIVE(t, m->env.calls.now.y ? m->env.calls.now.t : m->clock.t); }
int PEXPStepGetStepDirection(void* mem, sunrealtype* direction) { GIVE(direction, m->clock.direction); }
int PEXPStepGetTolScaleFactor(void* mem, sunrealtype* factor) { GIVE(factor, m->tolerances.scale); }
int PEXPStepGetCurrentGamma(void* mem, sunrealtype* gamma) { GIVE(gamma, m->problem.partition->at.gamma); }

int PEXPStepGetCurrentState(void* mem, N_Vector* state) { GIVE(state, m->env.calls.now.y ? m->env.calls.now.y : m->y); }
int PEXPStepGetJac(void* mem, SUNMatrix* J) { GIVE(J, m->problem.partition->given.matrix); }
int PEXPStepGetJacTime(void* mem, sunrealtype* t) { GIVE(t, m->problem.partition->at.matrix_time); }
int PEXPStepGetJacNumSteps(void* mem, long int* steps) { GIVE(steps, m->problem.partition->at.matrix_step); }
int PEXPStepGetCurrentMassMatrix(void* mem, SUNMatrix* M) { GIVE(M, m->problem.mass.given.matrix); }
int PEXPStepGetUserData(void* mem, void** user_data) { GIVE(user_data, m->env.user_data); }
int PEXPStepGetLastMessage(void* mem, const char** message) { GIVE(message, m->env.message.text); }
/* clang-format on */

int PEXPStepGetMethodName(void* mem, const char** name) {
  GIVE(name, m->methods.last_name ? m->methods.last_name : "default");
}

int PEXPStepGetCurrentOrder(void* mem, int* order) { GIVE(order, m->methods.last_order); }

int PEXPStepGetPartitionStats(void* mem, int p, PEXPPartitionStats* stats) {
  if (pexp_is_step(mem) && p >= 0) PEXP_TRY(pexp_check_partition(mem, __func__, p));
  GIVE(stats, p < 0 ? total(m) : m->problem.partition[p].stats);
}

int PEXPStepGetPartitionSolverName(void* mem, int p, const char** name) {
  if (pexp_is_step(mem)) PEXP_TRY(pexp_check_partition(mem, __func__, p));
  GIVE(name, m->problem.partition[p].given.is_explicit || !m->problem.partition[p].fi ? "explicit"
             : m->problem.partition[p].solver_name ? m->problem.partition[p].solver_name
                                                   : "none");
}

static PEXPStructureInfo structure_of(const pexp_found* F) {
  if (!F->known)
    return (PEXPStructureInfo){pexp_form_name(PEXP_AS_GIVEN), .search_evals = F->calls};
  return (PEXPStructureInfo){pexp_form_name(F->form),
                             F->constants.start ? (long)pexp_csr_entries(&F->constants) : 0,
                             (long)F->varying,
                             F->columns.groups,
                             (long)F->layout.size,
                             (long)F->layout.stride,
                             F->calls};
}

int PEXPStepGetStructure(void* mem, int p, PEXPStructureInfo* info) {
  if (pexp_is_step(mem)) PEXP_TRY(pexp_check_partition(mem, __func__, p));
  GIVE(info, structure_of(&m->problem.found[p]));
}

int PEXPStepGetNumRhsEvals(void* mem, long int* fe_evals, long int* fi_evals) {
  PEXP_ENTER(mem);
  if (!fe_evals || !fi_evals) return pexp_refuse(m, "fe_evals or fi_evals is NULL");
  *fe_evals = total(m).fe_evals;
  *fi_evals = total(m).fi_evals;
  return ARK_SUCCESS;
}

int PEXPStepGetStepStats(void* mem, long int* steps, sunrealtype* first_h, sunrealtype* last_h,
                         sunrealtype* next_h, sunrealtype* t) {
  PEXP_TRY(PEXPStepGetNumSteps(mem, steps));
  PEXP_TRY(PEXPStepGetActualInitStep(mem, first_h));
  PEXP_TRY(PEXPStepGetLastStep(mem, last_h));
  PEXP_TRY(PEXPStepGetCurrentStep(mem, next_h));
  return PEXPStepGetCurrentTime(mem, t);
}

int PEXPStepGetTimestepperStats(void* mem, long int* exp_steps, long int* acc_steps,
                                long int* attempts, long int* fe_evals, long int* fi_evals,
                                long int* linear_setups, long int* error_fails) {
  PEXP_TRY(PEXPStepGetNumExpSteps(mem, exp_steps));
  PEXP_TRY(PEXPStepGetNumAccSteps(mem, acc_steps));
  PEXP_TRY(PEXPStepGetNumStepAttempts(mem, attempts));
  PEXP_TRY(PEXPStepGetNumRhsEvals(mem, fe_evals, fi_evals));
  PEXP_TRY(PEXPStepGetNumLinSolvSetups(mem, linear_setups));
  return PEXPStepGetNumErrTestFails(mem, error_fails);
}

int PEXPStepGetErrWeights(void* mem, N_Vector weights) {
  PEXP_ENTER(mem);
  PEXP_TRY(pexp_report(m, __func__, pexp_check_state(&m->env, weights, "weights")));
  return pexp_report(m, __func__, pexp_program_weights(m, weights));
}

int PEXPStepGetRootInfo(void* mem, int* found) {
  PEXP_ENTER(mem);
  if (!found || !m->roots.count)
    return pexp_refuse(m, "found is NULL, or there are no root functions");
  memcpy(found, m->roots.found, (size_t)m->roots.count * sizeof *found);
  return ARK_SUCCESS;
}

int PEXPStepGetResWeights(void* mem, N_Vector weights) {
  PEXP_TRY(PEXPStepGetErrWeights(mem, weights));
  const pexp_step* const m = mem;
  if (m->problem.mass.weights) pexp_copy(&m->env, m->problem.mass.weights, weights);
  return ARK_SUCCESS;
}

int PEXPStepGetEstLocalErrors(void* mem, N_Vector errors) {
  PEXP_ENTER(mem);
  PEXP_TRY(pexp_report(m, __func__, pexp_check_state(&m->env, errors, "errors")));
  pexp_last_estimate(m, errors);
  return ARK_SUCCESS;
}
