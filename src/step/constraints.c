/* Signs that entries of the solution must keep. */
#include "step/state.h"

#include <math.h>

int PEXPStepSetConstraints(void* mem, N_Vector constraints) {
  PEXP_ENTER(mem);
  if (!constraints) {
    pexp_vec_release(&m->constraints, 1);
    return ARK_SUCCESS;
  }
  PEXP_TRY(pexp_report(m, __func__, pexp_check_state(m, constraints, "the vector of constraints")));
  if (!constraints->ops->nvconstrmask || !constraints->ops->nvminquotient ||
      !constraints->ops->nvdiv)
    return pexp_refuse(m, "the vector lacks N_VConstrMask, N_VMinQuotient or N_VDiv");
  if (N_VMaxNorm(constraints) > 2.5 || isnan(pexp_vec_norm(m->stepper.kernel, constraints, NULL)))
    return pexp_refuse(m, "a constraint is not in -2 to 2");
  if (!pexp_vec_provide(m->y, &m->constraints, 1))
    return pexp_report(m, __func__, pexp_no_memory(m));
  pexp_vec_scale(m->stepper.kernel, 1, constraints, m->constraints);
  m->constraints_new = true;
  return ARK_SUCCESS;
}

/* Leaves a mask of the violations in scratch[0]. */
static bool meets_constraints(pexp_step* m, N_Vector y) {
  return !m->constraints || N_VConstrMask(m->constraints, y, m->scratch[0]);
}

int pexp_check_constrained_start(pexp_step* m) {
  if (!m->constraints || (m->steps_since_restart && !m->constraints_new)) return 0;
  pexp_rewind(m); /* the last step was taken without them */
  if (!meets_constraints(m, m->y))
    return pexp_fail(&m->message, ARK_ILL_INPUT, "the initial state violates the constraints");
  m->constraints_new = false;
  return 0;
}

/* Moves the masked entries to 0, or to just inside a strict bound. */
static void clip(pexp_step* m, N_Vector y) {
  N_Vector mask = m->scratch[0], move = m->scratch[1];
  N_VProd(mask, y, move);
  N_VLinearSum(1, y, -1, move, y);
  if (meets_constraints(m, y)) return;
  N_VProd(mask, m->constraints, move);
  N_VDiv(move, m->stepper.weights, move);
  N_VLinearSum(1, y, 1e-6, move, y);
}

void pexp_clip_output(pexp_step* m, N_Vector y) {
  if (!m->constraints_new && !meets_constraints(m, y)) clip(m, y);
}

static double size_of(const pexp_step* m, N_Vector x) {
  return pexp_vec_norm(m->stepper.kernel, x, m->stepper.weights) / m->stepper.unit;
}

/* An entry that decays to its bound overshoots it by rounding or by a product's error, at any step
 * size. A solution that truly crosses does so by as much as it moves, and is not let through. */
void pexp_enforce_constraints(pexp_step* m, bool first_try, double* shrink, bool* clipped) {
  const pexp_attempt* const a = &m->last;
  N_Vector mask = m->scratch[0], work = m->scratch[1];
  *shrink = 1;
  if (meets_constraints(m, a->y_end)) return;
  N_VProd(mask, a->y_end, work);
  const double violation = size_of(m, work);
  N_VLinearSum(1, a->y, -1, a->y_end, work);
  if (violation <= 0.3 && (first_try || violation <= 0.01 * size_of(m, work))) {
    clip(m, a->y_end);
    *clipped = true;
    return;
  }
  N_VProd(mask, work, work);
  *shrink = fmin(0.9, fmax(0.1, 0.9 * N_VMinQuotient(a->y, work)));
}
