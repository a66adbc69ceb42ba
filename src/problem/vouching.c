#include "problem/vouching.h"

#include "operator/matrix.h"

#include <math.h>

static bool is_stock_iteration(SUNLinearSolver solver) {
  const SUNLinearSolver_ID id = solver ? pexp_linear_id(solver) : SUNLINEARSOLVER_CUSTOM;
  return id == SUNLINEARSOLVER_PCG || id == SUNLINEARSOLVER_SPBCGS ||
         id == SUNLINEARSOLVER_SPFGMR || id == SUNLINEARSOLVER_SPGMR ||
         id == SUNLINEARSOLVER_SPTFQMR;
}

static bool iterates(SUNLinearSolver solver) {
  return solver && (SUNLinSolGetType(solver) == SUNLINEARSOLVER_ITERATIVE ||
                    SUNLinSolGetType(solver) == SUNLINEARSOLVER_MATRIX_ITERATIVE);
}

/* It serves only inside an iteration of SUNDIALS' (own_solver.h), and nothing could make up for its
 * loss. So here the products are tried, although the program has not shown that they work. */
static bool is_closed_solver(const pexp_operator_options* given) {
  const bool hidden = (given->linsys || given->plain_linsys) && given->matrix &&
                      !pexp_matrix_readable(given->matrix);
  return given->linear_solver &&
         (hidden || SUNLinSolGetType(given->linear_solver) == SUNLINEARSOLVER_MATRIX_EMBEDDED);
}

static bool fits(SUNMatrix A, N_Vector v) {
  pexp_message unused;
  return A && pexp_matrix_readable(A) && v->ops->nvgetlength &&
         !pexp_matrix_check_size(A, N_VGetLength(v), &unused);
}

/* A band preconditioner indexes the array too, but that of a distributed vector holds a part. */
static bool shows_entries(const pexp_problem* problem, N_Vector v) {
  const pexp_operator_options* const given = &problem->partition->given;
  if (!v->ops->nvgetarraypointer || v->ops->nvgetdevicearraypointer) return false;
  return fits(given->matrix, v) || fits(problem->mass.given.matrix, v) ||
         (given->band.named && v->ops->nvgetlength && !v->ops->nvgetcommunicator);
}

/* SUNDIALS takes only a tolerance from the length, and so forgives one that counts ghost cells or a
 * single rank. Our norms must agree with the dot product. */
static bool products_hold(const N_Vector* x) {
  const double rounding = 1e-12;
  const struct _generic_N_Vector_Ops* const ops = x[0]->ops;
  if (!ops->nvprod || !ops->nvdiv || !ops->nvdotprod || !ops->nvgetlength) return false;
  const double n = (double)N_VGetLength(x[0]);
  N_VConst(2, x[0]);
  N_VConst(3, x[1]);
  N_VConst(0, x[2]);
  N_VProd(x[0], x[1], x[2]);
  N_VDiv(x[2], x[0], x[1]);
  return fabs(N_VDotProd(x[0], x[1]) / (2 * 3 * n) - 1) < rounding;
}

static int try_products(pexp_env* env, pexp_repertoire* repertoire) {
  N_Vector x[3] = {NULL};
  const bool has_room = pexp_vec_provide(env->weights, x, 3);
  const int flag = pexp_agree(env, !has_room) ? pexp_no_memory(env) : 0;
  if (!flag && has_room && !pexp_agree(env, !products_hold(x)))
    *repertoire = PEXP_KRYLOV_OPERATIONS;
  pexp_vec_release(x, 3);
  return flag;
}

int pexp_find_repertoire(const pexp_problem* problem, pexp_repertoire* repertoire) {
  static const char* const beyond_basics[] = {"no more", "the length", "the length and products",
                                              "the length and the array", "all others"};
  const pexp_operator_options* const given = &problem->partition->given;
  SUNLinearSolver solver = given->linear_solver, for_mass = problem->mass.given.solver;
  pexp_env* const env = problem->env;
  N_Vector v = env->weights;
  *repertoire = PEXP_BASIC_OPERATIONS;
  if (given->solver || given->blocks.size) /* by our own functions, which say what they need */
    *repertoire = PEXP_ALL_OPERATIONS;
  else if (shows_entries(problem, v))
    *repertoire = PEXP_MATRIX_OPERATIONS;
  else if (is_stock_iteration(solver) || is_stock_iteration(for_mass) || is_closed_solver(given))
    PEXP_TRY(try_products(env, repertoire));
  else if ((iterates(solver) || iterates(for_mass)) && v->ops->nvgetlength &&
           !pexp_agree(env, N_VGetLength(v) < 1))
    *repertoire = PEXP_ITERATIVE_OPERATIONS;
  PEXP_TRACE(&env->trace, "vector",
             "its basic operations are used, and %s, because the program vouches for those",
             beyond_basics[*repertoire]);
  return 0;
}
