#include "problem/mass.h"

#include "operator/matrix.h"
#include "operator/measure.h"

#include <math.h>

/* An iterative solve is asked for a part of the residual that the tolerances allow, since many of
 * them add up in a product. */
static const double usual_factor = 0.05, residual_per_factor = 2e-12, part_per_factor = 0.4,
                    loosening = 100;

void pexp_mass_release(pexp_mass_matrix* mass) {
  if (mass->copy) SUNMatDestroy(mass->copy);
  mass->system.matrix = mass->copy = NULL;
  mass->current = mass->has_entries = false;
  mass->loosened = 0;
  mass->has_probed = false;
  pexp_vec_release(mass->probed, 2);
  pexp_vec_release(&mass->weights, 1);
  pexp_csr_free(&mass->entries);
  pexp_csr_free(&mass->scratch);
}

void pexp_mass_clear_counters(pexp_mass_matrix* mass) {
  mass->filled = false;
  mass->count = (pexp_mass_counters){0};
  mass->system.iterations = mass->system.failures = 0;
}

/* --- M at the time of the last setup --- */

static int times(void* data, N_Vector x, N_Vector y) {
  pexp_mass_matrix* const mass = data;
  const pexp_mass_options* const given = &mass->given;
  mass->count.products++;
  if (!given->times && !(given->matrix && given->matrix->ops->matvec)) return -1;
  return pexp_agree(mass->env, given->times ? given->times(x, y, mass->time, given->times_data)
                                            : SUNMatMatvec(given->matrix, x, y));
}

static int precondition(void* data, N_Vector r, N_Vector z, sunrealtype tol, int side) {
  pexp_mass_matrix* const mass = data;
  mass->count.prec_solves++;
  return pexp_agree(mass->env,
                    mass->given.psolve(mass->time, r, z, tol, side, mass->env->user_data));
}

static int setup_flag(pexp_mass_matrix* mass, const char* name, int returned) {
  return pexp_callback_flag(mass->env, name, returned, ARK_MASSSETUP_FAIL,
                            PEXP_RETRY(ARK_MASSSETUP_FAIL));
}

static int solver_flag(pexp_mass_matrix* mass, int flag, int fatal) {
  pexp_message* const message = &mass->env->message;
  if (!flag) return 0;
  if (flag == SUNEXP_MEM_FAIL) fatal = ARK_MEM_FAIL;
  mass->current = mass->filled = false; /* the set-up may be what is wrong */
  return pexp_fail(message, flag > 0 ? PEXP_RETRY(fatal) : fatal, "the mass matrix: %s",
                   message->text);
}

static int call_mass_function(pexp_mass_matrix* mass, double t) {
  SUNMatrix M = mass->given.matrix;
  N_Vector tmp[3];
  PEXP_TRY(pexp_take(mass->env, 3, tmp));
  if (mass->copy && M->ops->zero) SUNMatZero(M);
  const int returned = mass->given.fill(t, M, mass->env->user_data, tmp[0], tmp[1], tmp[2]);
  pexp_give(mass->env, 3, tmp);
  return setup_flag(mass, "the mass function", returned);
}

static int fill(pexp_mass_matrix* mass, double t) {
  SUNMatrix M = mass->given.matrix;
  if (!mass->filled) PEXP_TRY(call_mass_function(mass, t));
  mass->filled = mass->env->swapped && !mass->given.time_dependent;
  if (M->ops->matvecsetup && !mass->given.times) {
    mass->count.product_setups++;
    PEXP_TRY(setup_flag(mass, "SUNMatMatvecSetup of the mass matrix", SUNMatMatvecSetup(M)));
  }
  if (!mass->copy) return 0;
  return setup_flag(mass, "copying the mass matrix",
                    !M->ops->copy || SUNMatCopy(M, mass->copy) ? -1 : 0);
}

static int set_time(pexp_mass_matrix* mass, double t) {
  const pexp_mass_options* const given = &mass->given;
  if (mass->current && (t == mass->time || !given->time_dependent)) return 0;
  const bool first = !mass->current;
  mass->current = false;
  mass->has_probed = false;
  mass->time = t;
  mass->count.setups++;
  if (given->matrix) PEXP_TRY(fill(mass, t));
  mass->count.times_setups += given->times_setup != NULL;
  if (given->times_setup)
    PEXP_TRY(setup_flag(mass, "the mass product setup", given->times_setup(t, given->times_data)));
  mass->count.prec_evals += given->psetup != NULL;
  if (given->psetup)
    PEXP_TRY(
        setup_flag(mass, "the mass preconditioner setup", given->psetup(t, mass->env->user_data)));
  PEXP_TRY(solver_flag(mass, pexp_linear_setup(&mass->system, first, &mass->env->message),
                       ARK_MASSSETUP_FAIL));
  mass->current = true;
  return 0;
}

/* --- M at any time --- */

/* A solve that failed is never used. It is asked again for less, within the user's tolerances. */
static int solve(pexp_mass_matrix* mass, N_Vector b, double size, N_Vector x) {
  const double factor =
      mass->given.residual_factor > 0 ? mass->given.residual_factor : usual_factor;
  const double wanted = fmax(factor * fmax(residual_per_factor, part_per_factor * mass->enough),
                             fmin(mass->loosened, mass->loosest));
  double residual = wanted;
  mass->system.solution_weights = mass->weights ? mass->env->weights : NULL;
  int flag =
      pexp_linear_solve(&mass->system, b, x, mass->weights, residual * size, &mass->env->message);
  while (flag == SUNEXP_CONV_FAIL && !pexp_linear_is_direct(mass->given.solver) &&
         residual < mass->loosest) {
    residual = fmin(loosening * residual, mass->loosest);
    flag =
        pexp_linear_solve(&mass->system, b, x, mass->weights, residual * size, &mass->env->message);
  }
  if (flag || residual == wanted) return flag;
  mass->reported &= residual < 2 * mass->loosened;
  mass->loosened = residual;
  return 0;
}

int pexp_mass_solve(pexp_mass_matrix* mass, double t, N_Vector b, N_Vector x) {
  pexp_env* const env = mass->env;
  PEXP_TRY(set_time(mass, t));
  mass->count.solves++;
  const double size = pexp_vec_norm(env->kernel, b, mass->weights);
  if (!(size > 0) || isinf(size)) { /* NaN is passed on, for the caller to name its source */
    pexp_copy(env, b, x);
    return 0;
  }
  int flag = solve(mass, b, size, x);
  if (!flag && isnan(pexp_vec_norm(env->kernel, x, NULL)))
    flag = pexp_fail(&env->message, 1, "a solve with it gave NaN");
  return solver_flag(mass, flag, ARK_MASSSOLVE_FAIL);
}

int pexp_mass_solve_at_probe(pexp_mass_matrix* mass, double t, N_Vector b, N_Vector x) {
  pexp_env* const env = mass->env;
  PEXP_TRY(set_time(mass, t));
  if (pexp_agree(env, !pexp_vec_provide(b, mass->probed, 2))) return pexp_no_memory(env);
  const pexp_combination change = {2, {1, -1}, {b, mass->probed[0]}};
  if (!mass->has_probed || pexp_sum_norm(env->kernel, &change, env->weights, x) != 0) {
    mass->has_probed = false;
    pexp_copy(env, b, mass->probed[0]);
    PEXP_TRY(pexp_mass_solve(mass, t, b, mass->probed[1]));
    mass->has_probed = true;
  }
  pexp_copy(env, mass->probed[1], x);
  return 0;
}

int pexp_mass_times(pexp_mass_matrix* mass, double t, N_Vector x, N_Vector y) {
  PEXP_TRY(set_time(mass, t));
  const int returned = times(mass, x, y);
  if (!returned) return 0;
  return pexp_fail(&mass->env->message, ARK_MASSMULT_FAIL, "the mass product failed with %d",
                   returned);
}

int pexp_mass_linearise(pexp_mass_matrix* mass, double t) {
  const pexp_mass_options* const given = &mass->given;
  if (!given->solver) return 0;
  PEXP_TRY(set_time(mass, t));
  mass->has_probed = false; /* the tolerance is new */
  const bool readable = given->matrix && pexp_matrix_readable(given->matrix) && !given->times &&
                        !pexp_is_misfit(given->matrix, mass->env->weights);
  if (!readable || (mass->has_entries && !given->time_dependent)) return 0;
  const int flag =
      pexp_matrix_import(given->matrix, &mass->entries, &mass->scratch, &mass->env->message);
  mass->has_entries = !flag;
  return solver_flag(mass, flag, ARK_MASSSETUP_FAIL);
}

int pexp_mass_prepare(pexp_mass_matrix* mass) {
  const pexp_mass_options* const given = &mass->given;
  pexp_env* const env = mass->env;
  if (!given->solver) return 0;
  const bool embedded = SUNLinSolGetType(given->solver) == SUNLINEARSOLVER_MATRIX_EMBEDDED;
  if (given->matrix ? !given->fill : !given->times && !embedded)
    return pexp_fail(&env->message, ARK_ILL_INPUT, "the mass matrix has no MassFn or MassTimes");
  PEXP_TRY(pexp_check_matrix(env, given->matrix, given->solver, env->weights));
  pexp_mass_release(mass);
  const int flag = given->matrix && pexp_linear_is_direct(given->solver)
                       ? pexp_matrix_clone(given->matrix, &mass->copy, &env->message)
                       : 0;
  if (flag) return flag == SUNEXP_MEM_FAIL ? pexp_no_memory(env) : ARK_ILL_INPUT;
  mass->system.matrix = mass->copy ? mass->copy : given->matrix;
  mass->system.solver = given->solver;
  mass->system.kernel = env->kernel;
  mass->system.data = mass;
  mass->system.times = times;
  mass->system.precondition = given->psolve ? precondition : NULL;
  return 0;
}
