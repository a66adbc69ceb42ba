/* The options of the mass matrix. */
#include "step/events.h"

#include <math.h>

int PEXPStepSetMassLinearSolver(void* mem, SUNLinearSolver LS, SUNMatrix M,
                                sunbooleantype time_dependent) {
  PEXP_ENTER_IDLE(mem);
  if (!LS || !LS->ops || !LS->ops->gettype || !LS->ops->solve)
    return pexp_refuse(m, "the mass solver is NULL, or lacks gettype or solve");
  if (m->problem.partitioning == PEXP_COMPONENTS)
    return pexp_refuse(m, "a mass matrix would couple the component partitions");
  if (!M && pexp_linear_is_direct(LS)) return pexp_refuse(m, "a direct mass solver needs a matrix");
  PEXP_TRY(pexp_report(m, __func__, pexp_check_matrix(&m->env, M, LS, m->y)));
  pexp_invalidate(m, PEXP_OPTION_CHANGED);
  m->problem.mass.filled = false;
  m->problem.mass.given.solver = LS;
  m->problem.mass.given.matrix = M;
  m->problem.mass.given.time_dependent = time_dependent;
  return ARK_SUCCESS;
}

int PEXPStepSetMassFn(void* mem, ARKLsMassFn mass) {
  PEXP_ENTER_IDLE(mem);
  if (!mass) return pexp_refuse(m, "the mass function is NULL");
  pexp_invalidate(m, PEXP_OPTION_CHANGED);
  m->problem.mass.filled = false;
  m->problem.mass.given.fill = mass;
  return ARK_SUCCESS;
}

int PEXPStepSetMassTimes(void* mem, ARKLsMassTimesSetupFn setup, ARKLsMassTimesVecFn times,
                         void* data) {
  PEXP_ENTER_IDLE(mem);
  if (!times) return pexp_refuse(m, "the mass product function is NULL");
  pexp_invalidate(m, PEXP_OPTION_CHANGED);
  m->problem.mass.given.times_setup = setup;
  m->problem.mass.given.times = times;
  m->problem.mass.given.times_data = data;
  return ARK_SUCCESS;
}

int PEXPStepSetMassPreconditioner(void* mem, ARKLsMassPrecSetupFn psetup,
                                  ARKLsMassPrecSolveFn psolve) {
  PEXP_ENTER_IDLE(mem);
  pexp_invalidate(m, PEXP_OPTION_CHANGED);
  m->problem.mass.given.psetup = psetup;
  m->problem.mass.given.psolve = psolve;
  return ARK_SUCCESS;
}

int PEXPStepSetMassEpsLin(void* mem, sunrealtype factor) {
  PEXP_ENTER(mem);
  m->problem.mass.given.residual_factor = factor > 0 && isfinite(factor) ? factor : 0;
  return ARK_SUCCESS;
}

/* Takes over `vector`. */
static void set_residual_tolerances(pexp_step* m, double abstol, N_Vector vector, ARKRwtFn rfun) {
  pexp_vec_release(&m->tolerances.residual.abstol_vector, 1);
  m->tolerances.residual.given = true;
  m->tolerances.residual.abstol = abstol;
  m->tolerances.residual.abstol_vector = vector;
  m->tolerances.residual.weight_fn = rfun;
}

int PEXPStepResStolerance(void* mem, sunrealtype abstol) {
  PEXP_ENTER(mem);
  if (!(abstol >= 0) || isinf(abstol))
    return pexp_refuse(m, "the tolerance is negative or not finite: %g", abstol);
  set_residual_tolerances(m, abstol, NULL, NULL);
  return ARK_SUCCESS;
}

int PEXPStepResVtolerance(void* mem, N_Vector abstol) {
  PEXP_ENTER(mem);
  PEXP_TRY(pexp_report(m, __func__, pexp_check_state(&m->env, abstol, "abstol")));
  if (abstol->ops->nvmin && N_VMin(abstol) < 0) return pexp_refuse(m, "a tolerance is negative");
  N_Vector copy = pexp_vec_clone(m->y);
  if (!copy) return pexp_report(m, __func__, pexp_no_memory(&m->env));
  pexp_copy(&m->env, abstol, copy);
  set_residual_tolerances(m, 0, copy, NULL);
  return ARK_SUCCESS;
}

int PEXPStepResFtolerance(void* mem, ARKRwtFn rfun) {
  PEXP_ENTER(mem);
  if (!rfun) return pexp_refuse(m, "the weight function is NULL");
  set_residual_tolerances(m, 0, NULL, rfun);
  return ARK_SUCCESS;
}
