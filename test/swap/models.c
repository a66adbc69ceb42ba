#include "models.h"

#include <string.h>

int decay(double t, N_Vector y, N_Vector ydot, void* data) {
  (void)t, (void)data;
  N_VScale(-2, y, ydot);
  return 0;
}

int square(double t, N_Vector y, N_Vector ydot, void* data) {
  (void)t, (void)data;
  N_VProd(y, y, ydot);
  return 0;
}

int logistic(double t, N_Vector y, N_Vector ydot, void* data) {
  square(t, y, ydot, data);
  N_VLinearSum(1, ydot, -2, y, ydot);
  return 0;
}

double logistic_solution(double t) { return 2 / (1 + exp(2 * t)); }

N_Vector scalar(double value) { return test_vector(1, &value); }

bool said(void* mem, const char* words) {
  const char* message = "";
  PEXPStepGetLastMessage(mem, &message);
  return strstr(message, words) != NULL;
}
