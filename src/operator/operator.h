/* The operator of a phi product: a matrix or a callback J, or M^-1 J behind a mass matrix. What is
 * derived from a matrix is built when first wanted, and kept while the matrix stands. Flags are
 * SUNEXP_*. */
#ifndef PEXP_OPERATOR_H
#define PEXP_OPERATOR_H

#include "kernel/recurrence.h"
#include "operator/bounds.h"
#include "operator/matrix.h"
#include "operator/pool.h"
#include "operator/region.h"

typedef struct {
  void* data;
  SUNATimesFn times, solve;
  const pexp_csr* matrix; /* NULL if M is known by its products alone */
  bool varies;
} pexp_mass;

typedef struct {
  const pexp_kernel* kernel;
  pexp_message* message;
  N_Vector scratch; /* the template of all vectors; it holds no value across a call */
  pexp_pool pool;
  double length;
  long products;
  pexp_version version;

  enum { PEXP_UNSET, PEXP_CALLBACK, PEXP_MATRIX, PEXP_FOREIGN_MATRIX } form;
  SUNATimesFn times;
  void* times_data;
  SUNMatrix source; /* the matrix given, if one was */
  const pexp_mass* mass;
  bool unit_operands; /* operands have a weighted norm near 1, which spares a quotient its norm */
  bool uses_unit_operands; /* the callback has asked for that */

  pexp_csr matrix, incoming, transposed;
  pexp_sliced sliced;
  pexp_levels levels;
  pexp_bounds bounds;
  pexp_spectra spectra;
  unsigned long sliced_version, levels_version, bounds_version;
  pexp_buffer flat;
  int failure; /* the worst that this rank's callback returned, until it is shared */
} pexp_operator;

/* Ends a call under MPI: if a product failed on any rank, its flag replaces `flag` on all. */
int pexp_operator_share_failure(pexp_operator* op, int flag);

void pexp_operator_free(pexp_operator* op);

/* Takes A, or the callback if A is NULL. `related` says that it is close to the last operator. */
int pexp_operator_set(pexp_operator* op, SUNMatrix A, bool related);

/* Takes the matrix that the caller has written to op->incoming. */
int pexp_operator_adopt(pexp_operator* op, bool related);

/* Turns the operator of a packable vector into a matrix, by one product for each column. */
int pexp_operator_tabulate(pexp_operator* op);

/* Does the same in two products if the operator is diagonal, and otherwise nothing. */
int pexp_operator_try_diagonal(pexp_operator* op);

/* The entries of the whole operator, or NULL if only its products are known. */
static inline const pexp_csr* pexp_operator_matrix(const pexp_operator* op) {
  return op->form == PEXP_MATRIX && !op->mass ? &op->matrix : NULL;
}

/* Each brings one field up to date, if there is a matrix J. */
int pexp_operator_slice(pexp_operator* op);
int pexp_operator_level(pexp_operator* op);
int pexp_operator_bound(pexp_operator* op);

/* y = J x, and y = M^-1 J x. y is not x, and neither is op->scratch. */
int pexp_operator_jacobian_times(pexp_operator* op, N_Vector x, N_Vector y);
int pexp_operator_times(pexp_operator* op, N_Vector x, N_Vector y);

/* Borrows temporaries from op->pool, or fails with a message. */
int pexp_operator_take(pexp_operator* op, int count, N_Vector* slots);

/* The flag and message for what a callback returned. */
int pexp_operator_callback_flag(pexp_operator* op, const char* callback, int returned);

#endif
