/* Options of ARKODE that an exponential method has no use for. pexpstep.h says why. */
#include "step/object.h"

/* The body of a function that checks the object and ignores a value. */
#define IGNORE(value)                                                                              \
  (void)(value);                                                                                   \
  return pexp_is_step(mem) ? ARK_SUCCESS : pexp_report_null(__func__)

int PEXPStepSetInterpolantType(void* mem, int type) { IGNORE(type); }
int PEXPStepSetInterpolantDegree(void* mem, int degree) { IGNORE(degree); }
int PEXPStepSetDenseOrder(void* mem, int order) { IGNORE(order); }
int PEXPStepSetInterpolateStopTime(void* mem, sunbooleantype interpolate) { IGNORE(interpolate); }
int PEXPStepSetOptimalParams(void* mem) { IGNORE(mem); }
int PEXPStepSetMassLSNormFactor(void* mem, sunrealtype factor) { IGNORE(factor); }
int PEXPStepSetEpsLin(void* mem, sunrealtype factor) { IGNORE(factor); }
int PEXPStepSetLSNormFactor(void* mem, sunrealtype factor) { IGNORE(factor); }
int PEXPStepSetLSetupFrequency(void* mem, int steps) { IGNORE(steps); }
int PEXPStepSetDeltaGammaMax(void* mem, sunrealtype change) { IGNORE(change); }
int PEXPStepSetLinearSolutionScaling(void* mem, sunbooleantype scale) { IGNORE(scale); }
