/* Problems with closed forms, for the tests of the swap and the adaptors. */
#ifndef MODELS_H
#define MODELS_H

#include "check.h"

#include <math.h>
#include <nvector/nvector_serial.h>
#include <pexprk/pexpstep.h>

#define VERSION_NUMBER                                                                             \
  (SUNDIALS_VERSION_MAJOR * 10000 + SUNDIALS_VERSION_MINOR * 100 + SUNDIALS_VERSION_PATCH)

/* The scalar y' = -2 y + y^2, as its two terms and whole. */
int decay(double t, N_Vector y, N_Vector ydot, void* data);
int square(double t, N_Vector y, N_Vector ydot, void* data);
int logistic(double t, N_Vector y, N_Vector ydot, void* data);
/* From y(0) = 1. */
double logistic_solution(double t);

N_Vector scalar(double value);

/* Whether the object's last message holds these words. */
bool said(void* mem, const char* words);

#endif
