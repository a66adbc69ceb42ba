/* The ways in which the paper hands the Gray-Scott problem to an integrator. */
#ifndef SPLITS_H
#define SPLITS_H

#include "problem.h"

#include <pexprk/pexpstep.h>

typedef enum {
  SPLIT_FULL,     /* one partition, with the full Jacobian */
  SPLIT_BLOCK,    /* one partition, with the Jacobian's diagonal block of each species */
  SPLIT_SPECIES,  /* two components: a and b */
  SPLIT_SPACE,    /* two components: y < 1/2 and the rest */
  SPLIT_PHYSICS,  /* two additive parts: diffusion and reaction */
  SPLIT_EXPLICIT, /* the same, with the reaction explicit */
  SPLITS
} split;

extern const char* const split_names[SPLITS];

typedef struct {
  split kind;
  int order;
  long steps;
  double phi_tolerance; /* the RMS error allowed in one phi product; 0 for near rounding */
} split_run;

/* Integrates p to its end time at fixed step, into the serial vector y. Returns an ARK_* flag. */
int split_solve(problem* p, split_run run, N_Vector y);

#endif
