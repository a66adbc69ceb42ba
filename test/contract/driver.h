/* One integrator, stock or swapped, behind calls that are alike for all packages. */
#ifndef DRIVER_H
#define DRIVER_H

#include "check.h"
#include "names.h"

#include <math.h>
#include <nvector/nvector_serial.h>

typedef enum { CVODE, ARKSTEP, ERKSTEP, PACKAGES } package;

typedef struct {
  package package;
  bool swapped;
  void* mem;
  N_Vector y;
  double t;
  SUNMatrix matrix; /* these two are freed with it */
  SUNLinearSolver solver;
} driver;

/* Calls the function of that name in the driver's package. */
#define DRIVE(d, name, ...)                                                                        \
  __extension__({                                                                                  \
    const bool swapped = (d)->swapped;                                                             \
    (d)->package == CVODE     ? CALL(CVode##name, (d)->mem, __VA_ARGS__)                           \
    : (d)->package == ARKSTEP ? CALL(ARKStep##name, (d)->mem, __VA_ARGS__)                         \
                              : CALL(ERKStep##name, (d)->mem, __VA_ARGS__);                        \
  })

/* The same for what ERKStep lacks, which then does nothing. */
#define DRIVE_IMPLICIT(d, name, ...)                                                               \
  __extension__({                                                                                  \
    const bool swapped = (d)->swapped;                                                             \
    (d)->package == CVODE     ? CALL(CVode##name, (d)->mem, __VA_ARGS__)                           \
    : (d)->package == ARKSTEP ? CALL(ARKStep##name, (d)->mem, __VA_ARGS__)                         \
                              : 0;                                                                 \
  })

/* y' = f from t = 0 with rtol = atol = tol. It takes over y. `mem` is NULL if that is refused. */
driver driver_open(package package, bool swapped, ARKRhsFn f, N_Vector y, double tol);
/* Replaces an ARKStep that has not stepped by one that has f as its fe. */
void driver_make_explicit(driver* d, ARKRhsFn f, double tol);
void driver_close(driver* d);

/* Takes over the solver and the matrix. */
int driver_attach(driver* d, SUNLinearSolver solver, SUNMatrix matrix);
int driver_attach_dense(driver* d);

int driver_evolve(driver* d, double tout, bool one_step);
int driver_reinit(driver* d, ARKRhsFn f, double t, N_Vector y);

/* y' = -y. */
int minus_y(double t, N_Vector y, N_Vector f, void* data);

#endif
