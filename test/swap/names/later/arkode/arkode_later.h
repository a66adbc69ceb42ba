/* Functions that a later ARKODE might have, declared in each of the ways that C allows. */
#ifndef ARKODE_LATER_H
#define ARKODE_LATER_H

#include <arkode/arkode.h>

typedef int (*ARKLaterFn)(void* user_data);

SUNDIALS_EXPORT int ARKodeSetLater(void* arkode_mem, sunrealtype value);
SUNDIALS_EXPORT const char* ARKodeGetLaterName(void* arkode_mem);
SUNDIALS_EXPORT sunrealtype ARKodeGetLaterValue(const void* arkode_mem);
SUNDIALS_EXPORT void LaterStepFree(void** arkode_mem);
SUNDIALS_EXPORT int LaterStepAttach(void* arkode_mem, ARKLaterFn hook);
SUNDIALS_EXPORT int LaterStepWrap(int kind, void* inner_mem);

/* clang-format off */
/* NOLINTBEGIN(readability-avoid-const-params-in-decls) */
SUNDIALS_DEPRECATED_EXPORT_MSG("use (some day); another, " "better [one]")
int
ARKodeLaterSum (void *, long int, const sunrealtype, /* int ARKodeLaterRemark(void* mem); */
                const int pair[2], char *words[], int (*twice)(int value, void* data));
/* NOLINTEND(readability-avoid-const-params-in-decls) */
/* clang-format on */

/* It takes no integrator. */
SUNDIALS_EXPORT int ARKodeLaterCount(int count, void* user_data);

/* The library lacks these. */
SUNDIALS_EXPORT int ARKodeLaterForgotten(void* arkode_mem);
#ifdef LATER_OPTION
SUNDIALS_EXPORT int ARKodeLaterOptional(void* arkode_mem, LaterOptionalType value);
#endif

static inline int ARKodeSetLaterToOne(void* arkode_mem) { return ARKodeSetLater(arkode_mem, 1); }

#endif
