/* u_t = u_xx + u (1 - u) on a ring of N points, with adaptive steps. */
#include <math.h>
#include <nvector/nvector_serial.h>
#include <pexprk/pexpstep.h>

#ifndef SUN_COMM_NULL /* SUNDIALS 6 */
#define SUN_COMM_NULL NULL
#endif

enum { N = 200 };

static int rhs(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data) {
  const sunrealtype* u = N_VGetArrayPointer(y);
  sunrealtype* du = N_VGetArrayPointer(ydot);
  for (int i = 0; i < N; i++)
    du[i] = N * N * (u[(i + N - 1) % N] - 2 * u[i] + u[(i + 1) % N]) + u[i] * (1 - u[i]);
  return 0;
}

int main(void) {
  SUNContext ctx;
  SUNContext_Create(SUN_COMM_NULL, &ctx);
  N_Vector y = N_VNew_Serial(N, ctx);
  for (int i = 0; i < N; i++) NV_Ith_S(y, i) = exp(-0.01 * pow(i - 0.5 * N, 2));

  void* mem = PEXPStepCreate(NULL, rhs, 0, y, ctx);
  PEXPStepSStolerances(mem, 1e-6, 1e-9);
  sunrealtype t = 0;
  int flag = PEXPStepEvolve(mem, 1, y, &t, ARK_NORMAL);
  printf("t = %g, u[0] = %.4f\n", t, NV_Ith_S(y, 0));

  PEXPStepFree(&mem);
  N_VDestroy(y);
  SUNContext_Free(&ctx);
  return flag < 0;
}
