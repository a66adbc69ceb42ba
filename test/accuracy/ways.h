/* The ways in which a case is handed to an integrator. */
#ifndef WAYS_H
#define WAYS_H

#include "cases.h"

enum { OUTPUTS = 20 };

typedef enum {
  RHS_ONLY,
  EXACT_JACOBIAN,
  ROUGH_JACOBIAN, /* the whole right-hand side, with the Jacobian of its linear part */
  CONSTANT_PART,  /* fe beside a linear fi */
  BY_SPECIES,     /* this and the next three are the paper's splits of Gray-Scott */
  BY_SPACE,
  BY_PHYSICS,
  EXPLICIT_REACTION,
  WAYS,
  ARKSTEP,
  CVODE
} way;

extern const char* const way_names[WAYS];

bool way_applies(way how, const accuracy_case* c);

typedef struct {
  way how;
  double tol;
  const char* method; /* NULL for the default */
  int outputs;        /* evenly spaced, up to the end; at most OUTPUTS */
} run;

double output_time(const accuracy_case* c, int outputs, int index);

/* Writes the state at each output, and counts the products and calls of f. False on failure. */
bool integrate(const accuracy_case* c, run r, N_Vector* states, long* work);

#endif
