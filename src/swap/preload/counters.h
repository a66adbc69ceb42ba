/* The statistics of an integrator, stock or swapped, read without provoking an error message. */
#ifndef PEXP_COUNTERS_H
#define PEXP_COUNTERS_H

#include "swap/preload/ledger.h"

#include <sundials/sundials_nvector.h>

typedef struct {
  void* mem;
  const char* kind;                        /* ARKStep, ERKStep or CVode */
  const void* caller;                      /* of its constructor */
  bool has_solver, has_band, has_diagonal; /* modules that count their own calls of f */
  struct {
    long steps, explicit_steps, rhs, quotients, band;
  } last; /* as they stood when last read */
} pexp_counters_of;

/* Adds what has been counted since the last call, and what PEXPStep has chosen, to the account. */
void pexp_read_counters(pexp_counters_of* integrator, pexp_account* account);

/* Whether the function of that name may set counters back. */
bool pexp_resets_counters(const char* name);
/* After that function has succeeded. */
void pexp_note_reset(pexp_counters_of* integrator, const char* name);

bool pexp_read_weights(const pexp_counters_of* integrator, N_Vector weights);
double pexp_read_last_step(const pexp_counters_of* integrator);

#endif
