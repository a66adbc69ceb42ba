/* PEXPStep's step-size options; <pexprk/pexpstep.h> includes this header and states the flags.
 * As in ARKODE, a value outside an option's range restores its default, given in brackets. */
#ifndef PEXPRK_PEXPSTEP_CONTROL_H
#define PEXPRK_PEXPSTEP_CONTROL_H

#include <arkode/arkode.h>
#include <pexprk/export.h>

#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 607
#include <sundials/sundials_adaptcontroller.h>
#define PEXPRK_HAVE_ADAPTCONTROLLER 1
#endif

#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR < 702
typedef enum {
  ARK_ACCUMERROR_NONE,
  ARK_ACCUMERROR_MAX,
  ARK_ACCUMERROR_SUM,
  ARK_ACCUMERROR_AVG
} ARKAccumError;
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Restores the method, tolerances, stop time and every option of this header. */
PEXPRK_EXPORT int PEXPStepSetDefaults(void* mem);

/* Steps of size |h| with no error control; 0 restores adaptive steps. */
PEXPRK_EXPORT int PEXPStepSetFixedStep(void* mem, sunrealtype h);
/* The size of the next step [estimated]. */
PEXPRK_EXPORT int PEXPStepSetInitStep(void* mem, sunrealtype h);
/* Bounds on |h| [none]. A minimum above the maximum is refused. */
PEXPRK_EXPORT int PEXPStepSetMinStep(void* mem, sunrealtype hmin);
PEXPRK_EXPORT int PEXPStepSetMaxStep(void* mem, sunrealtype hmax);
/* Goes on in the direction of the sign of `direction`; 0 keeps the present one. */
PEXPRK_EXPORT int PEXPStepSetStepDirection(void* mem, sunrealtype direction);

/* Steps in one call of Evolve [500]; a negative number lifts the limit. */
PEXPRK_EXPORT int PEXPStepSetMaxNumSteps(void* mem, long int steps);
/* Warnings of a step below the rounding of t [10]; a negative number allows none. */
PEXPRK_EXPORT int PEXPStepSetMaxHnilWarns(void* mem, int warnings);
/* Failures in one step: of the error test [7], of callbacks and products [10], of constraints
 * [10]. */
PEXPRK_EXPORT int PEXPStepSetMaxErrTestFails(void* mem, int fails);
PEXPRK_EXPORT int PEXPStepSetMaxConvFails(void* mem, int fails);
PEXPRK_EXPORT int PEXPStepSetMaxNumConstrFails(void* mem, int fails);

/* The factor on the controller's step, in (0, 1] [0.9]; above 1 is refused. */
PEXPRK_EXPORT int PEXPStepSetSafetyFactor(void* mem, sunrealtype safety);
/* The factor on the error that the controller sees, at least 1 [1]. */
PEXPRK_EXPORT int PEXPStepSetErrorBias(void* mem, sunrealtype bias);
/* Bounds on the ratio of one step to the last: at most [4], after the first step [10000], and at
 * least [0.1]. */
PEXPRK_EXPORT int PEXPStepSetMaxGrowth(void* mem, sunrealtype ratio);
PEXPRK_EXPORT int PEXPStepSetMaxFirstGrowth(void* mem, sunrealtype ratio);
PEXPRK_EXPORT int PEXPStepSetMinReduction(void* mem, sunrealtype ratio);
/* The ratio is at most [0.3] from error-test failure number [2] of a step on, and is [0.25] after a
 * failed callback or product. */
PEXPRK_EXPORT int PEXPStepSetMaxEFailGrowth(void* mem, sunrealtype ratio);
PEXPRK_EXPORT int PEXPStepSetSmallNumEFails(void* mem, int fails);
PEXPRK_EXPORT int PEXPStepSetMaxCFailGrowth(void* mem, sunrealtype ratio);
/* Ratios between these bounds leave the step as it is [1, 1]. */
PEXPRK_EXPORT int PEXPStepSetFixedStepBounds(void* mem, sunrealtype lower, sunrealtype upper);

/* Steps stay below the fraction [0.5] of what `stable` returns, where that is positive. */
PEXPRK_EXPORT int PEXPStepSetStabilityFn(void* mem, ARKExpStabFn stable, void* data);
PEXPRK_EXPORT int PEXPStepSetCFLFraction(void* mem, sunrealtype fraction);

/* One of ARKODE's controllers, ARK_ADAPT_PID to ARK_ADAPT_IMEX_GUS [ARK_ADAPT_I, with a shorter
 * step where errors are rising], with its usual gains or three others. pq = 1 bases it on the
 * method's order and 0 on the estimate's. */
PEXPRK_EXPORT int PEXPStepSetAdaptivityMethod(void* mem, int method, int use_default_gains, int pq,
                                              sunrealtype* gains);
/* "I", "PI", "PID", "ExpGus", "ImpGus", "ImExGus", or one of Soderlind's filters: "H0211", "H211",
 * "H312" and "H0321", which is also "Soderlind". They need no SUNAdaptController. */
PEXPRK_EXPORT int PEXPStepSetAdaptControllerByName(void* mem, const char* name);
/* A user's controller; NULL restores the default. */
PEXPRK_EXPORT int PEXPStepSetAdaptivityFn(void* mem, ARKAdaptFn adapt, void* data);
/* Added to the order that controllers see [0]. */
PEXPRK_EXPORT int PEXPStepSetAdaptivityAdjustment(void* mem, int adjustment);
#ifdef PEXPRK_HAVE_ADAPTCONTROLLER
/* A controller of type SUN_ADAPTCONTROLLER_H, used in place; NULL restores the default. */
PEXPRK_EXPORT int PEXPStepSetAdaptController(void* mem, SUNAdaptController controller);
#endif

/* Gathers the steps' error estimates, times the relative tolerance, as their largest, their sum or
 * their mean over time [ARK_ACCUMERROR_NONE]. Setting the type, Reset and ReInit start afresh. */
PEXPRK_EXPORT int PEXPStepSetAccumulatedErrorType(void* mem, ARKAccumError type);
PEXPRK_EXPORT int PEXPStepResetAccumulatedError(void* mem);
/* ARK_WARNING if no type is set, or if fixed steps, which have no estimate, were among them. */
PEXPRK_EXPORT int PEXPStepGetAccumulatedError(void* mem, sunrealtype* error);

#ifdef __cplusplus
}
#endif
#endif
