/* An operator that grows at every step, and whose discs are too loose to give its spectrum. */
#include "rig.h"

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_sparse.h>

enum { SIZE = 400, WIDTH = 5 };

/* y' = -100 e^(2t) L^2 y + cos(20 t) v, where L is the second difference on a ring and v is rough.
 */
static const double stencil[WIDTH] = {-1, 4, -6, 4, -1};

static double rate(double t) { return 100 * exp(2 * t); }

static int rhs(double t, N_Vector state, N_Vector ydot, void* data) {
  (void)data;
  for (int i = 0; i < SIZE; i++) {
    double sum = 0;
    for (int k = 0; k < WIDTH; k++) sum += stencil[k] * NV_Ith_S(state, (i + k - 2 + SIZE) % SIZE);
    NV_Ith_S(ydot, i) = rate(t) * sum + cos(20 * t) * sin(i * i);
  }
  return 0;
}

static int jacobian(double t, N_Vector y, N_Vector f, SUNMatrix J, void* data, N_Vector tmp1,
                    N_Vector tmp2, N_Vector tmp3) {
  (void)y, (void)f, (void)data, (void)tmp1, (void)tmp2, (void)tmp3;
  SM_INDEXPTRS_S(J)[0] = 0;
  for (int i = 0, e = 0; i < SIZE; SM_INDEXPTRS_S(J)[++i] = e)
    for (int k = 0; k < WIDTH; k++, e++) {
      SM_INDEXVALS_S(J)[e] = (i + k - 2 + SIZE) % SIZE;
      SM_DATA_S(J)[e] = rate(t) * stencil[k];
    }
  return 0;
}

int main(void) {
  enum { CHEBYSHEV = 1 };
  const double y0[SIZE] = {0};
  rig r;
  rig_open(&r, rhs, SIZE, y0, 1e-4);
  SUNExpSolver S = new_exp_solver(CHEBYSHEV, r.y);
  r.matrix = SUNSparseMatrix(SIZE, SIZE, (sunindextype)WIDTH * SIZE, CSR_MAT, test_context());
  CHECK_OK(PEXPStepSetPartitionJacFn(r.mem, 0, r.matrix, jacobian));
  CHECK_OK(PEXPStepSetExpSolver(r.mem, S));
  CHECK_OK(rig_evolve(&r, 2));
  CHECK_BELOW(rig_stats(&r, 0).phi.retries, 0.05 * rig_count(&r, PEXPStepGetNumSteps));
  rig_close(&r);
  SUNExpSolFree(S);
  return check_summary();
}
