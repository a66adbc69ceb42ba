/* The callbacks that a partition's solver is given: products with its Jacobian, its preconditioner
 * and the mass matrix. Their data is the partition. They may run beside those of other partitions,
 * and so leave a failure in the partition's own record. */
#ifndef PEXP_PRODUCTS_H
#define PEXP_PRODUCTS_H

#include "problem/partition.h"

int pexp_user_times(void* data, N_Vector v, N_Vector Jv);
int pexp_quotient_product(void* data, N_Vector v, N_Vector Jv);
int pexp_cell_product(void* data, N_Vector v, N_Vector Jv);
int pexp_preconditioner_setup(void* data, sunrealtype gamma, sunbooleantype fresh);
int pexp_preconditioner_solve(void* data, N_Vector r, N_Vector z, sunrealtype tol, int side);
int pexp_mass_view_times(void* data, N_Vector x, N_Vector y);
int pexp_mass_view_solve(void* data, N_Vector b, N_Vector x);

/* x = (M - gamma J)^-1 b, as pexp_stepping_solve, with a flag for the step. */
int pexp_partition_solve(pexp_partition* part, double gamma, N_Vector b, double residual,
                         N_Vector x);

/* Returns what the user's LinSysFn does. `tmp` is three vectors. */
int pexp_call_linsys(pexp_partition* part, double gamma, bool may_keep, const N_Vector* tmp);

/* Calls fi at the point of linearisation, since set-ups read what it leaves in the user's data. */
int pexp_refresh_user_data(pexp_partition* part);

/* Readies the user's products at that point. It returns as a callback does. */
int pexp_set_up_user_times(pexp_partition* part);

/* out = alpha A x + gamma out, for a matrix of the partition's structure. */
void pexp_found_times(const pexp_partition* part, const pexp_sliced* A, double alpha, N_Vector x,
                      double gamma, N_Vector out);

/* The function of the partition's quotients. */
int pexp_quotient_function(void* data, N_Vector x, N_Vector fx);
/* Records what a quotient returned. */
int pexp_note_quotient(pexp_partition* part, int returned);
/* Evaluates that function at the point of linearisation, if its value there may be stale. */
int pexp_refresh_base(pexp_partition* part);

/* The flag for what the solver returned and its callbacks recorded, the same on all ranks.
 * PEXP_REPEAT stays. */
int pexp_solver_flag(pexp_partition* part, int returned);

/* y = L x, at the size of the block. */
int pexp_partition_times(pexp_partition* part, N_Vector x, N_Vector y);

#endif
