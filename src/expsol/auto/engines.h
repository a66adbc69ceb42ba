/* The list of engines, and the states of those that one solver has. */
#ifndef PEXP_ENGINES_H
#define PEXP_ENGINES_H

#include "expsol/core/engine.h"

/* Auto prices the engines in this order, and tries Krylov, which has no price beforehand. */
typedef enum {
  PEXP_CELL_ENGINE,
  PEXP_CHEBYSHEV,
  PEXP_DIAGONAL,
  PEXP_DENSE,
  PEXP_RATIONAL,
  PEXP_KRYLOV,
  PEXP_ENGINES,
  PEXP_AUTO = PEXP_ENGINES,
  PEXP_USER,
  PEXP_NO_KIND
} pexp_kind;

typedef struct {
  void* state[PEXP_ENGINES];
  pexp_kind last;  /* that served a request */
  pexp_kind asked; /* to price or serve the present one, or PEXP_NO_KIND */
} pexp_engines;

/* The name that the user sees. */
const char* pexp_kind_name(pexp_kind kind);

/* Makes the state of that engine, or of all for Auto. False if memory is short. */
bool pexp_engines_create(pexp_engines* engines, pexp_kind kind);
void pexp_engines_free(pexp_engines* engines);

/* Frees the workspace of all, which start afresh. */
void pexp_engines_empty(pexp_engines* engines);

/* The operations of pexp_engine. Auto and a user's solver admit any operator. */
int pexp_engines_admit(pexp_engines* engines, pexp_kind kind, pexp_core* s);
int pexp_engines_reserve(pexp_engines* engines, pexp_kind kind, pexp_core* s, double horizon);
int pexp_engines_run(pexp_engines* engines, pexp_kind kind, pexp_core* s, const pexp_request* r);

#endif
