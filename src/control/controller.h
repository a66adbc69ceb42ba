/* The step controller: it gets an attempt's size and error, and returns the size of the next. */
#ifndef PEXP_CONTROLLER_H
#define PEXP_CONTROLLER_H

#include "problem/env.h"

/* The bounds on steps and on their failures. Sizes have no sign, but `first` has. */
typedef struct {
  double fixed, fixed_direction, first, smallest, largest;
  long max_steps;
  int max_error_fails, max_retries, max_constraint_fails;
  int max_lost_step_warnings;
} pexp_limits;

/* ARKODE's parameters, under the names of its setters. */
typedef struct {
  double safety, bias, growth, first_growth, reduction, error_fail_growth, retry_growth;
  double hold_lower, hold_upper, cfl;
  int small_error_fails, order_adjustment;
} pexp_gains;

enum { PEXP_PREDICTIVE = -1 }; /* the default law, beside ARKODE's ARK_ADAPT_* */

/* What proposes a step: a built-in law, or the user's function or object. */
typedef struct {
  int method;
  bool by_method_order;
  double k[3];
  ARKAdaptFn adapt;
  void* adapt_data;
  void* object; /* a SUNAdaptController */
} pexp_law;

typedef struct {
  pexp_limits limits;
  pexp_gains gains;
  pexp_law law;
  ARKExpStabFn stable;
  void* stable_data;
  bool object_stale;
  double past_h[2], past_error[2];
} pexp_controller;

extern const pexp_controller pexp_default_controller;

/* Forgets the steps so far. */
void pexp_controller_restart(pexp_controller* c);

double pexp_bounded_step(const pexp_limits* limits, double h);

/* For a solution and a slope of these sizes in tolerance units, and that distance to go. */
double pexp_first_step(double size, double slope, double distance);

typedef struct {
  double t, h, t_end;
  N_Vector y_end; /* for the user's functions */
  double planned; /* the size asked for, before the step was placed */
  double error;
  int order, estimate_order;
  bool is_multistep;
  bool is_explicit;
  int fails;        /* of the error test in this step, this attempt among them; 0 if it passed */
  bool any_failure; /* of any kind, in this step */
  bool first;       /* step of the run */
} pexp_outcome;

typedef struct {
  double h;
  bool by_stability; /* and not by accuracy */
} pexp_proposal;

int pexp_controller_next(pexp_controller* c, pexp_env* env, const pexp_outcome* outcome,
                         pexp_proposal* next);

/* Lowers *h to what the user's stability function allows at the state y. */
int pexp_limit_by_stability(const pexp_controller* c, pexp_env* env, double t, N_Vector y,
                            double* h);

#endif
