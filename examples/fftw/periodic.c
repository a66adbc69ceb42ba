/* A solver of one's own: first alone, then under the conformance kit, then inside PEXPStep on
 *
 *   u' = 0.01 u_xx - u_x + u - u^3,   periodic on [0, 1].
 *
 * The exit status is 0 if all three give what they should. */
#include "fourier_solver.h"
#include "problem.h"

#include <math.h>
#include <nvector/nvector_serial.h>
#include <pexprk/pexpstep.h>
#include <pexprk/sunexpsolver_conformance.h>

enum { N = 512 };
static const double diffusion = 0.01 * N * N, drift = N / 2.0, two_pi = 6.283185307179586;

static int transport_times(void* data, N_Vector x, N_Vector y) {
  (void)data;
  const double* const u = N_VGetArrayPointer(x);
  for (int i = 0; i < N; i++) {
    const double left = u[(i + N - 1) % N], right = u[(i + 1) % N];
    NV_Ith_S(y, i) = diffusion * (left - 2 * u[i] + right) - drift * (right - left);
  }
  return 0;
}

static int transport(sunrealtype t, N_Vector y, N_Vector ydot, void* data) {
  (void)t;
  return transport_times(data, y, ydot);
}

static int jacobian_times(N_Vector v, N_Vector Jv, sunrealtype t, N_Vector y, N_Vector fy,
                          void* data, N_Vector tmp) {
  (void)y, (void)fy, (void)tmp;
  return transport(t, v, Jv, data);
}

static int reaction(sunrealtype t, N_Vector y, N_Vector ydot, void* data) {
  (void)t, (void)data;
  for (int i = 0; i < N; i++) NV_Ith_S(ydot, i) = NV_Ith_S(y, i) - pow(NV_Ith_S(y, i), 3);
  return 0;
}

/* The longest sine wave, after a time t of transport. */
static void wave(double t, N_Vector u) {
  const double angle = two_pi / N, decay = exp(2 * diffusion * (cos(angle) - 1) * t);
  for (int i = 0; i < N; i++) NV_Ith_S(u, i) = decay * sin(angle * i - 2 * drift * sin(angle) * t);
}

static bool alone(SUNExpSolver S, N_Vector u, N_Vector w) {
  const double t = 0.7;
  wave(0, u);
  if (SUNExpSolSetATimes(S, NULL, transport_times) || SUNExpSolSetup(S, NULL) ||
      SUNExpSolSolve(S, 1, &t, 1, &u, &w, 1e-9))
    return false;
  wave(t, u);
  printf("exp(tA) v: error %.1e\n", rms_difference(u, w));
  return rms_difference(u, w) < 1e-10;
}

static bool conforms(SUNExpSolver S, N_Vector u) {
  for (int i = 0; i < N; i++) NV_Ith_S(u, i) = sin(i * i);
  return SUNExpSolTestConformance(S, NULL, transport_times, u, 0.01, stdout) == 0;
}

/* With S = NULL the integrator makes its own solver. */
static bool integrate(SUNExpSolver S, N_Vector u, SUNContext ctx) {
  double t = 0;
  wave(0, u);
  void* mem = PEXPStepCreate(reaction, transport, 0, u, ctx);
  const bool done = mem && !PEXPStepSStolerances(mem, 1e-8, 1e-10) &&
                    !PEXPStepSetMaxNumSteps(mem, 5000) &&
                    !PEXPStepSetJacTimes(mem, NULL, jacobian_times) && !PEXPStepSetLinear(mem, 0) &&
                    !(S && PEXPStepSetPartitionExpSolver(mem, 0, S)) &&
                    !PEXPStepEvolve(mem, 1, u, &t, ARK_NORMAL);
  PEXPStepFree(&mem);
  return done;
}

static bool inside_pexpstep(SUNExpSolver S, N_Vector u, N_Vector w, SUNContext ctx) {
  SUNExpStats before, after;
  if (SUNExpSolGetStats(S, &before) || !integrate(S, u, ctx) || SUNExpSolGetStats(S, &after) ||
      !integrate(NULL, w, ctx))
    return false;
  printf("PEXPStep: %ld Fourier products, %.1e from the default solver\n",
         after.solves - before.solves, rms_difference(u, w));
  return after.solves > before.solves && rms_difference(u, w) < 1e-6;
}

int main(void) {
  SUNContext ctx = new_context();
  N_Vector u = N_VNew_Serial(N, ctx), w = N_VClone(u);
  SUNExpSolver S = SUNExpSol_Fourier(u, ctx);
  const bool good = S && alone(S, u, w) && conforms(S, u) && inside_pexpstep(S, u, w, ctx);
  SUNExpSolFree(S);
  N_VDestroy(u);
  N_VDestroy(w);
  SUNContext_Free(&ctx);
  return !good;
}
