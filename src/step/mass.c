/* M(t) y' = f is integrated as y' = M^-1 f, with the operator M^-1 J. */
#include "step/state.h"

#include <math.h>

/* An iterative solve must be good enough to pass for a linear operator. */
static const double usual_factor = 0.05, residual_per_factor = 2e-12, tolerable_residual = 1e-9;

int PEXPStepSetMassLinearSolver(void* mem, SUNLinearSolver LS, SUNMatrix M,
                                sunbooleantype time_dependent) {
  PEXP_ENTER_IDLE(mem);
  if (!LS || !LS->ops || !LS->ops->gettype || !LS->ops->solve)
    return pexp_refuse(m, "the mass solver is NULL, or lacks gettype or solve");
  if (m->partitioning == PEXP_COMPONENTS)
    return pexp_refuse(m, "a mass matrix would couple the component partitions");
  if (!M && pexp_linear_is_direct(LS)) return pexp_refuse(m, "a direct mass solver needs a matrix");
  if (M && pexp_matrix_check_size(M, N_VGetLength(m->y), &m->message))
    return pexp_report(m, __func__, ARK_ILL_INPUT);
  pexp_unsettle(m);
  m->mass.solver = LS;
  m->mass.matrix = M;
  m->mass.time_dependent = time_dependent;
  return ARK_SUCCESS;
}

int PEXPStepSetMassFn(void* mem, ARKLsMassFn mass) {
  PEXP_ENTER_IDLE(mem);
  if (!mass) return pexp_refuse(m, "the mass function is NULL");
  pexp_unsettle(m);
  m->mass.fill = mass;
  return ARK_SUCCESS;
}

int PEXPStepSetMassTimes(void* mem, ARKLsMassTimesSetupFn setup, ARKLsMassTimesVecFn times,
                         void* data) {
  PEXP_ENTER_IDLE(mem);
  if (!times) return pexp_refuse(m, "the mass product function is NULL");
  pexp_unsettle(m);
  m->mass.times_setup = setup;
  m->mass.times = times;
  m->mass.times_data = data;
  return ARK_SUCCESS;
}

int PEXPStepSetMassPreconditioner(void* mem, ARKLsMassPrecSetupFn psetup,
                                  ARKLsMassPrecSolveFn psolve) {
  PEXP_ENTER_IDLE(mem);
  pexp_unsettle(m);
  m->mass.psetup = psetup;
  m->mass.psolve = psolve;
  return ARK_SUCCESS;
}

int PEXPStepSetMassEpsLin(void* mem, sunrealtype factor) {
  PEXP_ENTER(mem);
  m->mass.residual_factor = factor > 0 && isfinite(factor) ? factor : 0;
  return ARK_SUCCESS;
}

void pexp_mass_release(pexp_mass_matrix* mass) {
  if (mass->system.matrix) SUNMatDestroy(mass->system.matrix);
  mass->system.matrix = NULL;
  pexp_csr_free(&mass->entries);
  pexp_csr_free(&mass->scratch);
  pexp_vec_release(mass->work, 3);
}

/* --- M at the time of the last setup --- */

static int times(void* data, N_Vector x, N_Vector y) {
  pexp_step* const m = data;
  pexp_mass_matrix* const mass = &m->mass;
  mass->count.products++;
  return pexp_agree(m, mass->times ? mass->times(x, y, mass->time, mass->times_data)
                                   : SUNMatMatvec(mass->matrix, x, y));
}

static int precondition(void* data, N_Vector r, N_Vector z, sunrealtype tol, int side) {
  pexp_step* const m = data;
  m->mass.count.prec_solves++;
  return pexp_agree(m, m->mass.psolve(m->mass.time, r, z, tol, side, m->user_data));
}

static int setup_flag(pexp_step* m, const char* name, int returned) {
  return pexp_callback_flag(m, name, returned, ARK_MASSSETUP_FAIL, PEXP_RETRY(ARK_MASSSETUP_FAIL));
}

static int solver_flag(pexp_step* m, int flag, int fatal) {
  if (!flag) return 0;
  if (flag == SUNEXP_MEM_FAIL) fatal = ARK_MEM_FAIL;
  m->mass.current = false; /* the set-up may be what is wrong */
  return pexp_fail(&m->message, flag > 0 ? PEXP_RETRY(fatal) : fatal, "the mass matrix: %s",
                   m->message.text);
}

static int fill(pexp_step* m, double t) {
  pexp_mass_matrix* const mass = &m->mass;
  SUNMatZero(mass->matrix);
  PEXP_TRY(setup_flag(
      m, "the mass function",
      mass->fill(t, mass->matrix, m->user_data, mass->work[0], mass->work[1], mass->work[2])));
  if (mass->matrix->ops->matvecsetup) {
    mass->count.product_setups++;
    PEXP_TRY(
        setup_flag(m, "SUNMatMatvecSetup of the mass matrix", SUNMatMatvecSetup(mass->matrix)));
  }
  /* The solver may overwrite its matrix, and products need the original. */
  return setup_flag(m, "copying the mass matrix",
                    SUNMatCopy(mass->matrix, mass->system.matrix) ? -1 : 0);
}

static int set_time(pexp_step* m, double t) {
  pexp_mass_matrix* const mass = &m->mass;
  if (mass->current && (t == mass->time || !mass->time_dependent)) return 0;
  const bool first = !mass->current;
  mass->current = false;
  mass->time = t;
  mass->count.setups++;
  if (mass->matrix) PEXP_TRY(fill(m, t));
  mass->count.times_setups += mass->times_setup != NULL;
  if (mass->times_setup)
    PEXP_TRY(setup_flag(m, "the mass product setup", mass->times_setup(t, mass->times_data)));
  mass->count.prec_evals += mass->psetup != NULL;
  if (mass->psetup)
    PEXP_TRY(setup_flag(m, "the mass preconditioner setup", mass->psetup(t, m->user_data)));
  PEXP_TRY(
      solver_flag(m, pexp_linear_setup(&mass->system, first, &m->message), ARK_MASSSETUP_FAIL));
  mass->current = true;
  return 0;
}

int pexp_mass_solve(pexp_step* m, double t, N_Vector b, N_Vector x) {
  pexp_mass_matrix* const mass = &m->mass;
  PEXP_TRY(set_time(m, t));
  mass->count.solves++;
  const double size = pexp_vec_norm(m->stepper.kernel, b, NULL);
  if (!(size > 0) || isinf(size)) { /* NaN is passed on, for the caller to name its source */
    pexp_vec_scale(m->stepper.kernel, 1, b, x);
    return 0;
  }
  const double factor = mass->residual_factor > 0 ? mass->residual_factor : usual_factor;
  const double wanted = residual_per_factor * factor * size;
  int flag = pexp_linear_solve(&mass->system, b, x, NULL, wanted, &m->message);
  if (flag == SUNEXP_CONV_FAIL && !pexp_linear_is_direct(mass->solver) &&
      SUNLinSolResNorm(mass->solver) <= tolerable_residual * size)
    flag = 0;
  if (!flag && isnan(pexp_vec_norm(m->stepper.kernel, x, NULL)))
    flag = pexp_fail(&m->message, 1, "a solve with it gave NaN");
  return solver_flag(m, flag, ARK_MASSSOLVE_FAIL);
}

/* --- M at the start of the step, for the solvers. --- */

static int view_solve(void* data, N_Vector b, N_Vector x) {
  pexp_step* const m = ((pexp_partition*)data)->owner;
  return pexp_note_failure(data, pexp_mass_solve(m, m->last.t, b, x), &m->message);
}

static int view_times(void* data, N_Vector x, N_Vector y) {
  pexp_step* const m = ((pexp_partition*)data)->owner;
  PEXP_TRY(pexp_note_failure(data, set_time(m, m->last.t), &m->message));
  const int returned = times(m, x, y);
  if (!returned) return 0;
  pexp_message_set(&m->message, "the mass product failed with %d", returned);
  return pexp_note_failure(data, ARK_MASSMULT_FAIL, &m->message);
}

int pexp_mass_linearise(pexp_step* m) {
  pexp_mass_matrix* const mass = &m->mass;
  PEXP_TRY(set_time(m, m->last.t));
  const bool readable = mass->matrix && pexp_matrix_readable(mass->matrix) && !mass->times;
  if (!readable || (mass->view.matrix && !mass->time_dependent)) return 0;
  mass->view.matrix = NULL;
  PEXP_TRY(
      solver_flag(m, pexp_matrix_import(mass->matrix, &mass->entries, &mass->scratch, &m->message),
                  ARK_MASSSETUP_FAIL));
  mass->view.matrix = &mass->entries;
  return 0;
}

int pexp_mass_prepare(pexp_step* m) {
  pexp_mass_matrix* const mass = &m->mass;
  if (!mass->solver) return 0;
  if (mass->matrix ? !mass->fill : !mass->times)
    return pexp_fail(&m->message, ARK_ILL_INPUT, "the mass matrix has no MassFn or MassTimes");
  if (mass->matrix && pexp_matrix_check_size(mass->matrix, N_VGetLength(m->y), &m->message))
    return ARK_ILL_INPUT;
  pexp_mass_release(mass);
  if (!pexp_vec_provide(m->y, mass->work, 3) ||
      (mass->matrix && pexp_matrix_clone(mass->matrix, &mass->system.matrix, &m->message)))
    return pexp_no_memory(m);
  mass->current = false;
  mass->system.solver = mass->solver;
  mass->system.kernel = m->stepper.kernel;
  mass->system.data = m;
  mass->system.times = times;
  mass->system.precondition = mass->psolve ? precondition : NULL;
  mass->view = (pexp_mass){NULL, view_times, view_solve, NULL, mass->time_dependent};
  return 0;
}
