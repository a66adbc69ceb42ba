/* The steps' error estimates, gathered for a caller that controls a step of its own. */
#include "step/state.h"

#include <math.h>

void pexp_accumulate_error(pexp_step* m) {
  pexp_accumulation* const a = &m->accumulation;
  a->largest = fmax(a->largest, m->error);
  a->sum += m->error;
  a->integral += m->error * fabs(m->last_h);
  a->duration += fabs(m->last_h);
  a->incomplete |= !m->last.estimate;
}

int PEXPStepSetAccumulatedErrorType(void* mem, ARKAccumError type) {
  PEXP_ENTER(mem);
  if ((unsigned)type > ARK_ACCUMERROR_AVG)
    return pexp_refuse(m, "there is no accumulation type %d", (int)type);
  m->accumulation = (pexp_accumulation){.type = type};
  return ARK_SUCCESS;
}

int PEXPStepResetAccumulatedError(void* mem) {
  PEXP_ENTER(mem);
  return PEXPStepSetAccumulatedErrorType(m, m->accumulation.type);
}

int PEXPStepGetAccumulatedError(void* mem, sunrealtype* error) {
  PEXP_ENTER(mem);
  if (!error) return pexp_refuse(m, "error is NULL");
  const pexp_accumulation* const a = &m->accumulation;
  const double mean = a->duration > 0 ? a->integral / a->duration : 0;
  const double by_type[] = {[ARK_ACCUMERROR_MAX] = a->largest,
                            [ARK_ACCUMERROR_SUM] = a->sum,
                            [ARK_ACCUMERROR_AVG] = mean};
  *error = m->reltol * by_type[a->type];
  if (a->type != ARK_ACCUMERROR_NONE && !a->incomplete) return ARK_SUCCESS;
  pexp_message_set(&m->message, "%s",
                   a->type == ARK_ACCUMERROR_NONE ? "no type of accumulated error is set"
                                                  : "fixed steps have no error estimate");
  return pexp_report(m, __func__, ARK_WARNING);
}
