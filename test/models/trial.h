/* One random model, how a program would pose it, and runs of that program. */
#ifndef TRIAL_H
#define TRIAL_H

#include "families.h"

typedef enum {
  ALONE,
  ON_A_LINE,    /* its first unknown heats the end of a rod */
  IN_EACH_CELL, /* of a line, with diffusion and with clocks that run at slightly different rates */
  EMBEDDINGS
} embedding;

typedef enum { BY_DENSE, BY_BAND, BY_GMRES } linear_solver;

enum { MOST_OUTPUTS = 100, MOST_UNKNOWNS = 1000 };

typedef struct {
  cell cell;
  embedding embedding;
  int cells, size, outputs;
  double diffusion, tol;
  bool arkstep, jacobian, step_limit;
  linear_solver solver;
  long calls;
} trial;

trial draw_trial(uint64_t seed);

typedef enum { STOCK, SWAPPED, REFERENCE } integrator;

typedef struct {
  int flag;
  long steps, calls;
  double y[MOST_OUTPUTS][MOST_UNKNOWNS];
} result;

void run_trial(trial* m, integrator who, result* r);

/* The largest RMS error at an output, in tolerance units. */
double error_of(const trial* t, const result* got, const result* want);

#endif
