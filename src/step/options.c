/* The options that describe the problem: operators, solvers and hooks. */
#include "step/state.h"

#include <math.h>

/* Begins a setter of partition p: declares m and part, or returns a flag. */
#define ENTER_PARTITION(mem, p)                                                                    \
  PEXP_ENTER_IDLE(mem);                                                                            \
  PEXP_TRY(pexp_report(m, __func__, pexp_check_partition(m, p)));                                  \
  pexp_partition* const part = &m->partition[p]

int pexp_check_partition(pexp_step* m, int p) {
  if (p >= 0 && p < m->stepper.count) return 0;
  return pexp_fail(&m->message, ARK_ILL_INPUT, "partition index %d is out of range: there are %d",
                   p, m->stepper.count);
}

static int check_matrix(pexp_partition* part, SUNMatrix A) {
  pexp_step* const m = part->owner;
  const sunindextype n = N_VGetLength(pexp_lane_view(part->lane, m->y));
  return A && pexp_matrix_check_size(A, n, &m->message) ? ARK_ILL_INPUT : 0;
}

int PEXPStepSetPartitionJacFn(void* mem, int p, SUNMatrix J, ARKLsJacFn jac) {
  ENTER_PARTITION(mem, p);
  if (jac && !J) return pexp_refuse(m, "the matrix for the Jacobian function is NULL");
  if (J && !jac && !pexp_quotient_fills(J))
    return pexp_refuse(m, "the Jacobian function is NULL, and the matrix is not dense or band");
  PEXP_TRY(pexp_report(m, __func__, check_matrix(part, J)));
  pexp_unsettle(m);
  part->matrix = J;
  part->is_explicit = false;
  pexp_set_matrix_function(part, jac, NULL, NULL);
  return ARK_SUCCESS;
}

void pexp_set_matrix_function(pexp_partition* part, ARKLsJacFn jac, ARKLsLinSysFn linsys,
                              pexp_plain_linsys_fn plain_linsys) {
  pexp_unsettle(part->owner);
  part->jac = jac;
  part->linsys = linsys;
  part->plain_linsys = plain_linsys;
}

int PEXPStepSetPartitionJacTimes(void* mem, int p, ARKLsJacTimesSetupFn setup,
                                 ARKLsJacTimesVecFn times) {
  ENTER_PARTITION(mem, p);
  pexp_unsettle(m);
  part->jtsetup = setup;
  part->jtimes = times;
  part->is_explicit = false;
  return ARK_SUCCESS;
}

int PEXPStepSetPartitionLinear(void* mem, int p, int timedepend) {
  ENTER_PARTITION(mem, p);
  pexp_unsettle(m);
  part->linear = true;
  part->constant = !timedepend;
  return ARK_SUCCESS;
}

int PEXPStepSetPartitionExplicit(void* mem, int p) {
  ENTER_PARTITION(mem, p);
  pexp_unsettle(m);
  part->is_explicit = true;
  return ARK_SUCCESS;
}

int PEXPStepSetPartitionExpSolver(void* mem, int p, SUNExpSolver S) {
  ENTER_PARTITION(mem, p);
  if (S && pexp_solver_bind(S, pexp_lane_view(part->lane, m->y), 1))
    return pexp_refuse(m, "%s", SUNExpSolLastMessage(S));
  pexp_unsettle(m);
  part->user_solver = S;
  part->lane->solver = NULL;
  return ARK_SUCCESS;
}

int PEXPStepSetPartitionLinearSolver(void* mem, int p, SUNLinearSolver LS, SUNMatrix A) {
  ENTER_PARTITION(mem, p);
  if (!LS || !LS->ops || !LS->ops->gettype || !LS->ops->solve)
    return pexp_refuse(m, "the linear solver is NULL, or lacks gettype or solve");
  if (!A && pexp_linear_is_direct(LS))
    return pexp_refuse(m, "a direct linear solver needs a matrix");
  PEXP_TRY(pexp_report(m, __func__, check_matrix(part, A)));
  pexp_unsettle(m);
  part->linear_solver = LS;
  /* The matrix of the solver before may have been freed with it. */
  if (A || part->matrix_came_with_solver) part->matrix = A;
  part->matrix_came_with_solver = A != NULL;
  return ARK_SUCCESS;
}

int PEXPStepSetPartitionPreconditioner(void* mem, int p, ARKLsPrecSetupFn psetup,
                                       ARKLsPrecSolveFn psolve) {
  ENTER_PARTITION(mem, p);
  pexp_unsettle(m);
  part->psetup = psetup;
  part->psolve = psolve;
  return ARK_SUCCESS;
}

/* --- Partition 0 --- */

int PEXPStepSetLinearSolver(void* mem, SUNLinearSolver LS, SUNMatrix A) {
  return PEXPStepSetPartitionLinearSolver(mem, 0, LS, A);
}

int PEXPStepSetJacFn(void* mem, ARKLsJacFn jac) {
  PEXP_ENTER_IDLE(mem);
  pexp_set_matrix_function(m->partition, jac, NULL, NULL);
  return ARK_SUCCESS;
}

int PEXPStepSetLinSysFn(void* mem, ARKLsLinSysFn linsys) {
  PEXP_ENTER_IDLE(mem);
  pexp_set_matrix_function(m->partition, linsys ? NULL : m->partition->jac, linsys, NULL);
  return ARK_SUCCESS;
}

int PEXPStepSetJacTimes(void* mem, ARKLsJacTimesSetupFn setup, ARKLsJacTimesVecFn times) {
  return PEXPStepSetPartitionJacTimes(mem, 0, setup, times);
}

int PEXPStepSetPreconditioner(void* mem, ARKLsPrecSetupFn psetup, ARKLsPrecSolveFn psolve) {
  return PEXPStepSetPartitionPreconditioner(mem, 0, psetup, psolve);
}

int PEXPStepSetLinear(void* mem, int timedepend) {
  return PEXPStepSetPartitionLinear(mem, 0, timedepend);
}

int PEXPStepSetNonlinear(void* mem) {
  PEXP_ENTER_IDLE(mem);
  pexp_unsettle(m);
  m->partition->linear = m->partition->constant = false;
  return ARK_SUCCESS;
}

int PEXPStepSetExpSolver(void* mem, SUNExpSolver S) {
  return PEXPStepSetPartitionExpSolver(mem, 0, S);
}

int PEXPStepSetJacTimesRhsFn(void* mem, ARKRhsFn f) {
  PEXP_ENTER_IDLE(mem);
  pexp_unsettle(m);
  m->partition->quotient_rhs = f;
  return ARK_SUCCESS;
}

int PEXPStepSetJacEvalFrequency(void* mem, long int steps) {
  PEXP_ENTER_IDLE(mem);
  pexp_unsettle(m);
  m->jac_frequency = steps;
  return ARK_SUCCESS;
}

static int select_functions(pexp_step* m, bool fe, bool fi) {
  if ((fe && !m->given_fe) || (fi && !m->given_fi))
    return pexp_fail(&m->message, ARK_ILL_INPUT, "the object was created without %s",
                     fe && !m->given_fe ? "fe" : "fi");
  pexp_unsettle(m);
  m->partition->fe = fe ? m->given_fe : NULL;
  m->partition->fi = fi ? m->given_fi : NULL;
  return ARK_SUCCESS;
}

int PEXPStepSetExplicit(void* mem) {
  PEXP_ENTER_IDLE(mem);
  return pexp_report(m, __func__, select_functions(m, true, false));
}

int PEXPStepSetImplicit(void* mem) {
  PEXP_ENTER_IDLE(mem);
  return pexp_report(m, __func__, select_functions(m, false, true));
}

int PEXPStepSetImEx(void* mem) {
  PEXP_ENTER_IDLE(mem);
  return pexp_report(m, __func__, select_functions(m, true, true));
}

/* --- The whole problem --- */

int PEXPStepSetAutonomous(void* mem, sunbooleantype autonomous) {
  PEXP_ENTER(mem);
  m->autonomous = autonomous;
  return ARK_SUCCESS;
}

int PEXPStepSetConcurrentPartitions(void* mem, sunbooleantype concurrent) {
  PEXP_ENTER_IDLE(mem);
  pexp_unsettle(m);
  m->allow_concurrency = concurrent;
  return ARK_SUCCESS;
}

int PEXPStepSetStopTime(void* mem, sunrealtype tstop) {
  PEXP_ENTER(mem);
  if (isnan(tstop)) return pexp_refuse(m, "the stop time is NaN");
  /* A callback comes too late to shorten the attempt in progress. */
  const bool attempting = m->last.h != 0 && !m->dense.valid;
  const double seen = !m->evolving ? m->t_returned : attempting ? m->last.t_end : m->t;
  if ((m->steps_since_restart || m->evolving) && (tstop - seen) * m->direction < 0)
    return pexp_refuse(m, "the stop time %g is behind the current time %g", tstop, seen);
  /* The last step may have gone on far beyond what the user has seen. */
  if (m->steps_since_restart && (tstop - m->t) * m->direction < 0) pexp_rewind(m);
  m->has_stop = true;
  m->t_stop = tstop;
  return ARK_SUCCESS;
}

int PEXPStepClearStopTime(void* mem) {
  PEXP_ENTER(mem);
  m->has_stop = false;
  return ARK_SUCCESS;
}

int PEXPStepSetPostprocessStepFn(void* mem, ARKPostProcessFn process) {
  PEXP_ENTER(mem);
  m->after_step = process;
  return ARK_SUCCESS;
}

int PEXPStepSetPostprocessStageFn(void* mem, ARKPostProcessFn process) {
  PEXP_ENTER(mem);
  m->after_stage = process;
  return ARK_SUCCESS;
}

int PEXPStepSetUserData(void* mem, void* user_data) {
  PEXP_ENTER(mem);
  m->user_data = user_data;
  return ARK_SUCCESS;
}
