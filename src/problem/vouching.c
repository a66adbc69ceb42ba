#include "problem/vouching.h"

#include "operator/matrix.h"
#include "problem/own_solver.h"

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

static bool fits(SUNMatrix A, N_Vector v) {
  pexp_message unused;
  return A && pexp_matrix_readable(A) && v->ops->nvgetlength &&
         !pexp_matrix_check_size(A, N_VGetLength(v), &unused);
}

/* A band preconditioner indexes the array too. */
static bool needs_array(const pexp_problem* problem, N_Vector v) {
  const pexp_operator_options* const given = &problem->partition->given;
  if (!v->ops->nvgetarraypointer || v->ops->nvgetdevicearraypointer) return false;
  return fits(given->matrix, v) || fits(problem->mass.given.matrix, v) ||
         (given->band.named && v->ops->nvgetlength);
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

/* A solver of the program's own may know an array that shows a part, or ghost cells. The reading
 * ends at the first number that is no entry. */
static bool array_is_whole(const N_Vector* x) {
  const double unlikely = 0.7390851332151607;
  const sunindextype n = N_VGetLength(x[0]);
  sunindextype i = 0;
  N_VConst(unlikely, x[0]);
  N_VConst(1, x[1]);
  for (double* const a = N_VGetArrayPointer(x[0]); a && i < n && a[i] == unlikely; i++) a[i] = 0;
  return N_VWrmsNorm(x[0], x[1]) == 0 && i == n && n > 0;
}

/* SUNDIALS hardly uses some of them, as at a fixed step. 1 / |-2| + 3 / 2 = 2, in any norm. */
static bool basics_hold(const N_Vector* x) {
  const double rounding = 1e-6; /* of a vector in single precision */
  N_VConst(-2, x[0]);
  N_VAbs(x[0], x[1]);
  N_VInv(x[1], x[2]);
  N_VConst(1, x[0]);
  N_VLinearSum(3 * 0.5, x[0], 1, x[2], x[2]);
  const double two = N_VWrmsNorm(x[2], x[0]), one = N_VWrmsNorm(x[0], x[0]);
  return fabs(two / one - 2) < rounding;
}

static pexp_repertoire vouched_for(const pexp_problem* problem, const N_Vector* x) {
  const pexp_operator_options* const given = &problem->partition->given;
  SUNLinearSolver solver = given->linear_solver, for_mass = problem->mass.given.solver;
  const pexp_env* const env = problem->env;
  /* These come by our own functions, which say what they need. */
  if (given->solver || given->blocks.size) return PEXP_ALL_OPERATIONS;
  if (!pexp_agree(env, !needs_array(problem, x[0])) && !pexp_agree(env, !array_is_whole(x)))
    return PEXP_MATRIX_OPERATIONS;
  /* A closed solver serves only inside an iteration of SUNDIALS', and nothing could make up for its
   * loss. So there the products are tried, although the program has not shown that they work. */
  if (is_stock_iteration(solver) || is_stock_iteration(for_mass) || pexp_is_closed_solver(given))
    return pexp_agree(env, !products_hold(x)) ? PEXP_BASIC_OPERATIONS : PEXP_KRYLOV_OPERATIONS;
  const bool has_length = (iterates(solver) || iterates(for_mass)) && x[0]->ops->nvgetlength;
  return has_length && !pexp_agree(env, N_VGetLength(x[0]) < 1) ? PEXP_ITERATIVE_OPERATIONS
                                                                : PEXP_BASIC_OPERATIONS;
}

static int examine(const pexp_problem* problem, const N_Vector* x, pexp_repertoire* repertoire) {
  static const char* const beyond_basics[] = {"no more", "the length", "the length and products",
                                              "the length and the array", "all others"};
  pexp_env* const env = problem->env;
  if (!basics_hold(x))
    return pexp_fail(&env->message, ARK_ILL_INPUT,
                     "the vector's N_VConst, N_VAbs, N_VInv, N_VLinearSum or N_VWrmsNorm is wrong");
  if (!pexp_vec_is_marked(x[0])) return 0;
  *repertoire = vouched_for(problem, x);
  PEXP_TRACE(&env->trace, "vector",
             "its basic operations are used, and %s, because the program vouches for those",
             beyond_basics[*repertoire]);
  return 0;
}

int pexp_find_repertoire(const pexp_problem* problem, pexp_repertoire* repertoire) {
  pexp_env* const env = problem->env;
  N_Vector x[3] = {NULL};
  const bool has_room = pexp_vec_provide(env->weights, x, 3);
  const int flag = pexp_agree(env, !has_room) || !has_room ? pexp_no_memory(env)
                                                           : examine(problem, x, repertoire);
  pexp_vec_release(x, 3);
  return flag;
}
