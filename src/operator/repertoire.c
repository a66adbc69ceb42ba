#include "operator/repertoire.h"

/* A mark takes the place of N_VBufSize, which only XBraid calls, on vectors of its own. It fails,
 * as a missing one would, and each has a body of its own so that no linker folds them. */
static int basic(N_Vector v, sunindextype* size) {
  (void)v, *size = 0;
  return -1 - PEXP_BASIC_OPERATIONS;
}

static int iterative(N_Vector v, sunindextype* size) {
  return basic(v, size) - PEXP_ITERATIVE_OPERATIONS;
}

static int krylov(N_Vector v, sunindextype* size) {
  return basic(v, size) - PEXP_KRYLOV_OPERATIONS;
}

static int matrix(N_Vector v, sunindextype* size) {
  return basic(v, size) - PEXP_MATRIX_OPERATIONS;
}

static int all(N_Vector v, sunindextype* size) { return basic(v, size) - PEXP_ALL_OPERATIONS; }

static int (*const marks[])(N_Vector, sunindextype*) = {[PEXP_BASIC_OPERATIONS] = basic,
                                                        [PEXP_ITERATIVE_OPERATIONS] = iterative,
                                                        [PEXP_KRYLOV_OPERATIONS] = krylov,
                                                        [PEXP_MATRIX_OPERATIONS] = matrix,
                                                        [PEXP_ALL_OPERATIONS] = all};

pexp_repertoire pexp_vec_repertoire(N_Vector v) {
  pexp_repertoire repertoire = 0;
  while (repertoire < PEXP_ALL_OPERATIONS && v->ops->nvbufsize != marks[repertoire]) repertoire++;
  return repertoire;
}

bool pexp_vec_is_marked(N_Vector v) { return v->ops->nvbufsize == marks[pexp_vec_repertoire(v)]; }

void pexp_vec_mark(N_Vector v, pexp_repertoire repertoire) {
  v->ops->nvbufsize = marks[repertoire];
}

bool pexp_vec_offers(N_Vector v, pexp_operations operations) {
  switch (pexp_vec_repertoire(v)) {
  case PEXP_BASIC_OPERATIONS: return false;
  case PEXP_ITERATIVE_OPERATIONS: return operations == PEXP_LENGTH;
  case PEXP_KRYLOV_OPERATIONS: return operations == PEXP_LENGTH || operations == PEXP_PRODUCTS;
  case PEXP_MATRIX_OPERATIONS: return operations == PEXP_LENGTH || operations == PEXP_ENTRIES;
  default: return true;
  }
}

/* No integrator of SUNDIALS asks for the communicator. */
bool pexp_is_distributed(N_Vector v) {
  if (!v->ops->nvgetcommunicator) return false;
  const pexp_repertoire repertoire = pexp_vec_repertoire(v);
  if (repertoire != PEXP_ALL_OPERATIONS) return repertoire != PEXP_MATRIX_OPERATIONS;
#if SUNDIALS_VERSION_MAJOR >= 7
  return N_VGetCommunicator(v) != SUN_COMM_NULL;
#else
  return N_VGetCommunicator(v) != NULL;
#endif
}
