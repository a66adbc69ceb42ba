/* What an integrator needs of a SUNExpSolver beyond the public class. Flags are SUNEXP_*, and the
 * message is left to the caller. */
#ifndef PEXP_STEPPING_H
#define PEXP_STEPPING_H

#include "expsol/core/request.h"
#include "operator/operator.h"

/* Checks that the solver suits vectors like y. */
int pexp_stepping_bind(SUNExpSolver S, N_Vector y);

/* Offers the integrator's linear solver, with a matrix of the kind that it takes. A solver that was
 * given one of its own keeps that. */
void pexp_stepping_offer(SUNExpSolver S, SUNLinearSolver LS, SUNMatrix shape);

/* Sets the operator M^-1 A, where `mass` may be NULL. `related` says that it is near the last. */
int pexp_stepping_setup(SUNExpSolver S, pexp_entries A, const pexp_mass* mass, bool related);

/* Makes the allocations that requests for times up to `horizon` are likely to need. The scaling
 * vector must be set. */
int pexp_stepping_reserve(SUNExpSolver S, double horizon);

/* Asks that the functions at all times be those of one and the same rounded operator. */
void pexp_stepping_round_alike(SUNExpSolver S, bool on);

/* Serves one of the requests of a step. */
int pexp_stepping_accumulate(SUNExpSolver S, const pexp_request* request);

/* SUNExpSolMatvec without its checks. */
int pexp_stepping_times(SUNExpSolver S, N_Vector x, N_Vector y);

/* About the spectral radius for times of this sign, if the last product was a Chebyshev series,
 * which has then confirmed it; else infinity. */
double pexp_stepping_radius(SUNExpSolver S, double sign);

/* Whether the operand of the present ATimes call has a weighted norm near 1. */
bool pexp_stepping_unit_operands(SUNExpSolver S);

#endif
