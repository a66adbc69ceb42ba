/* Tolerances, the error weights that they give, and the accuracy asked of phi products. */
#include "step/state.h"

#include <float.h>
#include <math.h>

int pexp_check_state(pexp_step* m, N_Vector v, const char* name) {
  if (!v || !v->ops) return pexp_fail(&m->message, ARK_ILL_INPUT, "%s is NULL", name);
  if (pexp_vec_alike(m->y, v)) return 0;
  return pexp_fail(&m->message, ARK_ILL_INPUT,
                   "size mismatch: %s differs in length or kind from the integrator's (%ld)", name,
                   (long)N_VGetLength(m->y));
}

static bool is_tolerance(double x) { return x >= 0 && isfinite(x); }

static void set_tolerances(pexp_step* m, double reltol, double abstol, ARKEwtFn weight_fn) {
  m->reltol = reltol;
  m->abstol = abstol;
  m->weight_fn = weight_fn;
  m->tolerances_given = true;
}

int PEXPStepSStolerances(void* mem, sunrealtype reltol, sunrealtype abstol) {
  PEXP_ENTER(mem);
  if (!is_tolerance(reltol) || !is_tolerance(abstol))
    return pexp_refuse(m, "a tolerance is negative or not finite: %g, %g", reltol, abstol);
  pexp_vec_release(&m->abstol_vector, 1);
  set_tolerances(m, reltol, abstol, NULL);
  return ARK_SUCCESS;
}

int PEXPStepSVtolerances(void* mem, sunrealtype reltol, N_Vector abstol) {
  PEXP_ENTER(mem);
  PEXP_TRY(pexp_report(m, __func__, pexp_check_state(m, abstol, "abstol")));
  if (!is_tolerance(reltol) || (abstol->ops->nvmin && N_VMin(abstol) < 0) ||
      isnan(pexp_vec_norm(m->stepper.kernel, abstol, NULL)))
    return pexp_refuse(m, "a tolerance is negative or not finite");
  N_Vector copy = pexp_vec_clone(m->y);
  if (!copy) return pexp_report(m, __func__, pexp_no_memory(m));
  pexp_vec_scale(m->stepper.kernel, 1, abstol, copy);
  pexp_vec_release(&m->abstol_vector, 1);
  m->abstol_vector = copy;
  set_tolerances(m, reltol, 0, NULL);
  return ARK_SUCCESS;
}

int PEXPStepWFtolerances(void* mem, ARKEwtFn efun) {
  PEXP_ENTER(mem);
  if (!efun) return pexp_refuse(m, "the weight function is NULL");
  pexp_vec_release(&m->abstol_vector, 1);
  set_tolerances(m, m->reltol, m->abstol, efun);
  return ARK_SUCCESS;
}

int PEXPStepSetPhiTolerance(void* mem, sunrealtype factor) {
  PEXP_ENTER(mem);
  if (!isfinite(factor)) return pexp_refuse(m, "the factor is NaN or Inf");
  m->phi_tol = fmax(factor, 0);
  return ARK_SUCCESS;
}

static int compute_weights(pexp_step* m) {
  N_Vector w = m->stepper.weights;
  if (m->weight_fn) {
    PEXP_TRY(pexp_callback_flag(m, "the error weight function", m->weight_fn(m->y, w, m->user_data),
                                ARK_ILL_INPUT, ARK_ILL_INPUT));
    if (!w->ops->nvmin || !(N_VMin(w) <= 0)) return 0;
    return pexp_fail(&m->message, ARK_ILL_INPUT, "the error weight function gave a weight <= 0");
  }
  if (m->abstol_vector) {
    N_VAbs(m->y, w);
    pexp_vec_sum(m->stepper.kernel, m->reltol, w, 1, m->abstol_vector, w);
    N_VInv(w, w);
  } else {
    pexp_vec_weights(m->stepper.kernel, m->reltol, m->y, m->abstol, w);
  }
  return 0;
}

int pexp_update_weights(pexp_step* m) {
  const pexp_kernel* const kernel = m->stepper.kernel;
  PEXP_TRY(compute_weights(m));
  m->y_norm = pexp_vec_norm(kernel, m->y, m->stepper.weights) / m->stepper.unit;
  if (isnan(m->y_norm)) {
    pexp_vec_scale(kernel, 0, m->y, m->scratch[0]);
    const bool finite = !isnan(pexp_vec_norm(kernel, m->scratch[0], NULL));
    return pexp_fail(&m->message, ARK_ILL_INPUT, "%s",
                     finite ? "an error weight is NaN or Inf: is abstol 0 where y is 0?"
                            : "the state holds NaN or Inf");
  }
  m->tolerance_scale = fmax(1, 2 * DBL_EPSILON * m->y_norm);
  if (m->control.fixed > 0 || DBL_EPSILON * m->y_norm <= 1) return 0;
  return pexp_fail(&m->message, ARK_TOO_MUCH_ACC,
                   "too much accuracy is asked: loosen the tolerances by a factor of %.2g",
                   m->tolerance_scale);
}

double pexp_step_share(const pexp_step* m, double h) {
  return fmax(0.01, fmin(1, 10 * fabs(h) / (fabs(m->t - m->t_start) + fabs(h))));
}

double pexp_phi_tolerance(const pexp_step* m, double h) {
  if (m->phi_tol > 0) return m->phi_tol;
  if (m->control.fixed > 0) return m->tolerances_given ? 1e-3 : 1e-14 * m->y_norm;
  /* These errors add up over the steps, so a short step in a long run gets a smaller share. */
  /* A Rosenbrock operator holds the modes that grow, and with them the products' errors. */
  return (m->last.scheme->table.rosenbrock ? 0.02 : 0.05) * pexp_step_share(m, h);
}
