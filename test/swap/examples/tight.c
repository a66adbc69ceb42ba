/* Stock SUNDIALS with tolerances a thousand times smaller than the example's, and no limit on its
 * steps. These functions come before those of the shared libraries, for Fortran's calls too. */
#define _GNU_SOURCE
#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <cvode/cvode.h>
#include <dlfcn.h>

static const double factor = 1e-3;

#define STOCK(function) ((__typeof__(&(function)))dlsym(RTLD_NEXT, #function))

#define TIGHTEN(prefix, mem)                                                                       \
  int prefix##SetMaxNumSteps(void*(mem), long mxsteps) {                                           \
    return STOCK(prefix##SetMaxNumSteps)(mem, -1);                                                 \
  }                                                                                                \
  int prefix##SStolerances(void*(mem), double reltol, double abstol) {                             \
    prefix##SetMaxNumSteps(mem, -1);                                                               \
    return STOCK(prefix##SStolerances)(mem, factor * reltol, factor * abstol);                     \
  }                                                                                                \
  int prefix##SVtolerances(void*(mem), double reltol, N_Vector abstol) {                           \
    N_Vector smaller = N_VClone(abstol);                                                           \
    N_VScale(factor, abstol, smaller);                                                             \
    prefix##SetMaxNumSteps(mem, -1);                                                               \
    const int flag = STOCK(prefix##SVtolerances)(mem, factor * reltol, smaller);                   \
    N_VDestroy(smaller);                                                                           \
    return flag;                                                                                   \
  }

TIGHTEN(CVode, cvode_mem)
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 701 /* the older names call these */
TIGHTEN(ARKode, arkode_mem)
#else
TIGHTEN(ARKStep, arkode_mem)
TIGHTEN(ERKStep, arkode_mem)
#endif
