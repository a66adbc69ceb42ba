/* The options that say how accurate the solution must be, and which signs it must keep. */
#include "step/object.h"

#include <math.h>

static bool is_tolerance(double x) { return x >= 0 && isfinite(x); }

/* The weights know what the program's vector may be asked. */
static bool holds_nan(const pexp_step* m, N_Vector v) {
  N_Vector w = pexp_vec_is_marked(m->y) ? m->env.weights : NULL;
  return isnan(pexp_vec_norm(m->env.kernel, v, w));
}

/* Takes over `vector`. */
static void set_tolerances(pexp_tolerances* tol, double reltol, double abstol, N_Vector vector,
                           ARKEwtFn weight_fn) {
  pexp_vec_release(&tol->abstol_vector, 1);
  tol->reltol = reltol;
  tol->abstol = abstol;
  tol->abstol_vector = vector;
  tol->weight_fn = weight_fn;
  tol->given = true;
}

int PEXPStepSStolerances(void* mem, sunrealtype reltol, sunrealtype abstol) {
  PEXP_ENTER(mem);
  if (!is_tolerance(reltol) || !is_tolerance(abstol))
    return pexp_refuse(m, "a tolerance is negative or not finite: %g, %g", reltol, abstol);
  set_tolerances(&m->tolerances, reltol, abstol, NULL, NULL);
  return ARK_SUCCESS;
}

int PEXPStepSVtolerances(void* mem, sunrealtype reltol, N_Vector abstol) {
  PEXP_ENTER(mem);
  PEXP_TRY(pexp_report(m, __func__, pexp_check_state(&m->env, abstol, "abstol")));
  if (!is_tolerance(reltol) || (abstol->ops->nvmin && N_VMin(abstol) < 0) || holds_nan(m, abstol))
    return pexp_refuse(m, "a tolerance is negative or not finite");
  N_Vector copy = pexp_vec_clone(m->y);
  if (!copy) return pexp_report(m, __func__, pexp_no_memory(&m->env));
  pexp_copy(&m->env, abstol, copy);
  set_tolerances(&m->tolerances, reltol, 0, copy, NULL);
  return ARK_SUCCESS;
}

int PEXPStepWFtolerances(void* mem, ARKEwtFn efun) {
  PEXP_ENTER(mem);
  if (!efun) return pexp_refuse(m, "the weight function is NULL");
  set_tolerances(&m->tolerances, m->tolerances.reltol, m->tolerances.abstol, NULL, efun);
  return ARK_SUCCESS;
}

int PEXPStepSetPhiTolerance(void* mem, sunrealtype factor) {
  PEXP_ENTER(mem);
  if (!isfinite(factor)) return pexp_refuse(m, "the factor is NaN or Inf");
  m->tolerances.phi = fmax(factor, 0);
  return ARK_SUCCESS;
}

int PEXPStepSetConstraints(void* mem, N_Vector constraints) {
  const double largest_code = 2.5; /* as SUNDIALS reads them */
  PEXP_ENTER(mem);
  if (!constraints) {
    pexp_vec_release(&m->problem.signs, 1);
    return ARK_SUCCESS;
  }
  PEXP_TRY(pexp_report(m, __func__,
                       pexp_check_state(&m->env, constraints, "the vector of constraints")));
  if (!constraints->ops->nvconstrmask || !constraints->ops->nvminquotient)
    return pexp_refuse(m, "the vector lacks N_VConstrMask or N_VMinQuotient");
  if (pexp_vec_largest(constraints) > largest_code || holds_nan(m, constraints))
    return pexp_refuse(m, "a constraint is not in -2 to 2");
  if (!pexp_vec_provide(m->y, &m->problem.signs, 1))
    return pexp_report(m, __func__, pexp_no_memory(&m->env));
  pexp_copy(&m->env, constraints, m->problem.signs);
  m->problem.signs_unchecked = true;
  return ARK_SUCCESS;
}
