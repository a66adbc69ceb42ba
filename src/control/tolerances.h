/* Tolerances, the error weights that they give, and how a step's error budget is shared out. */
#ifndef PEXP_TOLERANCES_H
#define PEXP_TOLERANCES_H

#include "problem/mass.h"

typedef struct {
  double reltol, abstol;
  N_Vector abstol_vector;
  ARKEwtFn weight_fn;
  bool given;
  struct {
    bool given;
    double abstol;
    N_Vector abstol_vector;
    ARKRwtFn weight_fn;
  } residual; /* those of M y, for an iterative mass solver */
  double phi; /* the user's for phi products, or 0 */
  /* At the last state that was weighed: its size in tolerance units, and the factor by which the
   * tolerances would have to grow to be above rounding. */
  double size, scale;
} pexp_tolerances;

/* w = the weights of the state y. */
int pexp_compute_weights(const pexp_tolerances* tol, pexp_env* env, N_Vector y, N_Vector w);

/* Sets the environment's weights for the state y. */
int pexp_weigh(pexp_tolerances* tol, pexp_env* env, N_Vector y, bool adaptive);

/* Sets those of the mass solver's residuals, once the environment has its own. */
int pexp_weigh_residuals(const pexp_tolerances* tol, pexp_mass_matrix* mass, double t, N_Vector y);

/* A step of size h, after that much time has been integrated. */
typedef struct {
  double h, elapsed;
  bool adaptive, rosenbrock, additive, one_signed; /* the last of its errors */
  double errors_last; /* for so many steps; 0 where the estimate has a margin for that */
  double product;     /* inside a fixed step: the error of a product by the state; else 0 */
} pexp_budget;

/* The error allowed in a phi product and in one for the estimate, and the drift allowed of
 * quotients, in tolerance units. */
double pexp_phi_tolerance(const pexp_tolerances* tol, pexp_budget step);
double pexp_estimate_tolerance(const pexp_tolerances* tol, pexp_budget step);
double pexp_drift_tolerance(const pexp_tolerances* tol, pexp_budget step);

/* The factor on the step's error estimate. */
double pexp_error_factor(pexp_budget step);

/* The largest entry of y over the least absolute tolerance, or over the least tolerance if that is
 * unknown. */
double pexp_absolute_size(const pexp_tolerances* tol, const pexp_env* env, N_Vector y);

/* The loosest relative residual of a mass solve. */
double pexp_mass_tolerance(const pexp_tolerances* tol);

/* An estimate of one order more, from one of order 3 and the size of the step's increment. */
double pexp_raised_estimate(double error, double move);

#endif
