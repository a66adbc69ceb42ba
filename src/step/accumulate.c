#include "step/accumulate.h"

#include "step/guard.h"

#include <math.h>

void pexp_last_estimate(const pexp_step* m, N_Vector error) {
  if (m->interpolant.valid && m->grid.error)
    pexp_copy(&m->env, m->grid.error, error);
  else if (m->interpolant.valid && m->attempt.estimate)
    pexp_stepper_gather(&m->stepper, PEXP_ERROR, NULL, error);
  else
    pexp_vec_zero(error);
}

/* It is the estimate itself, without the margin that step control adds to it. */
static int measure_estimate(pexp_step* m, double* size) {
  N_Vector work[2];
  PEXP_TRY(pexp_take(&m->env, 2, work));
  pexp_last_estimate(m, work[0]);
  const int flag = pexp_program_weights(m, work[1]);
  if (!flag) *size = pexp_vec_norm(m->env.kernel, work[0], work[1]) / m->env.unit;
  pexp_give(&m->env, 2, work);
  return flag;
}

int pexp_accumulate_error(pexp_step* m, double h) {
  pexp_accumulation* const a = &m->accumulation;
  double error = 0;
  if (a->type == ARK_ACCUMERROR_NONE) return 0;
  if (m->attempt.estimate) PEXP_TRY(measure_estimate(m, &error));
  a->largest = fmax(a->largest, error);
  a->sum += error;
  a->integral += error * fabs(h);
  a->duration += fabs(h);
  a->incomplete |= !m->attempt.estimate;
  return 0;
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
  *error = m->tolerances.reltol * by_type[a->type];
  if (a->type != ARK_ACCUMERROR_NONE && !a->incomplete) return ARK_SUCCESS;
  pexp_message_set(&m->env.message, "%s",
                   a->type == ARK_ACCUMERROR_NONE ? "no type of accumulated error is set"
                                                  : "fixed steps have no error estimate");
  return pexp_report(m, __func__, ARK_WARNING);
}
