/* Work against precision: one contender over a range of tolerances. */
#ifndef SWEEP_H
#define SWEEP_H

#include "contender.h"

#include <stdio.h>

enum { MAX_POINTS = 32 };

typedef struct {
  const problem* problem;
  SUNContext ctx;
  N_Vector reference;
  FILE* csv; /* takes a line for each run, unless NULL */
  bool verbose;
} arena;

typedef struct {
  int count;
  double error[MAX_POINTS], seconds[MAX_POINTS];
  double gave_up; /* the time at which a run was stopped, or 0 */
} curve;

/* NULL if this SUNDIALS cannot run it. */
const contender* find_contender(const char* name);

/* A serial vector, or an OpenMP one if the problem has threads. */
N_Vector new_state(const problem* p, SUNContext ctx);

/* The time, with all set-up. Negative if the run failed, or was stopped after `patience`. */
double run_once(trial* t, const contender* c, double patience);

/* The solution at the end time from `source` at a tight tolerance, kept in a file in `folder`. */
N_Vector reference_solution(const problem* p, const contender* source, const char* folder,
                            SUNContext ctx);

/* Tightens the tolerance until the error is below `goal`, or a run takes `patience` seconds. */
curve sweep(const arena* a, const contender* c, double goal, double patience);

/* The time to reach that error, interpolated between the runs around it; infinite if none did. */
double time_at(const curve* c, double error);

#endif
