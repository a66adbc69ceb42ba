/* The form of the operator, where a part of the Jacobian would shorten the steps. */
#include "rig.h"

enum { SIDE = 40, SIZE = SIDE * SIDE };

/* Swift and Hohenberg's u' = r u - u^3 - (1 + s Laplacian)^2 u, on a periodic square. Without its
 * diagonal the stencil has modes that grow. */
typedef struct {
  double r, s, end;
} pattern;

static void smooth(double s, const double* u, double* out) {
  for (int k = 0; k < SIZE; k++) {
    const int row = k / SIDE * SIDE;
    out[k] = u[k] + s * (u[row + (k + 1) % SIDE] + u[row + (k + SIDE - 1) % SIDE] +
                         u[(k + SIDE) % SIZE] + u[(k + SIZE - SIDE) % SIZE] - 4 * u[k]);
  }
}

static int pattern_rhs(double t, N_Vector state, N_Vector ydot, void* data) {
  (void)t;
  const pattern* const p = data;
  const double* const u = N_VGetArrayPointer(state);
  double once[SIZE], *const f = N_VGetArrayPointer(ydot);
  smooth(p->s, u, once);
  smooth(p->s, once, f);
  for (int k = 0; k < SIZE; k++) f[k] = p->r * u[k] - u[k] * u[k] * u[k] - f[k];
  return 0;
}

static long steps_of(pattern p, double tol, bool finds) {
  double u[SIZE];
  rig r;
  PEXPStructureInfo info = {0};
  for (int k = 0; k < SIZE; k++) {
    const int i = k % SIDE, j = k / SIDE;
    u[k] = 0.2 * sin(2 * PI * 3 * i / SIDE + sin(2 * PI * j / SIDE)) +
           0.1 * cos(2 * PI * 3 * j / SIDE);
  }
  rig_open(&r, pattern_rhs, SIZE, u, tol);
  PEXPStepSetUserData(r.mem, &p);
  PEXPStepSetMaxNumSteps(r.mem, -1);
  CHECK_OK(PEXPStepSetFindStructure(r.mem, finds));
  CHECK_OK(rig_evolve(&r, p.end));
  CHECK_OK(PEXPStepGetStructure(r.mem, 0, &info));
  CHECK_EQ(info.entries, finds ? 13 * SIZE : 0);
  const long steps = rig_count(&r, PEXPStepGetNumSteps);
  rig_close(&r);
  return steps;
}

int main(void) {
  static const pattern patterns[] = {{0.05, 4, 100}, {0.3, 4, 40}, {0.3, 8, 15}, {1, 4, 40}};
  for (int i = 0; i < COUNT_OF(patterns); i++)
    for (int digits = 4; digits <= 7; digits += 3) {
      const double tol = pow(10, -digits);
      CHECK_BELOW(steps_of(patterns[i], tol, true), 1.5 * steps_of(patterns[i], tol, false));
    }
  return check_summary();
}
