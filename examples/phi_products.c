/* SUNExpSolver with no integrator. A rod at temperature 0, with its ends held there, is heated
 * evenly: u' = A u + b. Its solution at any time is u(t) = t phi_1(t A) b, with no steps between.
 */
#include <nvector/nvector_serial.h>
#include <pexprk/sunexpsolver.h>

#ifndef SUN_COMM_NULL /* SUNDIALS 6 */
#define SUN_COMM_NULL NULL
#endif

enum { N = 199, TIMES = 3 };

static int laplacian(void* data, N_Vector x, N_Vector Ax) {
  const sunrealtype* u = N_VGetArrayPointer(x);
  for (int i = 0; i < N; i++)
    NV_Ith_S(Ax, i) =
        (N + 1) * (N + 1) * ((i > 0 ? u[i - 1] : 0) - 2 * u[i] + (i < N - 1 ? u[i + 1] : 0));
  return 0;
}

int main(void) {
  SUNContext ctx;
  if (SUNContext_Create(SUN_COMM_NULL, &ctx)) return 1;
  N_Vector b = N_VNew_Serial(N, ctx);
  N_VConst(8, b); /* so that the middle tends to 1 */
  N_Vector* u = N_VCloneVectorArray(TIMES, b);

  /* v[k] goes with t^k phi_k(t A), so v[0] is the initial state. NULL stands for zero. */
  N_Vector v[] = {NULL, b};
  const sunrealtype times[TIMES] = {0.01, 0.1, 2};
  SUNExpSolver S = SUNExpSol_Auto(b, ctx);
  int flag = SUNExpSolSetATimes(S, NULL, laplacian);
  if (!flag) flag = SUNExpSolSetup(S, NULL);
  if (!flag) flag = SUNExpSolSolve(S, TIMES, times, 2, v, u, 1e-8);

  if (flag) printf("%s: %s\n", SUNExpSolFlagName(flag), SUNExpSolLastMessage(S));
  for (int i = 0; i < TIMES && !flag; i++)
    printf("t = %.2f, middle = %.4f\n", times[i], NV_Ith_S(u[i], N / 2));

  SUNExpSolFree(S);
  N_VDestroyVectorArray(u, TIMES);
  N_VDestroy(b);
  SUNContext_Free(&ctx);
  return flag != SUNEXP_SUCCESS;
}
