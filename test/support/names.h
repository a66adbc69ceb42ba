/* SUNDIALS' integrators and the swapped ones in one program. */
#ifndef NAMES_H
#define NAMES_H

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#ifdef WITH_CVODES
#include <cvodes/cvodes.h>
#else
#include <cvode/cvode.h>
#endif
#include <stdbool.h>

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

/* Calls the function, or its swapped form if a variable `swapped` in scope is true. */
#define CALL(name, ...)                                                                            \
  __extension__({                                                                                  \
    extern __typeof__(name) pexprk_##name;                                                         \
    swapped ? pexprk_##name : name;                                                                \
  })(__VA_ARGS__)

/* The tests' context, on which SUNDIALS 7 and the swap then print no messages. */
SUNContext quiet_context(void);

/* The same for one integrator on SUNDIALS 6. */
static inline void silence(void* mem, bool arkstep, bool swapped) {
#if SUNDIALS_VERSION_MAJOR < 7
  (void)(arkstep ? CALL(ARKStepSetErrFile, mem, NULL) : CALL(CVodeSetErrFile, mem, NULL));
#endif
}

#endif
