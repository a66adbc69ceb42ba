/* The operator of a phi product: a matrix or a callback J, or M^-1 J behind a mass matrix. What is
 * derived from a matrix is built when first wanted, and kept while the matrix stands. Flags are
 * SUNEXP_*. */
#ifndef PEXP_OPERATOR_H
#define PEXP_OPERATOR_H

#include "kernel/cells.h"
#include "kernel/recurrence.h"
#include "kernel/renumber.h"
#include "operator/bounds.h"
#include "operator/local.h"
#include "operator/matrix.h"
#include "operator/pool.h"
#include "operator/refresh.h"
#include "operator/region.h"

typedef struct {
  void* data;
  SUNATimesFn times, solve;
  const pexp_csr* matrix; /* NULL if M is known by its products alone */
  bool varies;
  double iterations; /* of a solve, on average */
} pexp_mass;

typedef struct {
  const pexp_kernel* kernel;
  pexp_message* message;
  N_Vector scratch; /* the template of all vectors; it holds no value across a call */
  pexp_pool pool;
  double length;
  long products;
  pexp_version version;

  enum { PEXP_UNSET, PEXP_CALLBACK, PEXP_MATRIX, PEXP_FOREIGN_MATRIX, PEXP_CELLS } form;
  SUNATimesFn times;
  void* times_data;
  SUNMatrix source;        /* the matrix given, if one was */
  const pexp_cells* cells; /* or the cells, which are used in place */
  const pexp_mass* mass;
  bool unit_operands; /* operands have a weighted norm near 1, which spares a quotient its norm */
  bool uses_unit_operands; /* the callback has asked for that */

  pexp_csr matrix, incoming, transposed;
  pexp_renumbered renumbered; /* of which the next two are, if there is one */
  pexp_sliced sliced;
  pexp_levels levels;
  pexp_bounds bounds;
  pexp_spectra spectra;
  struct {
    pexp_version sliced;
    unsigned long order, order_tried, levels, bounds;
  } made_for; /* the versions that those are of */
  pexp_entry_map map;
  pexp_mirrors mirrors;
  bool tabulated; /* the matrix was made from products */
  bool varies;    /* it has been followed by a related one, or will be */
  pexp_local_copies copies;
  int failure; /* the worst that this rank's callback returned, until it is shared */
} pexp_operator;

/* Ends a call under MPI: if a product failed on any rank, its flag replaces `flag` on all. */
int pexp_operator_share_failure(pexp_operator* op, int flag);

void pexp_operator_free(pexp_operator* op);

/* One of these, or none for the callback. */
typedef struct {
  SUNMatrix matrix;
  const pexp_cells* cells;
  const pexp_csr* canonical;
  bool will_vary; /* so that the first analysis is made to last */
} pexp_entries;

/* `related` says that it is close to the last operator. */
int pexp_operator_set(pexp_operator* op, pexp_entries entries, bool related);

/* Turns cells into a matrix as well, where the vector is packable. */
int pexp_operator_spell_out(pexp_operator* op);

/* Takes the matrix that the caller has written to op->incoming. */
int pexp_operator_adopt(pexp_operator* op, bool related);

/* The most unknowns for which a callback is turned into a matrix unasked. */
enum { PEXP_LARGEST_TABULATED = 1024 };

/* Turns the operator into a matrix: by one product for each column if there are at most `most`, or
 * else if it is diagonal. SUNEXP_UNSUPPORTED, with the reason, if it cannot. */
int pexp_operator_find_entries(pexp_operator* op, double most);

/* Turns it into a matrix in two products if it is diagonal, and otherwise does nothing. */
int pexp_operator_try_diagonal(pexp_operator* op);

/* The entries of the whole operator, or NULL if only its products are known. */
static inline const pexp_csr* pexp_operator_matrix(const pexp_operator* op) {
  return op->form == PEXP_MATRIX && !op->mass ? &op->matrix : NULL;
}

/* Each brings one field up to date, if there is a matrix J. */
int pexp_operator_slice(pexp_operator* op);
int pexp_operator_level(pexp_operator* op);
int pexp_operator_bound(pexp_operator* op);

/* Puts the slices, which must be up to date, in a better order if the matrix has no locality. */
int pexp_operator_renumber(pexp_operator* op);

static inline bool pexp_operator_is_renumbered(const pexp_operator* op) {
  return op->made_for.order && op->made_for.order == op->version.pattern && op->form == PEXP_MATRIX;
}

/* y is x in that order, or back from it. It may be x. */
void pexp_operator_reorder(const pexp_operator* op, N_Vector x, bool back, N_Vector y);

/* y = J x, and y = M^-1 J x. y is not x, and neither is op->scratch. */
int pexp_operator_jacobian_times(pexp_operator* op, N_Vector x, N_Vector y);
int pexp_operator_times(pexp_operator* op, N_Vector x, N_Vector y);

/* Borrows temporaries from op->pool, or fails with a message. */
int pexp_operator_take(pexp_operator* op, int count, N_Vector* slots);

/* The flag and message for what a callback returned. */
int pexp_operator_callback_flag(pexp_operator* op, const char* callback, int returned);

#endif
