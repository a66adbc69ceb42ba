/* The Gray-Scott equations on the periodic unit square:
 *
 *   a' = 2 Laplacian(a) - a b^2 + 0.04 (1 - a),   b' = Laplacian(b) + a b^2 - 0.1 b
 *
 * The diffusion is fi, whose constant sparse matrix puts the products on the tuned path. The
 * reaction is fe. The state holds all of a, then all of b. */
#include <math.h>
#include <nvector/nvector_serial.h>
#include <pexprk/pexpstep.h>
#include <sunmatrix/sunmatrix_sparse.h>

#ifndef SUN_COMM_NULL /* SUNDIALS 6 */
#define SUN_COMM_NULL NULL
#endif

enum { N = 64, POINTS = N * N, SIZE = 2 * POINTS, STENCIL = 5 };

/* Row k of the diffusion. Its columns need not be sorted. */
static void stencil(int k, sunindextype* column, sunrealtype* value) {
  static const int right[STENCIL] = {0, 1, N - 1, 0, 0}, up[STENCIL] = {0, 0, 0, 1, N - 1};
  const int first = k < POINTS ? 0 : POINTS;
  for (int e = 0; e < STENCIL; e++) {
    column[e] = first + (k / N + up[e]) % N * N + (k + right[e]) % N;
    value[e] = (first ? 1 : 2) * N * N * (e ? 1 : -4);
  }
}

static int diffusion(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data) {
  for (int k = 0; k < SIZE; k++) {
    sunindextype column[STENCIL];
    sunrealtype value[STENCIL], sum = 0;
    stencil(k, column, value);
    for (int e = 0; e < STENCIL; e++) sum += value[e] * NV_Ith_S(y, column[e]);
    NV_Ith_S(ydot, k) = sum;
  }
  return 0;
}

static int diffusion_matrix(sunrealtype t, N_Vector y, N_Vector fy, SUNMatrix J, void* user_data,
                            N_Vector tmp1, N_Vector tmp2, N_Vector tmp3) {
  for (int k = 0; k <= SIZE; k++) SM_INDEXPTRS_S(J)[k] = STENCIL * k;
  for (int k = 0; k < SIZE; k++)
    stencil(k, SM_INDEXVALS_S(J) + STENCIL * k, SM_DATA_S(J) + STENCIL * k);
  return 0;
}

static int reaction(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data) {
  for (int k = 0; k < POINTS; k++) {
    const sunrealtype a = NV_Ith_S(y, k), b = NV_Ith_S(y, POINTS + k);
    NV_Ith_S(ydot, k) = -a * b * b + 0.04 * (1 - a);
    NV_Ith_S(ydot, POINTS + k) = a * b * b - 0.1 * b;
  }
  return 0;
}

static void set_initial_state(N_Vector state) {
  for (int j = 0; j < N; j++)
    for (int i = 0; i < N; i++) {
      const double x = (double)i / N, y = (double)j / N, mean = 0.4 + 0.1 * (x + y);
      NV_Ith_S(state, j * N + i) = mean + 0.1 * sin(10 * x) * sin(20 * y);
      NV_Ith_S(state, POINTS + j * N + i) = mean + 0.1 * cos(10 * x) * cos(20 * y);
    }
}

int main(void) {
  SUNContext ctx;
  if (SUNContext_Create(SUN_COMM_NULL, &ctx)) return 1;
  N_Vector y = N_VNew_Serial(SIZE, ctx);
  SUNMatrix J = SUNSparseMatrix(SIZE, SIZE, STENCIL * SIZE, CSR_MAT, ctx);
  if (!y || !J) return 1;
  set_initial_state(y);

  void* mem = PEXPStepCreate(reaction, diffusion, 0, y, ctx);
  int flag = PEXPStepSStolerances(mem, 1e-7, 1e-9);
  if (!flag) flag = PEXPStepSetPartitionJacFn(mem, 0, J, diffusion_matrix);
  if (!flag) flag = PEXPStepSetLinear(mem, 0); /* the matrix is filled once */

  for (int output = 1; output <= 4 && !flag; output++) {
    sunrealtype t;
    flag = PEXPStepEvolve(mem, output * 0.065536, y, &t, ARK_NORMAL);
    printf("t = %.6f, RMS = %.4f, a[0] = %.4f\n", t, sqrt(N_VDotProd(y, y) / SIZE), NV_Ith_S(y, 0));
  }

  PEXPStepFree(&mem);
  SUNMatDestroy(J);
  N_VDestroy(y);
  SUNContext_Free(&ctx);
  return flag != ARK_SUCCESS;
}
