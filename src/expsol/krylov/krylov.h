/* The polynomial Krylov engine, and runs of it within a limit. */
#ifndef PEXP_KRYLOV_H
#define PEXP_KRYLOV_H

#include "expsol/core/engine.h"

extern const pexp_engine pexp_krylov;

/* Whether the last basis was built by the three-term recurrence. */
bool pexp_krylov_is_lanczos(const pexp_core* s, const void* self);

/* The vectors that a basis of either kind may have. */
typedef struct {
  int arnoldi, lanczos;
} pexp_krylov_limit;

/* Without substeps. SUNEXP_CONV_FAIL leaves the outputs as they were. */
int pexp_krylov_try_basis(pexp_core* s, void* self, const pexp_request* r, pexp_krylov_limit limit,
                          int* vectors);

/* With substeps, in that many full bases. SUNEXP_CONV_FAIL leaves the outputs spoilt. */
int pexp_krylov_try_substeps(pexp_core* s, void* self, const pexp_request* r, double bases);

#endif
