/* An integrator under test, with its state and the messages that it has sent. */
#ifndef RIG_H
#define RIG_H

#include "check.h"

#include <math.h>
#include <pexprk/pexpstep.h>
#include <string.h>

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof *(array)))
#define PI 3.14159265358979323846

typedef struct {
  void* mem;
  N_Vector y;
  double t;
  int errors, warnings, reported_flag;
  char message[400], function[64];
  SUNMatrix matrix; /* from rig_set_jacobian */
} rig;

/* Takes over an integrator and a vector, and listens to the messages. */
void rig_adopt(rig* r, void* mem, N_Vector y);
/* y' = fi on n unknowns from t = 0, with rtol = atol = tol. */
void rig_open(rig* r, ARKRhsFn fi, long n, const double* y0, double tol);
void rig_close(rig* r);

void rig_set_jacobian(rig* r, ARKLsJacFn jac);
int rig_evolve(rig* r, double tout);
int rig_step(rig* r, double tout);
double rig_y(const rig* r, long i);
long rig_count(const rig* r, int (*getter)(void* mem, long* count));
double rig_real(const rig* r, int (*getter)(void* mem, double* value));
PEXPPartitionStats rig_stats(const rig* r, int p);
PEXPTableInfo table_info(const char* name); /* without its nodes */

/* Auto, Chebyshev, Dense, Diagonal, Krylov and Rational. */
enum { EXP_SOLVERS = 6 };
SUNExpSolver new_exp_solver(int kind, N_Vector y);

/* That the call gave this flag, and sent it with a message that holds these words. */
#define CHECK_REPORT(r, call, flag, words)                                                         \
  rig_check_report(r, ((r)->reported_flag = 0, (call)), flag, words, __FILE__, __LINE__)
#define CHECK_REFUSED(r, call, words) CHECK_REPORT(r, call, ARK_ILL_INPUT, words)
#define CHECK_OK(call) CHECK_EQ(call, ARK_SUCCESS)
bool rig_check_report(const rig* r, int got, int flag, const char* words, const char* file,
                      int line);

/* The text written to a file so far, which is then closed. */
void read_and_close(FILE* file, char* text, size_t size);

/* Each defines a callback from statements on t, the arrays y and f (or g, or J by columns), and
 * the user data. */
#define CALLBACK_BODY(output, values, ...)                                                         \
  const double* const y = N_VGetArrayPointer(state);                                               \
  double* const output = values;                                                                   \
  (void)t, (void)y, (void)data, (void)(output);                                                    \
  __VA_ARGS__;                                                                                     \
  return 0
#define RHS(name, ...)                                                                             \
  static int name(double t, N_Vector state, N_Vector slope, void* data) {                          \
    CALLBACK_BODY(f, N_VGetArrayPointer(slope), __VA_ARGS__);                                      \
  }
#define ROOTS(name, ...)                                                                           \
  static int name(double t, N_Vector state, double* values, void* data) {                          \
    CALLBACK_BODY(g, values, __VA_ARGS__);                                                         \
  }
#define JACOBIAN(name, ...)                                                                        \
  static int name(double t, N_Vector state, N_Vector fy, SUNMatrix matrix, void* data,             \
                  N_Vector tmp1, N_Vector tmp2, N_Vector tmp3) {                                   \
    (void)fy, (void)tmp1, (void)tmp2, (void)tmp3;                                                  \
    CALLBACK_BODY(J, rig_entries(matrix), __VA_ARGS__);                                            \
  }
double* rig_entries(SUNMatrix dense);

/* y' = -y; y' = 1; y' = cos t; y' = y^2 - y; and (y, z)' = (z, -y). */
int decay(double t, N_Vector y, N_Vector f, void* data);
int ramp(double t, N_Vector y, N_Vector f, void* data);
int cosine(double t, N_Vector y, N_Vector f, void* data);
int logistic(double t, N_Vector y, N_Vector f, void* data);
int oscillator(double t, N_Vector y, N_Vector f, void* data);

/* The logistic problem from y(0) = 1/2, and its error at the time reached. */
void logistic_open(rig* r, double tol);
double logistic_error(const rig* r);

#endif
