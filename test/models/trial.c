#include "trial.h"

#include "check.h"
#include "names.h"

#include <math.h>
#include <nvector/nvector_serial.h>
#include <string.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

/* Beyond 64 unknowns the search of a step thins out. */
static void enlarge(trial* t, uint64_t* state) {
  if (t->embedding == IN_EACH_CELL) t->cells = (int)decades(state, 33, 100);
  t->size = t->embedding == IN_EACH_CELL ? t->cells * t->cell.species
                                         : (int)decades(state, 65, MOST_UNKNOWNS);
  if (t->solver == BY_DENSE) t->solver = BY_GMRES;
  t->outputs = t->outputs > 1 ? MOST_OUTPUTS / 10 : 1;
}

trial draw_trial(uint64_t seed) {
  uint64_t state = seed * 2654435761U + 1;
  for (int i = 0; i < 4; i++) random_unit(&state);
  trial t = {draw_cell((int)(seed % FAMILIES), &state)};
  t.embedding = random_unit(&state) < 0.5 ? ALONE : (embedding)between(&state, 1, EMBEDDINGS);
  t.cells = t.embedding == IN_EACH_CELL ? (int)between(&state, 3, 21) : 1;
  t.size = t.cells * t.cell.species + (t.embedding == ON_A_LINE ? (int)between(&state, 10, 60) : 0);
  t.outputs = random_unit(&state) < 0.5 ? 1 : (int)between(&state, 5, MOST_OUTPUTS);
  t.diffusion = decades(&state, 1, 1e3) / t.cell.span;
  t.tol = fmax(pow(10, -(int)between(&state, 3, 11)), t.cell.tightest);
  t.arkstep = random_unit(&state) < 0.5;
  t.jacobian = random_unit(&state) < 0.5;
  t.step_limit = random_unit(&state) < 0.5;
  t.solver = t.embedding == ALONE ? BY_DENSE : (linear_solver)between(&state, 0, 3);
  if (t.embedding != ALONE && random_unit(&state) < 0.2) enlarge(&t, &state);
  return t;
}

/* --- The model. Entries of the Jacobian go to a matrix, or into a product with v. --- */

typedef struct {
  SUNMatrix matrix;
  const double* v;
  double* product;
} sink;

static void put(sink J, int i, int j, double value) {
  if (J.v && J.v[j] != 0) J.product[i] += value * J.v[j];
  if (J.matrix && SUNMatGetID(J.matrix) == SUNMATRIX_DENSE) SM_ELEMENT_D(J.matrix, i, j) += value;
  if (J.matrix && SUNMatGetID(J.matrix) == SUNMATRIX_BAND) SM_ELEMENT_B(J.matrix, i, j) += value;
}

static void flow(const trial* m, int i, int from, const double* y, double* f, sink J) {
  f[i] += m->diffusion * (y[from] - y[i]);
  put(J, i, from, m->diffusion);
  put(J, i, i, -m->diffusion);
}

static int evaluate(const trial* m, double t, const double* y, double* f, sink J) {
  const int n = m->cell.species, inside = n * m->cells;
  for (int first = 0; first < inside; first += n) {
    double block[MOST_SPECIES][MOST_SPECIES] = {{0}};
    const double rate = 1 + 0.1 * first / inside;
    const int flag = m->cell.f(&m->cell, t, y + first, f + first, block);
    if (flag) return flag;
    for (int i = 0; i < n; i++) f[first + i] *= rate;
    for (int i = 0; i < n * n; i++)
      put(J, first + i / n, first + i % n, rate * block[i / n][i % n]);
  }
  for (int i = n; i < inside; i++) flow(m, i, i - n, y, f, J), flow(m, i - n, i, y, f, J);
  for (int i = inside; i < m->size; i++) {
    f[i] = 0;
    flow(m, i, i == inside ? 0 : i - 1, y, f, J);
    if (i + 1 < m->size) flow(m, i, i + 1, y, f, J);
  }
  return 0;
}

static int rhs(double t, N_Vector y, N_Vector f, void* data) {
  ((trial*)data)->calls++;
  return evaluate(data, t, NV_DATA_S(y), NV_DATA_S(f), (sink){0});
}

static int jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void* data, N_Vector tmp1,
                    N_Vector tmp2, N_Vector tmp3) {
  return evaluate(data, t, NV_DATA_S(y), NV_DATA_S(tmp1), (sink){J});
}

static int jacobian_times(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector fy, void* data,
                          N_Vector tmp) {
  N_VConst(0, Jv);
  return evaluate(data, t, NV_DATA_S(y), NV_DATA_S(tmp), (sink){NULL, NV_DATA_S(v), NV_DATA_S(Jv)});
}

/* --- The program --- */

typedef struct {
  double tol, largest_step;
  long max_steps;
  SUNLinearSolver LS;
  SUNMatrix A;
  bool jacobian;
  SUNNonlinearSolver iteration; /* in place of Newton's */
} settings;

/* `swapped` picks the name. */
#define SET_UP(prefix)                                                                             \
  CALL(prefix##SetUserData, mem, m);                                                               \
  CALL(prefix##SStolerances, mem, s.tol, s.tol * m->cell.scale);                                   \
  CALL(prefix##SetMaxNumSteps, mem, s.max_steps);                                                  \
  CALL(prefix##SetMaxStep, mem, s.largest_step);                                                   \
  if (!s.iteration) CALL(prefix##SetLinearSolver, mem, s.LS, s.A);                                 \
  if (s.jacobian && s.A) CALL(prefix##SetJacFn, mem, jacobian);                                    \
  if (s.jacobian && !s.A) CALL(prefix##SetJacTimes, mem, NULL, jacobian_times)

static void* create(trial* m, bool arkstep, bool swapped, settings s, N_Vector y) {
  SUNContext ctx = quiet_context();
  void* const mem = arkstep ? CALL(ARKStepCreate, NULL, rhs, m->cell.t0, y, ctx)
                            : CALL(CVodeCreate, s.iteration ? CV_ADAMS : CV_BDF, ctx);
  silence(mem, arkstep, swapped);
  if (arkstep) {
    SET_UP(ARKStep);
  } else {
    CALL(CVodeInit, mem, rhs, m->cell.t0, y);
    SET_UP(CVode);
    if (s.iteration) CALL(CVodeSetNonlinearSolver, mem, s.iteration);
  }
  return mem;
}

static void integrate(trial* m, bool arkstep, bool swapped, settings s, N_Vector y, result* r) {
  for (int i = 0; i < m->size; i++)
    NV_Ith_S(y, i) = m->cell.start[i < m->cells * m->cell.species ? i % m->cell.species : 0];
  void* mem = create(m, arkstep, swapped, s, y);
  m->calls = r->flag = 0;
  for (int k = 0; k < m->outputs && !r->flag; k++) {
    double t = m->cell.t0 + m->cell.span * (k + 1) / m->outputs;
    r->flag = arkstep ? CALL(ARKStepEvolve, mem, t, y, &t, ARK_NORMAL)
                      : CALL(CVode, mem, t, y, &t, CV_NORMAL);
    memcpy(r->y[k], NV_DATA_S(y), (size_t)m->size * sizeof(double));
  }
  r->calls = m->calls;
  (void)(arkstep ? CALL(ARKStepGetNumSteps, mem, &r->steps)
                 : CALL(CVodeGetNumSteps, mem, &r->steps));
  arkstep ? CALL(ARKStepFree, &mem) : CALL(CVodeFree, &mem);
}

/* The reference is CVODE at a tolerance a thousand times tighter where that can be had, with steps
 * too short to pass over a feature. */
void run_trial(trial* m, integrator who, result* r) {
  SUNContext ctx = quiet_context();
  const linear_solver kind = who == REFERENCE ? BY_BAND : m->solver;
  const int width = m->cell.species < m->size ? m->cell.species : m->size - 1;
  N_Vector y = N_VNew_Serial(m->size, ctx);
  const long ample = who != STOCK ? 100000 : m->size > 64 ? 1000 : 100000 / m->outputs;
  settings s = {m->tol, 0, m->step_limit ? 0 : ample, .jacobian = m->jacobian};
  s.A = kind == BY_DENSE  ? SUNDenseMatrix(m->size, m->size, ctx)
        : kind == BY_BAND ? SUNBandMatrix(m->size, width, width, ctx)
                          : NULL;
  s.LS = kind == BY_DENSE  ? SUNLinSol_Dense(y, s.A, ctx)
         : kind == BY_BAND ? SUNLinSol_Band(y, s.A, ctx)
                           : SUNLinSol_SPGMR(y, SUN_PREC_NONE, 20, ctx);
  if (who != REFERENCE) integrate(m, m->arkstep, who == SWAPPED, s, y, r);
  m->cell.lenient = who == REFERENCE;
  if (who == REFERENCE && m->cell.singular) s.iteration = SUNNonlinSol_FixedPoint(y, 0, ctx);
  for (int attempt = 0; who == REFERENCE && attempt < 6 && (!attempt || r->flag); attempt++) {
    s.tol = m->tol * pow(10, (attempt >> 1) - (m->cell.tightest < m->tol ? 3 : 2));
    s.largest_step = isfinite(m->cell.feature) ? m->cell.feature : 0;
    s.max_steps = 200000;
    s.jacobian = attempt % 2 == 0 && !s.iteration;
    integrate(m, false, false, s, y, r);
  }
  m->cell.lenient = false;
  if (s.iteration) SUNNonlinSolFree(s.iteration);
  SUNLinSolFree(s.LS);
  if (s.A) SUNMatDestroy(s.A);
  N_VDestroy(y);
}

double error_of(const trial* t, const result* got, const result* want) {
  double worst = 0;
  for (int k = 0; k < t->outputs; k++) {
    double sum = 0;
    for (int i = 0; i < t->size; i++)
      sum +=
          pow((got->y[k][i] - want->y[k][i]) / (t->tol * (fabs(want->y[k][i]) + t->cell.scale)), 2);
    worst = isnan(sum) ? INFINITY : fmax(worst, sqrt(sum / t->size));
  }
  return worst;
}
