/* Gray-Scott as the sum of two partitions, each with an operator and a solver of its own: a
 * Chebyshev series for the diffusion, and 2 x 2 blocks for the reaction. The callbacks are in
 * problems/. For components in a ManyVector, see paper/splits.c. */
#include "problem.h"

#include <math.h>
#include <nvector/nvector_serial.h>
#include <pexprk/pexpstep.h>

enum { DIFFUSION, REACTION, PARTS };

static int integrate(problem* p, N_Vector y, SUNMatrix* J, SUNExpSolver* solver, SUNContext ctx) {
  const ARKRhsFn f[PARTS] = {problem_transport, problem_reaction};
  const ARKLsJacFn jacobian[PARTS] = {problem_transport_jacobian, problem_reaction_jacobian};

  void* mem = PEXPStepCreatePartitioned(PARTS, f, 0, y, ctx);
  int flag = PEXPStepSetUserData(mem, p);
  for (int part = 0; part < PARTS && !flag; part++) {
    flag = PEXPStepSetPartitionJacFn(mem, part, J[part], jacobian[part]);
    if (!flag) flag = PEXPStepSetPartitionExpSolver(mem, part, solver[part]);
  }
  if (!flag) flag = PEXPStepSetPartitionLinear(mem, DIFFUSION, 0);
  if (!flag) flag = PEXPStepSetMethodName(mem, "PEXPRK4");
  if (!flag) flag = PEXPStepSStolerances(mem, 1e-7, 1e-9);

  sunrealtype t;
  if (!flag) flag = PEXPStepEvolve(mem, p->t_end, y, &t, ARK_NORMAL);
  PEXPStepFree(&mem);
  return flag;
}

int main(void) {
  SUNContext ctx = new_context();
  problem* p = problem_create("gray-scott", 64);
  if (!p) return 1;
  N_Vector y = N_VNew_Serial(p->size, ctx);
  p->initial(p, N_VGetArrayPointer(y));
  SUNMatrix J[PARTS] = {problem_sparse_matrix(p, ctx), problem_sparse_matrix(p, ctx)};
  SUNExpSolver solver[PARTS] = {SUNExpSol_Chebyshev(y, ctx), SUNExpSol_Diagonal(y, ctx)};

  const int flag = integrate(p, y, J, solver, ctx);
  printf("RMS = %.4f, a[0] = %.4f\n", sqrt(N_VDotProd(y, y) / p->size), NV_Ith_S(y, 0));

  for (int part = 0; part < PARTS; part++) {
    printf("partition %d ran on the %s solver\n", part, SUNExpSolLastMethod(solver[part]));
    SUNExpSolFree(solver[part]);
    SUNMatDestroy(J[part]);
  }
  N_VDestroy(y);
  problem_free(p);
  SUNContext_Free(&ctx);
  return flag != ARK_SUCCESS;
}
