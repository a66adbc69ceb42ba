/* Families of small hard models, drawn at random, and their embedding in a grid. */
#ifndef FAMILIES_H
#define FAMILIES_H

#include <stdbool.h>
#include <stdint.h>

enum { MOST_SPECIES = 3, PARAMETERS = 12 };

typedef struct cell cell;

/* One small model. f returns what a right-hand side does; J is zero on entry. */
struct cell {
  const char* name;
  int species, variant;
  double p[PARAMETERS];
  double t0, span;
  double start[MOST_SPECIES];
  double scale;    /* abstol over reltol */
  double feature;  /* the shortest time that the reference must not step over */
  double tightest; /* tolerance that f's own noise allows */
  bool promised;   /* it is held to the tolerance, whatever stock does */
  bool singular;   /* Newton's method may stick at the start, so the reference does without it */
  bool lenient;    /* f is extended beyond its domain, for the reference */
  int (*f)(const cell* c, double t, const double* y, double* f, double (*J)[MOST_SPECIES]);
};

enum { FAMILIES = 10 };

cell draw_cell(int family, uint64_t* state);

/* Uniform in [low, high), and uniform in the logarithm. */
double between(uint64_t* state, double low, double high);
double decades(uint64_t* state, double low, double high);

#endif
