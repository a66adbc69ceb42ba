#include "measure.h"

#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <string.h>

/* How many times longer N_VScale takes than a copy: about 1 when optimised, and over 5 when not. */
static double vector_slowness(SUNContext ctx) {
  enum { LENGTH = 20000 };
  N_Vector x = N_VNew_Serial(LENGTH, ctx), y = N_VClone(x);
  double scale = INFINITY, copy = INFINITY;
  N_VConst(1, x);
  for (int i = 0; i < 200; i++) {
    const double start = seconds_now();
    N_VScale(0.5, x, y);
    const double middle = seconds_now();
    memcpy(N_VGetArrayPointer(y), N_VGetArrayPointer(x), LENGTH * sizeof(double));
    scale = fmin(scale, middle - start);
    copy = fmin(copy, seconds_now() - middle);
  }
  N_VDestroy(x);
  N_VDestroy(y);
  return scale / copy;
}

void describe_sundials(SUNContext ctx) {
  const int optimised = vector_slowness(ctx) < 4;
  printf("SUNDIALS %s, %s\n", SUNDIALS_VERSION, optimised ? "optimised" : "not optimised");
  if (!optimised || SUNDIALS_VERSION_MAJOR < 7)
    printf("WARNING: these ratios are no result. Published ones need an optimised SUNDIALS 7.\n");
}
