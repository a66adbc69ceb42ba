/* The command line of the experiment. */
#ifndef OPTIONS_H
#define OPTIONS_H

#include "splits.h"

enum { MOST_ORDER = 4, MOST_LEVELS = 10 }; /* level k takes 2^k steps */

typedef struct {
  long grid;
  bool unit_spacing; /* spacing 1 in the Laplacian, in place of 1/grid */
  bool splits[SPLITS], orders[MOST_ORDER + 1];
  long levels;
  bool own_reference; /* from this library, in place of CVODE */
  double reference_tolerance, phi_tolerance;
  bool resume;
  const char* folder;
} options;

typedef enum { OPTIONS_RUN, OPTIONS_HELPED, OPTIONS_BAD } options_outcome;

options_outcome options_read(int argc, char** argv, options* o);

#endif
