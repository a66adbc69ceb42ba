/* PEXPStep inside SUNDIALS' other integrators; <pexprk/pexpstep.h> includes this header and states
 * the flags. The caller frees an adaptor with SUNDIALS' own function, and the PEXPStep object
 * apart. */
#ifndef PEXPRK_PEXPSTEP_ADAPTORS_H
#define PEXPRK_PEXPSTEP_ADAPTORS_H

#include <arkode/arkode.h>
#include <pexprk/export.h>

#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 702
#include <sundials/sundials_stepper.h>
#define PEXPRK_HAVE_SUNSTEPPER 1
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* The fast integrator of an MRIStep object. */
PEXPRK_EXPORT int PEXPStepCreateMRIStepInnerStepper(void* mem, MRIStepInnerStepper* stepper);

#ifdef PEXPRK_HAVE_SUNSTEPPER
/* A stepper for SplittingStep, ForcingStep and MRIStep. */
PEXPRK_EXPORT int PEXPStepCreateSUNStepper(void* mem, SUNStepper* stepper);
#endif

#ifdef __cplusplus
}
#endif
#endif
