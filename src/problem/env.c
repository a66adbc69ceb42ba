#include "problem/env.h"

#include "operator/linear_solver.h"
#include "operator/matrix.h"

#include <math.h>

int pexp_env_reshape(pexp_env* env, N_Vector y) {
  N_Vector fresh[2] = {NULL, NULL};
  const bool distributed = pexp_is_distributed(y);
  if (!pexp_vec_provide(y, fresh, 1 + (distributed && !pexp_vec_sums_numbers(y)))) {
    pexp_vec_release(fresh, 2);
    return pexp_no_memory(env);
  }
  pexp_env_free(env);
  env->pool.like = env->weights = fresh[0];
  env->flags = fresh[1];
  env->distributed = distributed;
  env->unit = sqrt((double)pexp_vec_length(y));
  N_VConst(1, env->weights);
  return 0;
}

void pexp_env_free(pexp_env* env) {
  pexp_pool_free(&env->pool);
  pexp_vec_release(&env->weights, 1);
  pexp_vec_release(&env->flags, 1);
}

int pexp_check_state(pexp_env* env, N_Vector v, const char* name) {
  if (!v || !v->ops) return pexp_fail(&env->message, ARK_ILL_INPUT, "%s is NULL", name);
  if (pexp_vec_alike(env->weights, v)) return 0;
  return pexp_fail(&env->message, ARK_ILL_INPUT,
                   "size mismatch: %s differs in length or kind from the integrator's (%ld)", name,
                   (long)pexp_vec_length(env->weights));
}

bool pexp_is_misfit(SUNMatrix A, N_Vector v) {
  pexp_message unused;
  return A && pexp_matrix_readable(A) &&
         (!pexp_vec_packable(v) || pexp_matrix_check_size(A, pexp_vec_length(v), &unused));
}

int pexp_check_matrix(pexp_env* env, SUNMatrix A, SUNLinearSolver solver, N_Vector like) {
  const bool own_solver = solver && pexp_linear_id(solver) == SUNLINEARSOLVER_CUSTOM;
  if (!A || !pexp_vec_has_length(like) || (env->swapped && (own_solver || env->distributed)))
    return 0;
  return pexp_matrix_check_size(A, pexp_vec_length(like), &env->message) ? ARK_ILL_INPUT : 0;
}

int pexp_agree(const pexp_env* env, int returned) {
  if (!env->distributed) return returned;
  const int worst = pexp_vec_worst_flag(env->flags ? env->flags : env->weights, returned);
  return (worst < 0 ? returned < 0 : returned > 0) ? returned : worst;
}

int pexp_callback_flag(pexp_env* env, const char* name, int returned, int fatal, int retry) {
  returned = pexp_agree(env, returned);
  if (!returned) return 0;
  return pexp_fail(&env->message, returned < 0 ? fatal : retry, "%s failed with %d%s", name,
                   returned, returned > 0 && retry > 0 ? " (recoverable)" : "");
}
