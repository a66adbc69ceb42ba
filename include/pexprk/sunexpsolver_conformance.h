/* A conformance kit for SUNExpSolver, for authors to run on solvers of their own.
 *
 * It checks Solve and Apply against a Taylor series of the operator: phi_0 to phi_4, sums of them,
 * times of either sign and in any order, zero, huge and tiny vectors, weights, three tolerances,
 * untouched inputs, independence of earlier calls, and the flags for NaN and for a tolerance that
 * cannot be met. */
#ifndef PEXPRK_SUNEXPSOLVER_CONFORMANCE_H
#define PEXPRK_SUNEXPSOLVER_CONFORMANCE_H

#include <pexprk/sunexpsolver.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

/* S has been set up on an operator A, and times(data, x, Ax) is the same operator by other code.
 * v is a non-zero vector, best a rough one; t > 0 is the longest time, for which |tA| should be
 * between 1 and 1000. One line for each check goes to `report`, unless that is NULL. The check of
 * NaN logs one error, and S is left without a scaling vector.
 *
 * Returns the number of checks that failed, or a negative SUNEXP_* flag, with a message, if they
 * could not be run. */
PEXPRK_EXPORT int SUNExpSolTestConformance(SUNExpSolver S, void* data, SUNATimesFn times,
                                           N_Vector v, sunrealtype t, FILE* report);

#ifdef __cplusplus
}
#endif
#endif
