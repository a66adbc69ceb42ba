/* The options that describe the problem: its functions, operators and solvers. */
#include "step/events.h"

#include <sunmatrix/sunmatrix_sparse.h>

/* Begins a setter of partition p: declares m and part, or returns a flag. */
#define ENTER_PARTITION(mem, p)                                                                    \
  PEXP_ENTER_IDLE(mem);                                                                            \
  PEXP_TRY(pexp_check_partition(m, __func__, p));                                                  \
  pexp_partition* const part = &m->problem.partition[p]

static int check_matrix(const pexp_partition* part, SUNMatrix A, SUNLinearSolver solver) {
  return pexp_check_matrix(part->env, A, solver, pexp_view(part, part->env->weights));
}

/* An option that is set again to what it was leaves the last step as it is. */
static void note_change(pexp_step* m, bool changed) {
  if (changed) pexp_invalidate(m, PEXP_OPTION_CHANGED);
}

static void set_matrix_function(pexp_step* m, pexp_partition* part, ARKLsJacFn jac,
                                ARKLsLinSysFn linsys) {
  note_change(m,
              jac != part->given.jac || linsys != part->given.linsys || part->given.plain_linsys);
  part->given.jac = jac;
  part->given.linsys = linsys;
  part->given.plain_linsys = NULL;
}

int PEXPStepSetPartitionJacFn(void* mem, int p, SUNMatrix J, ARKLsJacFn jac) {
  ENTER_PARTITION(mem, p);
  if (jac && !J) return pexp_refuse(m, "the matrix for the Jacobian function is NULL");
  const bool has_pattern = J && pexp_matrix_readable(J) && SUNMatGetID(J) == SUNMATRIX_SPARSE &&
                           SM_INDEXPTRS_S(J)[SM_NP_S(J)] > 0;
  if (J && !jac && !pexp_quotient_fills(J) && !has_pattern)
    return pexp_refuse(m, "the Jacobian function is NULL, and the matrix is not dense or band, and "
                          "has no sparse pattern");
  PEXP_TRY(pexp_report(m, __func__, check_matrix(part, J, NULL)));
  pexp_invalidate(m, PEXP_OPTION_CHANGED);
  part->given.matrix = J;
  part->given.is_explicit = false;
  set_matrix_function(m, part, jac, NULL);
  return ARK_SUCCESS;
}

int PEXPStepSetPartitionJacTimes(void* mem, int p, ARKLsJacTimesSetupFn setup,
                                 ARKLsJacTimesVecFn times) {
  ENTER_PARTITION(mem, p);
  note_change(m, setup != part->given.jtsetup || times != part->given.jtimes ||
                     part->given.is_explicit);
  part->given.jtsetup = setup;
  part->given.jtimes = times;
  part->given.is_explicit = false;
  return ARK_SUCCESS;
}

int PEXPStepSetPartitionBlocks(void* mem, int p, sunindextype size, sunindextype stride) {
  ENTER_PARTITION(mem, p);
  const pexp_cell_layout layout = {size, stride};
  PEXP_TRY(
      pexp_report(m, __func__, pexp_check_cell_layout(&m->env, layout, pexp_view(part, m->y))));
  pexp_invalidate(m, PEXP_OPTION_CHANGED);
  part->given.blocks = layout;
  part->given.is_explicit = false;
  return ARK_SUCCESS;
}

int PEXPStepSetPartitionBlockJacFn(void* mem, int p, PEXPBlockJacFn jac) {
  ENTER_PARTITION(mem, p);
  note_change(m, jac != part->given.block_jac);
  part->given.block_jac = jac;
  return ARK_SUCCESS;
}

int PEXPStepSetPartitionLinear(void* mem, int p, int timedepend) {
  ENTER_PARTITION(mem, p);
  note_change(m, !part->given.linear || part->given.constant != !timedepend);
  part->at.is_stale = true; /* the user may have changed it */
  part->given.linear = true;
  part->given.constant = !timedepend;
  return ARK_SUCCESS;
}

int PEXPStepSetPartitionExplicit(void* mem, int p) {
  ENTER_PARTITION(mem, p);
  pexp_invalidate(m, PEXP_OPTION_CHANGED);
  part->given.is_explicit = true;
  return ARK_SUCCESS;
}

int PEXPStepSetPartitionExpSolver(void* mem, int p, SUNExpSolver S) {
  ENTER_PARTITION(mem, p);
  if (S && pexp_stepping_bind(S, pexp_view(part, m->y)))
    return pexp_refuse(m, "%s", SUNExpSolLastMessage(S));
  pexp_invalidate(m, PEXP_OPTION_CHANGED);
  part->given.solver = S;
  part->solver = NULL;
  return ARK_SUCCESS;
}

int PEXPStepSetPartitionLinearSolver(void* mem, int p, SUNLinearSolver LS, SUNMatrix A) {
  ENTER_PARTITION(mem, p);
  if (!LS || !LS->ops || !LS->ops->gettype || !LS->ops->solve)
    return pexp_refuse(m, "the linear solver is NULL, or lacks gettype or solve");
  if (!A && pexp_linear_is_direct(LS))
    return pexp_refuse(m, "a direct linear solver needs a matrix");
  PEXP_TRY(pexp_report(m, __func__, check_matrix(part, A, LS)));
  pexp_invalidate(m, PEXP_OPTION_CHANGED);
  part->given.linear_solver = LS;
  /* The matrix of the solver before may have been freed with it. */
  if (A || part->given.matrix_came_with_solver) part->given.matrix = A;
  part->given.matrix_came_with_solver = A != NULL;
  return ARK_SUCCESS;
}

int PEXPStepSetPartitionPreconditioner(void* mem, int p, ARKLsPrecSetupFn psetup,
                                       ARKLsPrecSolveFn psolve) {
  ENTER_PARTITION(mem, p);
  note_change(m, psetup != part->given.psetup || psolve != part->given.psolve);
  part->given.psetup = psetup;
  part->given.psolve = psolve;
  return ARK_SUCCESS;
}

/* --- Partition 0 --- */

int PEXPStepSetLinearSolver(void* mem, SUNLinearSolver LS, SUNMatrix A) {
  return PEXPStepSetPartitionLinearSolver(mem, 0, LS, A);
}

int PEXPStepSetJacFn(void* mem, ARKLsJacFn jac) {
  PEXP_ENTER_IDLE(mem);
  set_matrix_function(m, m->problem.partition, jac, NULL);
  return ARK_SUCCESS;
}

int PEXPStepSetLinSysFn(void* mem, ARKLsLinSysFn linsys) {
  PEXP_ENTER_IDLE(mem);
  set_matrix_function(m, m->problem.partition, linsys ? NULL : m->problem.partition->given.jac,
                      linsys);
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
  note_change(m, m->problem.partition->given.linear);
  m->problem.partition->given.linear = m->problem.partition->given.constant = false;
  return ARK_SUCCESS;
}

int PEXPStepSetExpSolver(void* mem, SUNExpSolver S) {
  return PEXPStepSetPartitionExpSolver(mem, 0, S);
}

int PEXPStepSetJacTimesRhsFn(void* mem, ARKRhsFn f) {
  PEXP_ENTER_IDLE(mem);
  note_change(m, f != m->problem.partition->given.quotient_rhs);
  m->problem.partition->given.quotient_rhs = f;
  return ARK_SUCCESS;
}

int PEXPStepSetJacEvalFrequency(void* mem, long int steps) {
  PEXP_ENTER_IDLE(mem);
  pexp_invalidate(m, PEXP_OPTION_CHANGED);
  m->methods.jac_frequency = steps;
  return ARK_SUCCESS;
}

static int select_functions(pexp_step* m, bool fe, bool fi) {
  if ((fe && !m->problem.given_fe) || (fi && !m->problem.given_fi))
    return pexp_fail(&m->env.message, ARK_ILL_INPUT, "the object was created without %s",
                     fe && !m->problem.given_fe ? "fe" : "fi");
  note_change(m,
              fe != (m->problem.partition->fe != NULL) || fi != (m->problem.partition->fi != NULL));
  m->problem.partition->fe = fe ? m->problem.given_fe : NULL;
  m->problem.partition->fi = fi ? m->problem.given_fi : NULL;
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
  m->problem.autonomous = autonomous;
  return ARK_SUCCESS;
}

int PEXPStepSetConcurrentPartitions(void* mem, sunbooleantype concurrent) {
  PEXP_ENTER_IDLE(mem);
  pexp_invalidate(m, PEXP_OPTION_CHANGED);
  m->allow_concurrency = concurrent;
  return ARK_SUCCESS;
}

int PEXPStepSetUserData(void* mem, void* user_data) {
  PEXP_ENTER(mem);
  m->env.user_data = user_data;
  return ARK_SUCCESS;
}
