/* What the integrator needs of a SUNExpSolver beyond the public class. Flags are SUNEXP_*. */
#ifndef PEXP_REQUEST_H
#define PEXP_REQUEST_H

#include "operator/operator.h"

/* The outputs are spoilt, but the solver has learnt why: restore them and ask again. */
enum { PEXP_REPEAT = 100, PEXP_MAX_REPEATS = 24 };

/* Each w[i] gains the sum of its terms, to an absolute error of tol[i] or to rounding. */
typedef struct {
  N_Vector v;
  double norm; /* of v, weighted, positive and finite */
  int terms, outputs;
  const SUNExpTerm* term;
  N_Vector* w;
  const double* tol;
} pexp_request;

int pexp_solver_accumulate(SUNExpSolver S, const pexp_request* request);

/* Checks that the solver suits vectors like y, and readies it for `reuse` requests at each time. */
int pexp_solver_bind(SUNExpSolver S, N_Vector y, int reuse);

/* SUNExpSolUpdate if `related`, else SUNExpSolSetup, with the message left to the caller. */
int pexp_solver_setup(SUNExpSolver S, SUNMatrix A, bool related);

/* SUNExpSolMatvec without its checks. */
int pexp_solver_times(SUNExpSolver S, N_Vector x, N_Vector y);

/* Makes the allocations that requests for times up to `horizon` are likely to need. The scaling
 * vector must be set. */
int pexp_solver_reserve(SUNExpSolver S, double horizon);

/* Applies to the next Setup or Update alone. NULL is the identity. */
void pexp_solver_set_mass(SUNExpSolver S, const pexp_mass* mass);

/* Offers the integrator's linear solver, with a matrix of the kind that it takes. A solver that was
 * given one of its own keeps that. */
void pexp_solver_offer(SUNExpSolver S, SUNLinearSolver LS, SUNMatrix shape);

/* About the spectral radius, if Auto's last product was a Chebyshev series; else infinity. */
double pexp_solver_radius(SUNExpSolver S);

/* Whether the operand of the present ATimes call has a weighted norm near 1. */
bool pexp_solver_unit_operands(SUNExpSolver S);

#endif
