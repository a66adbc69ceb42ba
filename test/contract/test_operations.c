/* Takes each operation of a vector, a matrix and a linear solver away in turn. Where the stock
 * integrator then still gives the right answer, so must the swapped one, and nowhere may it crash
 * or be wrong. Each run has a process of its own, since stock may call the missing operation. */
#include "driver.h"

#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { N = 40, RIGHT = 0, REFUSED = 70, WRONG = 71 };
typedef enum { VECTOR, FOREIGN_VECTOR, MATRIX, SOLVER, OBJECTS } object;
typedef enum { NO_SOLVER, BAND, BAND_WITH_JACOBIAN, GMRES, MASS, SETUPS } setup;
typedef void (*operation)(void);

static const double pi = 3.14159265358979323846, rate = 100;

static int heat(double t, N_Vector y, N_Vector f, void* data) {
  const double* const u = NV_DATA_S(y);
  for (int i = 0; i < N; i++)
    NV_Ith_S(f, i) = rate * ((i ? u[i - 1] : 0) - 2 * u[i] + (i + 1 < N ? u[i + 1] : 0));
  return 0;
}

static void fill(SUNMatrix A, double diagonal, double beside) {
  for (int i = 0; i < N; i++)
    for (int j = i ? i - 1 : 0; j <= i + 1 && j < N; j++)
      SM_ELEMENT_B(A, i, j) = i == j ? diagonal : beside;
}

static int jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void* data, N_Vector a,
                    N_Vector b, N_Vector c) {
  fill(J, -2 * rate, rate);
  return 0;
}

static int identity(double t, SUNMatrix M, void* data, N_Vector a, N_Vector b, N_Vector c) {
  fill(M, 1, 0);
  return 0;
}

static N_Vector_ID foreign(N_Vector v) { return SUNDIALS_NVEC_CUSTOM; }

static void remove_operation(void* table, size_t index) {
  memset((char*)table + index * sizeof(operation), 0, sizeof(operation));
}

static double mode(int k, int i, double t) {
  return sin(k * pi * (i + 1) / (N + 1)) * exp(2 * rate * (cos(k * pi / (N + 1)) - 1) * t);
}

static int run(package p, bool swapped, setup s, object o, size_t index) {
  SUNContext ctx = quiet_context();
  N_Vector y = test_vector(N, NULL);
  for (int i = 0; i < N; i++) NV_Ith_S(y, i) = mode(1, i, 0) + mode(4, i, 0);
  SUNMatrix A = SUNBandMatrix(N, 1, 1, ctx), M = SUNBandMatrix(N, 1, 1, ctx);
  SUNLinearSolver band = SUNLinSol_Band(y, A, ctx), for_mass = SUNLinSol_Band(y, M, ctx);
  if (o == FOREIGN_VECTOR) y->ops->nvgetvectorid = foreign;
  if (o <= FOREIGN_VECTOR) remove_operation(y->ops, index);
  if (o == MATRIX) remove_operation((s == MASS ? M : A)->ops, index);
  SUNLinearSolver LS = s == GMRES ? SUNLinSol_SPGMR(y, SUN_PREC_NONE, 20, ctx) : band;
  if (!LS) return REFUSED;
  if (o == SOLVER) remove_operation((s == MASS ? for_mass : LS)->ops, index);
  driver d = driver_open(p, swapped, heat, y, 1e-7);
  if (!d.mem || DRIVE(&d, SetMaxNumSteps, 2000) ||
      (s != NO_SOLVER && driver_attach(&d, LS, s == GMRES ? NULL : A)))
    return REFUSED;
  if (s == BAND_WITH_JACOBIAN && DRIVE_IMPLICIT(&d, SetJacFn, jacobian)) return REFUSED;
  if (s == MASS && (CALL(ARKStepSetMassLinearSolver, d.mem, for_mass, M, SUNFALSE) ||
                    CALL(ARKStepSetMassFn, d.mem, identity)))
    return REFUSED;
  if (DRIVE(&d, SetInitStep, 1e-3) || driver_evolve(&d, 0.1, false) ||
      driver_evolve(&d, 0.2, false))
    return REFUSED;
  for (int i = 0; i < N; i++)
    if (!(fabs(NV_Ith_S(y, i) - mode(1, i, 0.2) - mode(4, i, 0.2)) < 2e-5)) return WRONG;
  return RIGHT;
}

/* -1 for a crash. */
static int outcome(package p, bool swapped, setup s, object o, size_t index) {
  int status = 0;
  fflush(NULL);
  const pid_t child = fork();
  if (!child) {
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    if (!swapped) close(STDERR_FILENO);
    _exit(run(p, swapped, s, o, index));
  }
  waitpid(child, &status, 0);
  return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

int main(void) {
  const size_t sizes[OBJECTS] = {
      sizeof(struct _generic_N_Vector_Ops), sizeof(struct _generic_N_Vector_Ops),
      sizeof(struct _generic_SUNMatrix_Ops), sizeof(struct _generic_SUNLinearSolver_Ops)};
  long ran = 0;
  for (int kind = 0; kind < PACKAGES * SETUPS * OBJECTS; kind++) {
    const package p = kind % PACKAGES;
    const setup s = kind / PACKAGES % SETUPS;
    const object o = kind / PACKAGES / SETUPS;
    if ((p == ERKSTEP) != (s == NO_SOLVER) || (s == MASS && p != ARKSTEP) ||
        (p == ERKSTEP && o >= MATRIX))
      continue;
    for (size_t index = 0; index < sizes[o] / sizeof(operation); index++) {
      if (outcome(p, false, s, o, index) != RIGHT) continue;
      const int ours = outcome(p, true, s, o, index);
      CHECK_MSG(ours == RIGHT, "package %d, setup %d, object %d without operation %zu: outcome %d",
                p, s, o, index, ours);
      ran++;
    }
  }
  CHECK(ran > 500);
  return check_summary();
}
