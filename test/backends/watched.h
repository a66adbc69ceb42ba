/* A vector that notes which of its operations are called, and with which aliasing. Its entries lie
 * between ghost cells of NaN, and a clone is all NaN. */
#ifndef WATCHED_H
#define WATCHED_H

#include <stdbool.h>
#include <sundials/sundials_nvector.h>

typedef enum {
  LINEAR_SUM,
  CONSTANT,
  SCALE,
  ABS,
  INV,
  WRMS_NORM,
  PROD,
  DIV,
  ADD_CONST,
  DOT_PROD,
  MAX_NORM,
  MIN,
  LENGTH,
  ARRAY,
  ID,
  CONSTRAINTS,
  OTHER, /* any of those that are stubs */
  OPERATIONS
} operation;

enum { APART = 1, OVER_FIRST = 2, OVER_SECOND = 4 };

/* Faults that SUNDIALS forgives, although it may call the operation. */
typedef enum {
  SOUND,
  COPY_FIRST,  /* N_VProd, N_VDiv and N_VInv write the result before they have read all operands */
  SIGNED,      /* N_VMaxNorm omits the magnitude */
  GHOST_COUNT, /* N_VGetLength counts the ghost cells */
  PEAK_NORM,   /* N_VWrmsNorm is a maximum */
  NO_NORM,     /* N_VWrmsNorm gives 0, which fixed steps can do without */
  FLAWS
} flaw;

typedef struct {
  flaw flaw;
  unsigned calls[OPERATIONS]; /* the aliasings seen */
} watch;

/* The optional operations that SUNDIALS leaves alone are there, and do nothing. */
N_Vector watched_create(long n, watch* w);

double* watched_values(N_Vector v);

#endif
