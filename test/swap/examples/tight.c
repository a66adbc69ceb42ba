/* Stock SUNDIALS with tolerances a thousand times smaller than the example's, and no limit on its
 * steps. */
#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <cvode/cvode.h>

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

static const double factor = 1e-3;

#define TIGHTEN(prefix)                                                                            \
  int tight_##prefix##SStolerances(void* mem, double rtol, double atol) {                          \
    prefix##SetMaxNumSteps(mem, -1);                                                               \
    return prefix##SStolerances(mem, factor * rtol, factor * atol);                                \
  }                                                                                                \
  int tight_##prefix##SVtolerances(void* mem, double rtol, N_Vector atol) {                        \
    N_Vector smaller = N_VClone(atol);                                                             \
    N_VScale(factor, atol, smaller);                                                               \
    prefix##SetMaxNumSteps(mem, -1);                                                               \
    const int flag = prefix##SVtolerances(mem, factor * rtol, smaller);                            \
    N_VDestroy(smaller);                                                                           \
    return flag;                                                                                   \
  }

TIGHTEN(ARKStep)
TIGHTEN(ERKStep)
TIGHTEN(CVode)
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 701
TIGHTEN(ARKode)
#endif

int tight_no_limit(void* mem, long steps) { return 0; }
