/* Errors that no estimate sees, in programs that give nothing but f. */
#include "check.h"
#include "problem.h"

#include <math.h>
#include <nvector/nvector_serial.h>
#include <pexprk/pexpstep.h>

static void solve(ARKRhsFn f, void* data, double reltol, double abstol, double t_end, N_Vector y) {
  void* mem = PEXPStepCreate(NULL, f, 0, y, test_context());
  PEXPStepSetUserData(mem, data);
  PEXPStepSStolerances(mem, reltol, abstol);
  PEXPStepSetMaxNumSteps(mem, 100000);
  CHECK_EQ(PEXPStepEvolve(mem, t_end, y, &t_end, ARK_NORMAL), ARK_SUCCESS);
  PEXPStepFree(&mem);
}

/* --- Too many cells of Robertson's kinetics for a matrix of quotients --- */

enum { CELLS = 20, UNKNOWNS = 3 * CELLS };

static int kinetics(sunrealtype t, N_Vector y, N_Vector f, void* data) {
  const problem* const p = data;
  for (long first = 0; first < UNKNOWNS; first += 3) {
    p->transport(p, NV_DATA_S(y) + first, NV_DATA_S(f) + first);
    p->add_reaction(p, NV_DATA_S(y) + first, NV_DATA_S(f) + first);
  }
  return 0;
}

/* The value is that of CVODE at a tolerance of 1e-12. */
static void forward_differences_do_not_drift(void) {
  problem* const p = problem_create("robertson", 3);
  for (int digits = 4; digits <= 6; digits += 2) {
    N_Vector y = test_vector(UNKNOWNS, NULL);
    const double tol = pow(10, -digits);
    for (long first = 0; first < UNKNOWNS; first += 3) NV_Ith_S(y, first) = 1;
    solve(kinetics, p, tol, 1e-4 * tol, 4e4, y);
    CHECK_NEAR(NV_Ith_S(y, 0), 0.038983377, 10 * tol * 0.039);
    N_VDestroy(y);
  }
  problem_free(p);
}

/* --- y' = -y + a square wave, which every method solves exactly between the jumps --- */

static int square_wave(sunrealtype t, N_Vector y, N_Vector f, void* data) {
  NV_Ith_S(f, 0) = (fmod(t, 2 * *(double*)data) < *(double*)data) - NV_Ith_S(y, 0);
  return 0;
}

static void steps_do_not_leap_half_periods(void) {
  for (int trial = 0; trial < 10; trial++) {
    double half = 0.3 + 0.11 * trial, exact = 0;
    for (int piece = 0; piece < 10; piece++)
      exact = !(piece % 2) + (exact - !(piece % 2)) * exp(-half);
    N_Vector y = test_vector(1, NULL);
    solve(square_wave, &half, 1e-6, 1e-6, 10 * half * (1 - 1e-9), y);
    CHECK_NEAR(NV_Ith_S(y, 0), exact, 1e-4);
    N_VDestroy(y);
  }
}

/* --- Diffusion of one cosine mode, at a scale whose squares underflow --- */

static int ring(sunrealtype t, N_Vector y, N_Vector f, void* data) {
  const double* const u = NV_DATA_S(y);
  for (int i = 0; i < UNKNOWNS; i++)
    NV_Ith_S(f, i) = 100 * (u[(i + 1) % UNKNOWNS] - 2 * u[i] + u[(i + UNKNOWNS - 1) % UNKNOWNS]);
  return 0;
}

static void tiny_states_are_scaled_answers(void) {
  const double scale = 1e-160, angle = 2 * acos(-1) / UNKNOWNS;
  N_Vector y = test_vector(UNKNOWNS, NULL);
  for (int i = 0; i < UNKNOWNS; i++) NV_Ith_S(y, i) = scale * cos(angle * i);
  solve(ring, NULL, 1e-6, 1e-6 * scale, 1, y);
  CHECK_NEAR(NV_Ith_S(y, 0) / scale, exp(200 * (cos(angle) - 1)), 1e-5);
  N_VDestroy(y);
}

int main(void) {
  forward_differences_do_not_drift();
  steps_do_not_leap_half_periods();
  tiny_states_are_scaled_answers();
  return check_summary();
}
