#include "control/tolerances.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* In tolerance units, fitted to the accuracy test. A Rosenbrock operator holds the modes that grow,
 * and with them the products' errors. Additive partitions do not damp a mode that is stiff in two
 * of them, so errors there add up until they set the step; fitted to the reacting flows. */
static const struct {
  double product, rosenbrock_product, additive_product, drift;
  double fixed_step;          /* of a product, if tolerances were given */
  double fixed_step_relative; /* and by the solution if none were */
  double fixed_step_loosest;  /* by the solution, however loose those are */
  double mass_solve;          /* as in ARKODE */
  double full_steps; /* errors add up, so a step has the whole only if it is one of so few */
  double least_share;
  double one_signed; /* the weight of errors that cancel little; fitted to SUNDIALS' examples */
} budget = {0.05, 0.02, 0.003, 0.01, 1e-3, 1e-14, 1e-8, 0.005, 10, 0.01, 4};

int pexp_compute_weights(const pexp_tolerances* tol, pexp_env* env, N_Vector y, N_Vector w) {
  if (tol->weight_fn) {
    PEXP_TRY(pexp_callback_flag(env, "the error weight function",
                                tol->weight_fn(y, w, env->user_data), ARK_ILL_INPUT,
                                ARK_ILL_INPUT));
    const double least = pexp_vec_has_min(w) ? N_VMin(w) : 1, negligible = 1e-30;
    /* SUNDIALS takes a weight of 0 to leave an entry out, and we divide by it. */
    const bool leaves_out = least == 0 && env->swapped;
    if (leaves_out) pexp_vec_shift(w, negligible * pexp_vec_largest(w), w);
    if (leaves_out || !(least <= 0)) return 0;
    return pexp_fail(&env->message, ARK_ILL_INPUT, "the error weight function gave a weight <= 0");
  }
  if (tol->abstol_vector) {
    N_VAbs(y, w);
    pexp_vec_sum(env->kernel, tol->reltol, w, 1, tol->abstol_vector, w);
    pexp_vec_invert(w, 0);
  } else {
    pexp_vec_weights(env->kernel, tol->reltol, y, tol->abstol, w);
  }
  return 0;
}

/* 0 y is NaN just where y is not finite. */
static int blame(pexp_env* env, N_Vector y) {
  N_Vector zero = NULL;
  PEXP_TRY(pexp_take(env, 1, &zero));
  pexp_vec_scale(env->kernel, 0, y, zero);
  const bool finite = !isnan(pexp_vec_norm(env->kernel, zero, NULL));
  pexp_give(env, 1, &zero);
  return pexp_fail(&env->message, ARK_ILL_INPUT, "%s",
                   finite ? "an error weight is NaN or Inf: is abstol 0 where y is 0?"
                          : "the state holds NaN or Inf");
}

int pexp_weigh(pexp_tolerances* tol, pexp_env* env, N_Vector y, bool adaptive) {
  PEXP_TRY(pexp_compute_weights(tol, env, y, env->weights));
  tol->size = pexp_size(env, y);
  if (isnan(tol->size)) return blame(env, y);
  tol->scale = fmax(1, 2 * DBL_EPSILON * tol->size);
  if (!adaptive || DBL_EPSILON * tol->size <= 1) return 0;
  return pexp_fail(&env->message, ARK_TOO_MUCH_ACC,
                   "too much accuracy is asked: loosen the tolerances by a factor of %.2g",
                   tol->scale);
}

/* As in ARKODE they are 1 / (reltol |M y| + abstol), or else the error weights. */
int pexp_weigh_residuals(const pexp_tolerances* tol, pexp_mass_matrix* mass, double t, N_Vector y) {
  pexp_env* const env = mass->env;
  if (!tol->residual.given && !(mass->given.solver && env->swapped)) {
    pexp_vec_release(&mass->weights, 1);
    return 0;
  }
  if (pexp_agree(env, !pexp_vec_provide(y, &mass->weights, 1))) return pexp_no_memory(env);
  N_Vector w = mass->weights;
  const pexp_tolerances own = {.reltol = tol->reltol,
                               .abstol = tol->residual.abstol,
                               .abstol_vector = tol->residual.abstol_vector,
                               .weight_fn = tol->residual.weight_fn};
  const bool by_image = tol->residual.given && mass->given.solver && !own.weight_fn;
  if (!tol->residual.given) pexp_copy(env, env->weights, w);
  if (by_image) PEXP_TRY(-abs(pexp_mass_times(mass, t, y, w)));
  if (tol->residual.given) PEXP_TRY(pexp_compute_weights(&own, env, by_image ? w : y, w));
  if (isfinite(pexp_vec_norm(env->kernel, y, w))) return 0;
  return pexp_fail(&env->message, ARK_ILL_INPUT, "a residual weight is NaN or Inf");
}

double pexp_absolute_size(const pexp_tolerances* tol, const pexp_env* env, N_Vector y) {
  N_Vector each = tol->abstol_vector;
  if (tol->weight_fn || (each && !pexp_vec_has_min(each)))
    return pexp_vec_largest(y) * pexp_vec_largest(env->weights);
  return pexp_vec_largest(y) / ((each ? N_VMin(each) : tol->abstol) + DBL_MIN);
}

static double share_of(pexp_budget step) {
  return fmax(budget.least_share, fmin(1, budget.full_steps * step.h / (step.elapsed + step.h)));
}

double pexp_phi_tolerance(const pexp_tolerances* tol, pexp_budget step) {
  if (tol->phi > 0) return tol->phi;
  if (step.product > 0) return fmin(budget.fixed_step, step.product * fmax(1, tol->size));
  if (!step.adaptive)
    return tol->given ? fmin(budget.fixed_step, budget.fixed_step_loosest * tol->size)
                      : budget.fixed_step_relative * tol->size;
  return (step.rosenbrock ? budget.rosenbrock_product
          : step.additive ? budget.additive_product
                          : budget.product) *
         share_of(step);
}

double pexp_estimate_tolerance(const pexp_tolerances* tol, pexp_budget step) {
  const double estimate = 0.05, over_product = 100;
  return step.product > 0 ? fmin(estimate, over_product * pexp_phi_tolerance(tol, step)) : estimate;
}

double pexp_mass_tolerance(const pexp_tolerances* tol) {
  return budget.mass_solve / fmax(tol->size, 1 / budget.mass_solve);
}

double pexp_drift_tolerance(const pexp_tolerances* tol, pexp_budget step) {
  return step.adaptive && !(step.product > 0) ? budget.drift : pexp_phi_tolerance(tol, step);
}

/* The errors of N steps add up to about sqrt(N) times one, so a short step in a long run is held to
 * less, unless its error dies out. */
double pexp_error_factor(pexp_budget step) {
  const double steps = fmin(step.errors_last, 1 / share_of(step));
  return sqrt(fmax(1, (step.one_signed ? budget.one_signed : 1) * steps));
}

/* The estimate goes like h^4 and the increment like h, so the cube root of their ratio is one more
 * power of h. The factor is fitted to the accuracy test. */
double pexp_raised_estimate(double error, double move) {
  const double factor = 6, least = 0.01;
  return error * fmin(1, fmax(least, factor * cbrt(error / move)));
}
