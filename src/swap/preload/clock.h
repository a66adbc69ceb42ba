/* The wall clock, by which pexprk-run and the preloaded library time a comparison. */
#ifndef PEXP_CLOCK_H
#define PEXP_CLOCK_H

#include <time.h>

static inline double pexp_seconds(void) {
  const double nanosecond = 1e-9;
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + nanosecond * (double)time.tv_nsec;
}

#endif
