/* Stock SUNDIALS with tolerances a thousand times smaller than the example's, and no limit on its
 * steps. The linker's --wrap sends the example's calls here. */
#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <cvode/cvode.h>

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

static const double factor = 1e-3;

#define REAL(function) extern __typeof__(function) __real_##function;
#define TIGHTEN(prefix)                                                                            \
  REAL(prefix##SStolerances)                                                                       \
  REAL(prefix##SVtolerances)                                                                       \
  REAL(prefix##SetMaxNumSteps) int __wrap_##prefix##SetMaxNumSteps(void* mem, long steps) {        \
    return 0;                                                                                      \
  }                                                                                                \
  int __wrap_##prefix##SStolerances(void* mem, double rtol, double atol) {                         \
    __real_##prefix##SetMaxNumSteps(mem, -1);                                                      \
    return __real_##prefix##SStolerances(mem, factor * rtol, factor * atol);                       \
  }                                                                                                \
  int __wrap_##prefix##SVtolerances(void* mem, double rtol, N_Vector atol) {                       \
    N_Vector smaller = N_VClone(atol);                                                             \
    N_VScale(factor, atol, smaller);                                                               \
    __real_##prefix##SetMaxNumSteps(mem, -1);                                                      \
    const int flag = __real_##prefix##SVtolerances(mem, factor * rtol, smaller);                   \
    N_VDestroy(smaller);                                                                           \
    return flag;                                                                                   \
  }

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker fixes these names */
TIGHTEN(ARKStep)
TIGHTEN(ERKStep)
TIGHTEN(CVode)
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 701
TIGHTEN(ARKode)
#endif
/* NOLINTEND(bugprone-reserved-identifier) */
