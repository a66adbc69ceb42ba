/* Seeded random products whose exact value is known. */
#ifndef SAMPLES_H
#define SAMPLES_H

#include "subject.h"

typedef enum { SYMMETRIC, SKEW, NONNORMAL, SINGULAR, GROWING, SCALED, STENCIL, FAMILIES } family;

enum { SAMPLE_TIMES = 3, SAMPLE_VECTORS = 5 };

typedef struct {
  family family;
  triplets A;
  double stiffness; /* about |tA|, before any bad scaling */
  bool oscillates;
  bool in_blocks; /* of at most 64 rows */
  int times, vectors;
  double time[SAMPLE_TIMES];
  N_Vector v[SAMPLE_VECTORS], exact[SAMPLE_TIMES], weights;
  double size; /* of the largest input term or result */
  double tol;
} sample;

sample sample_draw(uint64_t seed);
void sample_free(sample* p);

#endif
