#include "operator/local.h"

static N_Vector innermost(N_Vector v) {
  while (pexp_vec_blocks(v) == 1) v = pexp_vec_block(v, 0);
  return v;
}

bool pexp_local_reserve(pexp_local_copies* copies, N_Vector v, int count) {
  const size_t n = (size_t)pexp_vec_local_length(v);
  const bool needed = pexp_vec_blocks(innermost(v)) > 0;
  if (needed && !pexp_buffer_reserve(&copies->storage, (size_t)count * n + 1, sizeof(double)))
    return false;
  *copies = (pexp_local_copies){n, pexp_vec_threads(v), needed, copies->storage};
  return true;
}

double* pexp_local_open(const pexp_local_copies* copies, int index, N_Vector v) {
  if (!copies->needed) return N_VGetArrayPointer(innermost(v));
  double* const copy = (double*)copies->storage.data + (size_t)index * copies->n;
  pexp_vec_pack(v, copy);
  return copy;
}

void pexp_local_close(const pexp_local_copies* copies, const double* array, N_Vector v) {
  if (copies->needed) pexp_vec_unpack(array, v);
}
