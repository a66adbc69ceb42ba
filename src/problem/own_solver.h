/* A program may solve (M - gamma J) x = b itself, behind a matrix that we cannot read or inside its
 * solver. Newton's method forgives a J that is rough or old there, so that solver preconditions a
 * flexible GMRES on our own products. If it is exact, one iteration does. */
#ifndef PEXP_OWN_SOLVER_H
#define PEXP_OWN_SOLVER_H

#include "problem/partition.h"

/* Whether the linear solver works on a matrix that we cannot read. */
bool pexp_is_closed_solver(const pexp_operator_options* given);

bool pexp_has_own_solver(const pexp_partition* part);

/* Hands the iteration to S. False if memory is short. */
bool pexp_offer_own_solver(pexp_partition* part, SUNExpSolver S);

/* Fills the matrix that the program keeps beside its products, which may read it. It returns as a
 * callback does. `tmp` is three vectors. */
int pexp_set_up_own_system(pexp_partition* part, double gamma, const N_Vector* tmp);

#endif
