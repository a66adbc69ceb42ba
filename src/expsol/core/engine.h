/* An engine, which is one way to compute phi products, and all that it sees of its solver. */
#ifndef PEXP_ENGINE_H
#define PEXP_ENGINE_H

#include "expsol/core/request.h"
#include "operator/flags.h"
#include "operator/shifted.h"

/* The operator, the norm, and the limits and counts of work. */
typedef struct {
  pexp_message message;
  pexp_operator op;
  pexp_shifted shifted;
  N_Vector weights; /* of the norm, or NULL */
  int max_basis, window;
  int degree_halvings; /* of the longest series, whose coefficients did not fit in memory */
  long max_work, work_at_start;
  double max_substeps;
  bool has_other_engines; /* to which one may leave a request that does not suit it */
  bool frugal;            /* Auto is to use the engine that needs least memory, if it applies */
  bool one_chain;         /* of squarings for all times: see phi_matrix.c */
  int repeats; /* of the present call or attempt, whose lessons an easy part of it must not undo */
  SUNExpStats stats;
} pexp_core;

/* Engines see requests whose times are non-zero and of one sign. `self` is the engine's own state,
 * which starts as zeros. */
typedef struct {
  const char* name;
  size_t size;
  /* SUNEXP_UNSUPPORTED, with the reason, for an operator that it cannot take. May be NULL. */
  int (*admit)(pexp_core* s, void* self);
  /* Allocates for times up to `horizon`. */
  int (*reserve)(pexp_core* s, void* self, double horizon);
  int (*accumulate)(pexp_core* s, void* self, const pexp_request* r);
  void (*release)(void* self);
} pexp_engine;

static inline int pexp_core_no_memory(pexp_core* s) {
  return pexp_no_room(&s->message, "the solver's workspace");
}

/* Makes sure that the operator's pool can lend that many temporaries at once. */
int pexp_core_reserve(pexp_core* s, int vectors);

/* For the bases that are yet to be made. False if they are short already. */
bool pexp_core_shorten_bases(pexp_core* s);

/* Starts the count of a call's work. */
void pexp_core_begin_call(pexp_core* s);

/* SUNEXP_WORK_LIMIT if `ahead` more products or solves would pass the limit. */
int pexp_core_check_work(pexp_core* s, double ahead);

/* The weighted norm, at any scale. */
double pexp_core_norm(pexp_core* s, N_Vector x);

/* 1 if there are no weights. */
double pexp_core_least_weight(const pexp_core* s);
/* Whether the largest weight is more than `ratio` times the least. */
bool pexp_core_weights_span(const pexp_core* s, double ratio);

#endif
