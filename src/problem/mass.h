/* M(t) y' = f is integrated as y' = M^-1 f, with the operator M^-1 J. */
#ifndef PEXP_MASS_H
#define PEXP_MASS_H

#include "kernel/csr.h"
#include "operator/linear_solver.h"
#include "problem/env.h"

typedef struct {
  SUNLinearSolver solver; /* NULL if there is no mass matrix */
  SUNMatrix matrix;
  bool time_dependent;
  ARKLsMassFn fill;
  ARKLsMassTimesSetupFn times_setup;
  ARKLsMassTimesVecFn times;
  void* times_data;
  ARKLsMassPrecSetupFn psetup;
  ARKLsMassPrecSolveFn psolve;
  double residual_factor; /* 0 for the default */
} pexp_mass_options;

typedef struct {
  long setups, product_setups, products, solves, times_setups, prec_evals, prec_solves;
} pexp_mass_counters;

typedef struct {
  pexp_env* env;
  pexp_mass_options given;
  bool filled;  /* a constant matrix is, and keeps its entries until the next run */
  bool current; /* the solver is set up, for `time` */
  double time;
  pexp_linear_system system;
  SUNMatrix copy;   /* for a direct solver, which overwrites its matrix */
  bool has_entries; /* of M at the start of the step */
  pexp_csr entries, scratch;
  /* Relative residuals of an iterative solver: that which it has fallen back to, or 0; and the most
   * that the user's tolerances allow. */
  double loosened, loosest;
  double enough;      /* the latter in an adaptive run, else 0 */
  bool reported;      /* the user has been warned of `loosened` */
  N_Vector weights;   /* of the residuals, or NULL if all count alike */
  N_Vector probed[2]; /* the last b and x at a probe */
  bool has_probed;
  pexp_mass_counters count;
} pexp_mass_matrix;

/* Checks the options, and makes the workspace. */
int pexp_mass_prepare(pexp_mass_matrix* mass);
void pexp_mass_release(pexp_mass_matrix* mass);
void pexp_mass_clear_counters(pexp_mass_matrix* mass);

/* Of a solve, on average. A direct one is worth one for each neighbour of an unknown. */
static inline double pexp_mass_iterations(const pexp_mass_matrix* mass) {
  if (mass->has_entries && !mass->system.iterations)
    return (double)pexp_csr_entries(&mass->entries) / mass->entries.n - 1;
  /* A solver need not count its iterations, but it takes a product in each. */
  const long iterations = mass->system.iterations ? mass->system.iterations : mass->count.products;
  return (double)iterations / (double)(mass->count.solves + 1);
}

/* x = M(t)^-1 b, and y = M(t) x. */
int pexp_mass_solve(pexp_mass_matrix* mass, double t, N_Vector b, N_Vector x);
int pexp_mass_times(pexp_mass_matrix* mass, double t, N_Vector x, N_Vector y);

/* The same solve at a probe, where b is often what it was at the last. */
int pexp_mass_solve_at_probe(pexp_mass_matrix* mass, double t, N_Vector b, N_Vector x);

/* Reads the entries of M(t), if it has any that can be read. */
int pexp_mass_linearise(pexp_mass_matrix* mass, double t);

#endif
