/* The entries of a vector that this process holds, as one array. */
#ifndef PEXP_LOCAL_H
#define PEXP_LOCAL_H

#include "kernel/memory.h"
#include "operator/vector.h"

/* Copies, for vectors that hold their entries in several arrays. */
typedef struct {
  size_t n;
  int threads; /* that the vector would use */
  bool needed;
  pexp_buffer storage;
} pexp_local_copies;

/* Makes room for that many vectors like v, whose local entries can be reached. */
bool pexp_local_reserve(pexp_local_copies* copies, N_Vector v, int count);

/* The vector's own array, or else copy number `index`. */
double* pexp_local_open(const pexp_local_copies* copies, int index, N_Vector v);

/* Makes what was written to that array the vector's. */
void pexp_local_close(const pexp_local_copies* copies, const double* array, N_Vector v);

#endif
