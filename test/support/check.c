#include "check.h"

#include "problem.h"

#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdarg.h>
#include <stdio.h>

static long checks, failures;
static SUNContext context;

bool check_that(bool held, const char* file, int line, const char* format, ...) {
  checks++;
  if (held) return true;
  failures++;
  char text[1024];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  printf("%s:%d: FAILED: %s\n", file, line, text);
  fflush(stdout);
  return false;
}

bool check_equal(long got, long want, const char* file, int line, const char* text) {
  return check_that(got == want, file, line, "%s is %ld, not %ld", text, got, want);
}

bool check_near(double got, double want, double tol, const char* file, int line, const char* text) {
  return check_that(fabs(got - want) <= tol, file, line, "%s is %.16g, not %.16g within %.2g", text,
                    got, want, tol);
}

bool check_below(double got, double bound, const char* file, int line, const char* text) {
  return check_that(got <= bound, file, line, "%s is %.4g, above %.4g", text, got, bound);
}

SUNContext test_context(void) {
  if (!context) context = new_context();
  return context;
}

int check_summary(void) {
  if (context) SUNContext_Free(&context);
  printf("%ld checks, %ld failures\n", checks, failures);
  return checks == 0 || failures > 0;
}

N_Vector test_vector(long n, const double* values) {
  N_Vector v = N_VNew_Serial((sunindextype)n, test_context());
  for (long i = 0; i < n; i++) NV_Ith_S(v, i) = values ? values[i] : 0;
  return v;
}

double random_unit(uint64_t* state) {
  uint64_t z = *state += 0x9e3779b97f4a7c15U;
  z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9U;
  z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
  return (double)((z ^ (z >> 31U)) >> 11U) * 0x1p-53;
}
