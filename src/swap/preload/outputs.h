/* The stock run keeps its outputs in a file, and the swapped run measures its own against them, a
 * piece at a time. The outputs of one integrator form a linked list there. */
#ifndef PEXP_OUTPUTS_H
#define PEXP_OUTPUTS_H

#include "swap/preload/counters.h"

#include <sys/types.h>

typedef struct {
  long number; /* of the integrator in its process */
  long leg;    /* counts the times at which the program went back to an earlier t */
  long outputs;
  bool turned; /* the state was set anew since the last output */
  double last_t, direction;
  off_t link; /* where the place of the next sample is stored; 0 for the file of heads */
} pexp_trail;

typedef struct {
  double t;
  N_Vector y;
  bool collective; /* all ranks are here, so that norms may be taken */
} pexp_output;

void pexp_book_output(pexp_trail* trail, const pexp_counters_of* integrator, pexp_account* account,
                      pexp_output output);

static inline void pexp_turn_trail(pexp_trail* trail) { trail->turned = true; }

#endif
