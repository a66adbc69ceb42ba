/* Drives a user's SUNLinearSolver, of any type, on one system. Flags are SUNEXP_*. */
#ifndef PEXP_LINEAR_SOLVER_H
#define PEXP_LINEAR_SOLVER_H

#include "message.h"
#include "operator/vector.h"

#include <pexprk/sunexpsolver.h>

typedef struct {
  SUNLinearSolver solver;
  SUNMatrix matrix; /* NULL for a matrix-free solver */
  void* data;       /* of both callbacks */
  SUNATimesFn times;
  SUNPSolveFn precondition; /* may be NULL */
  long iterations, failures;
  const char* callback; /* the last one called */
  int callback_flag;    /* what it returned, which the solver's own flag does not keep */
  const pexp_kernel* kernel;
  N_Vector solution_weights; /* where its units are not the residual's; else NULL */
} pexp_linear_system;

static inline bool pexp_linear_is_direct(SUNLinearSolver solver) {
  return SUNLinSolGetType(solver) == SUNLINEARSOLVER_DIRECT;
}

static inline SUNLinearSolver_ID pexp_linear_id(SUNLinearSolver solver) {
  return solver->ops->getid ? SUNLinSolGetID(solver) : SUNLINEARSOLVER_CUSTOM;
}

/* Factorises the matrix, or attaches the callbacks. `new_pattern` discards any old analysis. */
int pexp_linear_setup(pexp_linear_system* system, bool new_pattern, pexp_message* message);

/* Solves for x. An iterative solver is restarted until the 2-norm of its residual, weighted if
 * `weights` is not NULL, is below tol; it gives SUNEXP_CONV_FAIL once that stalls. */
int pexp_linear_solve(pexp_linear_system* system, N_Vector b, N_Vector x, N_Vector weights,
                      double tol, pexp_message* message);

#endif
