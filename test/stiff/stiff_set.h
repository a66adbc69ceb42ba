/* The ODEs of the Bari test set but for EMEP (Mazzia and Magherini, "Test set for initial value
 * problem solvers", release 2.4), and Plate, Cusp and the Brusselator of Hairer and Wanner (Solving
 * Ordinary Differential Equations II, section IV.10). */
#ifndef STIFF_SET_H
#define STIFF_SET_H

#include "check.h"

enum { MOST_PUBLISHED = 8 };

typedef struct {
  const char* name;
  int n, band; /* the half-width of the band that a user would give, or 0 for a dense matrix */
  double end;
  double scale; /* atol over rtol */
  void (*f)(double t, const double* y, double* f);
  void (*start)(double* y); /* into zeros */
  struct {
    int first, step; /* the entries that these are, at the end */
    double value[MOST_PUBLISHED];
  } published;
} stiff_problem;

/* It ends with a NULL name. */
extern const stiff_problem stiff_set[];

typedef struct {
  int flag;
  long steps, calls;
} stiff_result;

/* A program for CVODE with no Jacobian function. y receives the state at the end. */
stiff_result stiff_solve(const stiff_problem* p, double rtol, bool swapped, N_Vector y);

#endif
