#include "expsol/auto/engines.h"

#include "expsol/blocks/blocks.h"
#include "expsol/cells/cells.h"
#include "expsol/chebyshev/chebyshev.h"
#include "expsol/krylov/krylov.h"
#include "expsol/krylov/rational.h"

#include <stdlib.h>
#include <string.h>

static const pexp_engine* const engine[PEXP_ENGINES] = {
    [PEXP_CELL_ENGINE] = &pexp_cell_engine, [PEXP_CHEBYSHEV] = &pexp_chebyshev,
    [PEXP_DIAGONAL] = &pexp_diagonal,       [PEXP_DENSE] = &pexp_dense,
    [PEXP_RATIONAL] = &pexp_rational,       [PEXP_KRYLOV] = &pexp_krylov};

const char* pexp_kind_name(pexp_kind kind) {
  return kind < PEXP_ENGINES ? engine[kind]->name : kind == PEXP_USER ? "user" : "none";
}

bool pexp_engines_create(pexp_engines* engines, pexp_kind kind) {
  for (pexp_kind k = 0; k < PEXP_ENGINES; k++) {
    if (kind != k && kind != PEXP_AUTO) continue;
    engines->state[k] = calloc(1, engine[k]->size);
    if (!engines->state[k]) return false;
  }
  return true;
}

void pexp_engines_free(pexp_engines* engines) {
  for (pexp_kind k = 0; k < PEXP_ENGINES; k++) {
    if (engines->state[k]) engine[k]->release(engines->state[k]);
    free(engines->state[k]);
  }
}

void pexp_engines_empty(pexp_engines* engines) {
  for (pexp_kind k = 0; k < PEXP_ENGINES; k++) {
    if (!engines->state[k]) continue;
    engine[k]->release(engines->state[k]);
    memset(engines->state[k], 0, engine[k]->size);
  }
}

int pexp_engines_admit(pexp_engines* engines, pexp_kind kind, pexp_core* s) {
  if (kind >= PEXP_ENGINES || !engine[kind]->admit) return 0;
  return engine[kind]->admit(s, engines->state[kind]);
}

int pexp_engines_reserve(pexp_engines* engines, pexp_kind kind, pexp_core* s, double horizon) {
  return engine[kind]->reserve(s, engines->state[kind], horizon);
}

int pexp_engines_run(pexp_engines* engines, pexp_kind kind, pexp_core* s, const pexp_request* r) {
  engines->last = engines->asked = kind;
  return engine[kind]->accumulate(s, engines->state[kind], r);
}
