/* Which of a vector's operations may be called.
 *
 * A program shows only that those work which its integrator calls. Any other may be wrong, or a
 * stub that aborts, so it cannot even be tested. The basic ones, which SUNDIALS demands of every
 * vector and nothing can stand in for, are N_VClone, N_VDestroy, N_VConst, N_VScale, N_VLinearSum,
 * N_VWrmsNorm, and N_VAbs and N_VInv out of place. A swapped integrator marks its own clones of a
 * foreign vector with what more the program vouches for. */
#ifndef PEXP_REPERTOIRE_H
#define PEXP_REPERTOIRE_H

#include "compat.h"

typedef enum {
  PEXP_BASIC_OPERATIONS,
  PEXP_ITERATIVE_OPERATIONS, /* the length, which the interface to an iterative solver takes */
  PEXP_KRYLOV_OPERATIONS,    /* and the products that SUNDIALS' iterative solvers take */
  PEXP_MATRIX_OPERATIONS,    /* the length, and one array that holds all entries */
  PEXP_ALL_OPERATIONS
} pexp_repertoire;

/* That of a vector without a mark is all. */
pexp_repertoire pexp_vec_repertoire(N_Vector v);
bool pexp_vec_is_marked(N_Vector v);

/* For a clone that has a table of operations to itself. */
void pexp_vec_mark(N_Vector v, pexp_repertoire repertoire);

typedef enum {
  PEXP_LENGTH,
  PEXP_ENTRIES,  /* N_VGetArrayPointer */
  PEXP_PRODUCTS, /* N_VProd, N_VDiv and N_VDotProd */
  PEXP_THE_REST  /* extremes, N_VAddConst, fused operations and local reductions */
} pexp_operations;

/* Whether it may call those of them that v has. */
bool pexp_vec_offers(N_Vector v, pexp_operations operations);

/* To take a vector for distributed is always safe. */
bool pexp_is_distributed(N_Vector v);

#endif
