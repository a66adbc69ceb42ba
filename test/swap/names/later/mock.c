/* The new functions of a later SUNDIALS. Each notes the object that reached it. */
#include "mock.h"

#include <arkode/arkode_later.h>
#include <cvodes/cvodes_later.h>

static const void* last_object;

const void* take_last_object(void) {
  const void* const object = last_object;
  last_object = NULL;
  return object;
}

static int note(const void* object, double result) {
  last_object = object;
  return (int)result;
}

int ARKodeSetLater(void* arkode_mem, sunrealtype value) { return note(arkode_mem, value); }
const char* ARKodeGetLaterName(void* arkode_mem) { return note(arkode_mem, 1) ? "later" : ""; }
sunrealtype ARKodeGetLaterValue(const void* arkode_mem) { return note(arkode_mem, 2) + 0.5; }
void LaterStepFree(void** arkode_mem) { note(arkode_mem ? *arkode_mem : NULL, 0); }
int LaterStepAttach(void* arkode_mem, ARKLaterFn hook) { return note(arkode_mem, !hook); }
int LaterStepWrap(int kind, void* inner_mem) { return note(inner_mem, kind); }
int ARKodeLaterCount(int count, void* user_data) { return note(user_data, count); }
int CVodeSetLater(void* cvode_mem, sunrealtype value) { return note(cvode_mem, value); }
void* CVodeGetLaterB(void* cvode_mem, int which) {
  return note(cvode_mem, which) ? cvode_mem : NULL;
}

int ARKodeLaterSum(void* mem, long count, const sunrealtype value, const int pair[2], char* words[],
                   int (*twice)(int value, void* data)) {
  return note(mem, (double)count + value + pair[1] + words[0][0] + twice(1000, NULL));
}
