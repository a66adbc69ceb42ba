/* What an integrator needs of a SUNExpSolver beyond the public class. Flags are SUNEXP_*, and the
 * message is left to the caller. */
#ifndef PEXP_STEPPING_H
#define PEXP_STEPPING_H

#include "expsol/auto/cost.h"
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

/* Keeps its Krylov bases short from now on, and if `frugal` it uses polynomials alone, and makes no
 * linear solves. */
void pexp_stepping_economise(SUNExpSolver S, bool frugal);

/* Asks that the functions at all times be those of one and the same rounded operator. */
void pexp_stepping_round_alike(SUNExpSolver S, bool on);

/* Serves one of the requests of a step. */
int pexp_stepping_accumulate(SUNExpSolver S, const pexp_request* request);

/* SUNExpSolMatvec without its checks. */
int pexp_stepping_times(SUNExpSolver S, N_Vector x, N_Vector y);

/* As pexp_shifted_allow_slack, for the solves that follow. */
void pexp_stepping_allow_slack(SUNExpSolver S, double slack);
void pexp_stepping_set_least_slack(SUNExpSolver S, double slack);

/* x = (M - gamma J)^-1 b, where an iterative solver may leave the weighted 2-norm `residual`. */
int pexp_stepping_solve(SUNExpSolver S, double gamma, N_Vector b, double residual, N_Vector x);

/* Improves the x of that solve by its residual in long double, if the entries are known. b is
 * overwritten. */
int pexp_stepping_refine(SUNExpSolver S, N_Vector b, N_Vector x);

/* x = (I - gamma M^-1 J)^-1 b, to the relative `accuracy`. */
int pexp_stepping_resolve(SUNExpSolver S, double gamma, N_Vector b, double accuracy, N_Vector x);

/* y = (M - gamma J) x for the gamma of the solve in progress. It returns as a callback does. */
int pexp_stepping_system_times(SUNExpSolver S, N_Vector x, N_Vector y);

/* In ns: of a new gamma, and of each solve. Both are infinite if there is no way to solve, and
 * lower bounds if the first passes `limit`. */
pexp_cost pexp_stepping_cost_of_solves(SUNExpSolver S, double limit);

/* Its work so far. */
pexp_tally pexp_stepping_tally(SUNExpSolver S);
long pexp_stepping_products(SUNExpSolver S);

/* About the spectral radius for times of this sign, if the last product was a Chebyshev series,
 * which has then confirmed it; else infinity. */
double pexp_stepping_radius(SUNExpSolver S, double sign);
/* The region behind a finite radius. */
pexp_region pexp_stepping_region(SUNExpSolver S, double sign);

/* Whether the operand of the present ATimes call has a weighted norm near 1. */
bool pexp_stepping_unit_operands(SUNExpSolver S);

#endif
