#include "elements.h"

#include "names.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_pcg.h>
#include <sunmatrix/sunmatrix_sparse.h>
#ifdef SUNDIALS_SUNLINSOL_KLU
#include <sunlinsol/sunlinsol_klu.h>
#endif

typedef struct {
  double x, y;
} node;

static SUNMatrix new_pattern(int n) {
  const int reach[][2] = {{-1, -1}, {0, -1}, {-1, 0}, {0, 0}, {1, 0}, {0, 1}, {1, 1}}, size = n * n;
  SUNMatrix A = SUNSparseMatrix(size, size, (sunindextype)7 * size, CSR_MAT, test_context());
  for (int i = 0, e = 0; i < size; SM_INDEXPTRS_S(A)[++i] = e)
    for (int k = 0; k < 7; k++) {
      const int a = i % n + reach[k][0], b = i / n + reach[k][1];
      if (a >= 0 && a < n && b >= 0 && b < n) SM_INDEXVALS_S(A)[e++] = a + n * b;
    }
  return A;
}

static void add_triangle(const elements* e, const node* at, const int* corner) {
  node side[3];
  for (int k = 0; k < 3; k++) {
    const node a = at[corner[(k + 1) % 3]], b = at[corner[(k + 2) % 3]];
    side[k] = (node){b.x - a.x, b.y - a.y};
  }
  const double area = fabs(side[0].x * side[1].y - side[0].y * side[1].x) / 2;
  for (int k = 0; k < 3; k++)
    for (int l = 0; l < 3; l++) {
      sunindextype slot = SM_INDEXPTRS_S(e->M)[corner[k]];
      while (SM_INDEXVALS_S(e->M)[slot] != corner[l]) slot++;
      SM_DATA_S(e->M)[slot] += area / (k == l ? 6 : 12);
      SM_DATA_S(e->K)[slot] -= 0.02 * (side[k].x * side[l].x + side[k].y * side[l].y) / (4 * area);
    }
}

elements elements_create(int n) {
  const double pi = acos(-1);
  const int size = n * n;
  const elements e = {n, new_pattern(n), new_pattern(n), test_vector(size, NULL),
                      test_vector(size, NULL)};
  node* const at = calloc(size, sizeof *at);
  uint64_t seed = 1;
  for (int k = 0, i = 0, j = 0; k < size; k++, i = k % n, j = k / n) {
    const double jitter = i % (n - 1) && j % (n - 1) ? 0.6 : 0;
    const double x = (i + jitter * (random_unit(&seed) - 0.5)) / (n - 1);
    const double y = (j + jitter * (random_unit(&seed) - 0.5)) / (n - 1);
    at[k] = (node){x, y};
    N_VGetArrayPointer(e.start)[k] =
        0.05 + 0.3 * cos(3 * pi * x) * cos(2 * pi * y) + 0.2 * cos(5 * pi * x * y);
  }
  for (int k = 0; k < size - n; k++)
    for (int upper = 0; upper < 2 && (k + 1) % n; upper++)
      add_triangle(&e, at, (const int[]){k, k + (upper ? n : 1), k + n + 1});
  free(at);
  return e;
}

void elements_free(elements* e) {
  SUNMatDestroy(e->M);
  SUNMatDestroy(e->K);
  N_VDestroy(e->start);
  N_VDestroy(e->work);
}

static int reaction(double t, N_Vector y, N_Vector f, void* data) {
  const elements* const e = data;
  const double* const u = N_VGetArrayPointer(y);
  double* const r = N_VGetArrayPointer(e->work);
  for (int i = 0; i < e->n * e->n; i++) r[i] = 10 * u[i] * (1 - u[i] * u[i]);
  return SUNMatMatvec(e->M, e->work, f);
}

static int diffusion(double t, N_Vector y, N_Vector f, void* data) {
  return SUNMatMatvec(((elements*)data)->K, y, f);
}

static int whole(double t, N_Vector y, N_Vector f, void* data) {
  const elements* const e = data;
  reaction(t, y, f, data);
  diffusion(t, y, e->work, data);
  N_VLinearSum(1, f, 1, e->work, f);
  return 0;
}

static int jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void* data, N_Vector tmp1,
                    N_Vector tmp2, N_Vector tmp3) {
  const elements* const e = data;
  SUNMatCopy(e->K, J);
  for (sunindextype k = 0; k < SM_INDEXPTRS_S(J)[SM_NP_S(J)]; k++) {
    const double u = N_VGetArrayPointer(y)[SM_INDEXVALS_S(J)[k]];
    SM_DATA_S(J)[k] += SM_DATA_S(e->M)[k] * (10 - 30 * u * u);
  }
  return 0;
}

static int mass(double t, SUNMatrix M, void* data, N_Vector tmp1, N_Vector tmp2, N_Vector tmp3) {
  return SUNMatCopy(((elements*)data)->M, M);
}

static int diffusion_times(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector fy, void* data,
                           N_Vector tmp) {
  return diffusion(t, v, Jv, data);
}

static int mass_times(N_Vector v, N_Vector Mv, double t, void* data) {
  return SUNMatMatvec(((elements*)data)->M, v, Mv);
}

static SUNLinearSolver new_solver(N_Vector y, SUNMatrix A) {
  if (!A) return SUNLinSol_PCG(y, SUN_PREC_NONE, 2000, test_context());
#ifdef SUNDIALS_SUNLINSOL_KLU
  SUNLinearSolver S = SUNLinSol_KLU(y, A, test_context());
  SUNLinSol_KLUSetOrdering(S, 0);
  return S;
#else
  return NULL;
#endif
}

static int integrate(elements* e, const SUNMatrix* A, const SUNLinearSolver* S, double tol,
                     bool swapped, N_Vector y) {
  void* mem =
      CALL(ARKStepCreate, A[0] ? NULL : reaction, A[0] ? whole : diffusion, 0, y, test_context());
  double t = 0;
  CALL(ARKStepSetUserData, mem, e);
  CALL(ARKStepSStolerances, mem, tol, tol);
  CALL(ARKStepResStolerance, mem, tol / (e->n * e->n));
  CALL(ARKStepSetStopTime, mem, 1);
  CALL(ARKStepSetMaxNumSteps, mem, 100000);
  CALL(ARKStepSetPredictorMethod, mem, 1);
  CALL(ARKStepSetLinearSolver, mem, S[0], A[0]);
  CALL(ARKStepSetMassLinearSolver, mem, S[1], A[1], SUNFALSE);
  if (A[0]) {
    CALL(ARKStepSetJacFn, mem, jacobian);
    CALL(ARKStepSetMassFn, mem, mass);
    CALL(ARKStepSetFixedStepBounds, mem, 1, 2);
  } else {
    CALL(ARKStepSetLinear, mem, 0);
    CALL(ARKStepSetJacTimes, mem, NULL, diffusion_times);
    CALL(ARKStepSetMassTimes, mem, NULL, mass_times, e);
  }
  const int flag = CALL(ARKStepEvolve, mem, 1, y, &t, ARK_NORMAL);
  CALL(ARKStepGetNumSteps, mem, &e->steps);
  CALL(ARKStepGetNumMassSolves, mem, &e->mass_solves);
  CALL(ARKStepFree, &mem);
  return flag < 0 ? flag : 0;
}

int elements_solve(elements* e, bool direct, double tol, bool swapped, N_Vector y) {
  const SUNMatrix A[] = {direct ? new_pattern(e->n) : NULL, direct ? new_pattern(e->n) : NULL};
  const SUNLinearSolver S[] = {new_solver(y, A[0]), new_solver(y, A[1])};
  N_VScale(1, e->start, y);
  const int flag = S[0] ? integrate(e, A, S, tol, swapped, y) : 1;
  for (int k = 0; k < 2; k++) {
    if (S[k]) SUNLinSolFree(S[k]);
    if (A[k]) SUNMatDestroy(A[k]);
  }
  return flag;
}
