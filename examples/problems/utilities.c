#include "problem.h"

#include <math.h>
#include <time.h>

double seconds_now(void) {
  struct timespec now;
  timespec_get(&now, TIME_UTC);
  return (double)(now.tv_sec % 1000000) + 1e-9 * (double)now.tv_nsec;
}

SUNContext new_context(void) {
  SUNContext ctx = NULL;
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext_Create(SUN_COMM_NULL, &ctx);
#else
  SUNContext_Create(NULL, &ctx);
#endif
  return ctx;
}

double rms_difference(N_Vector a, N_Vector b) {
  const double *const x = N_VGetArrayPointer(a), *const y = N_VGetArrayPointer(b);
  const sunindextype n = N_VGetLength(a);
  double sum = 0;
  for (sunindextype i = 0; i < n; i++) sum += (x[i] - y[i]) * (x[i] - y[i]);
  return sqrt(sum / (double)n);
}
