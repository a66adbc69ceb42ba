/* Programs at a fixed step, beside the stock integrator: the swap must show the same grid, and be
 * about as accurate wherever stock is. The reference is stock at a far shorter step. */
#include "driver.h"

#include <stdio.h>
#include <sunmatrix/sunmatrix_dense.h>

enum { N = 40, OUTPUTS = 7 };
static const double pi = 3.14159265358979323846, dx = 2 * pi / N;

typedef void (*term)(double t, const double* u, double* d); /* which adds to d */

typedef struct {
  const char* name;
  int n;
  double (*start)(int i);
  term mild, stiff;
  double h, end;
  enum { EXPLICIT, IMPLICIT, IMEX } kind;
  bool linear;
  ARKLsJacFn jac;
  double unit; /* of the state, if not 1 */
} model;

static const model* the_model;
static long calls;

#define U(k) u[(i + N + (k)) % N]
#define EACH for (int i = 0; i < N; i++)

static double wave(int i) { return sin(2 * i * dx); }
static double bump(int i) { return exp(2 * cos(i * dx) - 2); }
static double box(int i) { return i >= N / 4 && i < N / 2; }
static double zero(int i) { return 0; }
static double first(int i) { return i == 0; }
static double orbit(int i) { return (double[]){0.5, 0, 0, sqrt(3)}[i]; }

static void advection(double t, const double* u, double* d) {
  EACH d[i] -= (U(1) - U(-1)) / (2 * dx);
}
static void upwind(double t, const double* u, double* d) { EACH d[i] -= (U(0) - U(-1)) / dx; }
static void growth(double t, const double* u, double* d) { EACH d[i] += 3 * u[i] * (1 - u[i]); }
static void source(double t, const double* u, double* d) { EACH d[i] += t * t * bump(i); }

static void steepening(double t, const double* u, double* d) {
  EACH d[i] -= (U(1) * U(1) - U(-1) * U(-1)) / (4 * dx);
}

static void dispersion(double t, const double* u, double* d) {
  EACH d[i] -= (U(2) - 2 * U(1) + 2 * U(-1) - U(-2)) / (2 * dx * dx * dx);
}

static void heat(double t, const double* u, double* d) {
  EACH d[i] += (U(-1) - 2 * U(0) + U(1)) / (dx * dx);
}

static void relaxed_heat(double t, const double* u, double* d) {
  heat(t, u, d);
  EACH d[i] -= u[i] - wave(i);
}

static void rising_heat(double t, const double* u, double* d) {
  EACH d[i] += (0.501 + 0.5 * tanh((t - 0.45) / 0.02)) * (U(-1) - 2 * U(0) + U(1)) / (dx * dx);
}

static void rounded_growth(double t, const double* u, double* d) {
  EACH d[i] += (float)u[i] * (1 - (float)u[i]);
}

static void kepler(double t, const double* u, double* d) {
  const double cube = pow(hypot(u[0], u[1]), 3);
  d[0] += u[2], d[1] += u[3], d[2] -= u[0] / cube, d[3] -= u[1] / cube;
}

static void friction(double t, const double* u, double* d) {
  d[0] += u[1], d[1] -= u[0] + 0.15 * ((u[1] > 0) - (u[1] < 0));
}

static void stiction(double t, const double* u, double* d) {
  d[0] += 0.1 - 0.3 * ((u[0] > 0) - (u[0] < 0));
}

static void thermostat(double t, const double* u, double* d) { d[0] += (u[0] < 0.5) - 0.3; }

static void robertson(double t, const double* u, double* d) {
  const double slow = 0.04 * u[0] - 1e4 * u[1] * u[2], fast = 3e7 * u[1] * u[1];
  d[0] -= slow, d[1] += slow - fast, d[2] += fast;
}

static int weak_heat(double t, N_Vector y, N_Vector fy, SUNMatrix J, void* data, N_Vector a,
                     N_Vector b, N_Vector c) {
  EACH {
    SM_ELEMENT_D(J, i, i) = -1.2 / (dx * dx);
    SM_ELEMENT_D(J, i, (i + 1) % N) = SM_ELEMENT_D(J, (i + 1) % N, i) = 0.6 / (dx * dx);
  }
  return 0;
}

static const model models[] = {
    {"waves", N, wave, advection, dispersion, 0.02, 20, IMEX, .linear = true},
    {"solitons", N, bump, steepening, dispersion, 0.005, 2, IMEX},
    {"front", N, bump, growth, heat, 0.05, 2, IMEX},
    {"rough Jacobian", N, bump, NULL, relaxed_heat, 0.1, 10, IMPLICIT, .jac = weak_heat},
    {"rising coefficient", N, box, NULL, rising_heat, 0.2, 2, IMPLICIT},
    {"from rest", N, zero, source, heat, 0.05, 2, IMEX, .linear = true},
    {"kinetics", 3, first, NULL, robertson, 0.002, 1, IMPLICIT},
    {"shock", N, box, upwind, NULL, 0.9 * dx, 6, EXPLICIT},
    {"explicit front", N, bump, growth, heat, 0.4 * dx* dx, 1, EXPLICIT},
    {"huge units", N, wave, steepening, heat, 0.4 * dx* dx, 1, EXPLICIT, .unit = 1e19},
    {"tiny units", N, wave, steepening, heat, 0.4 * dx* dx, 1, EXPLICIT, .unit = 1e-20},
    {"single precision", N, bump, rounded_growth, NULL, 0.005, 1, EXPLICIT},
    {"orbit", 4, orbit, kepler, NULL, 0.02, 7, EXPLICIT},
    {"friction", 2, first, friction, NULL, 0.01, 14, EXPLICIT},
    {"stiction", 1, zero, stiction, NULL, 0.01, 1, EXPLICIT},
    {"thermostat", 1, zero, thermostat, NULL, 0.01, 2, EXPLICIT},
};

static double unit(void) { return the_model->unit > 0 ? the_model->unit : 1; }

static int evaluate(double t, N_Vector y, N_Vector f, term a, term b) {
  double u[N];
  for (int i = 0; i < the_model->n; i++) u[i] = NV_Ith_S(y, i) / unit();
  calls++;
  N_VConst(0, f);
  if (a) a(t, u, NV_DATA_S(f));
  if (b) b(t, u, NV_DATA_S(f));
  N_VScale(unit(), f, f);
  return 0;
}

static int whole(double t, N_Vector y, N_Vector f, void* data) {
  return evaluate(t, y, f, the_model->mild, the_model->stiff);
}

static int mild(double t, N_Vector y, N_Vector f, void* data) {
  return evaluate(t, y, f, the_model->mild, NULL);
}

static int stiff(double t, N_Vector y, N_Vector f, void* data) {
  return evaluate(t, y, f, NULL, the_model->stiff);
}

static driver open_model(bool swapped, bool erk, int order, double h) {
  const model* const p = the_model;
  driver d = {erk ? ERKSTEP : ARKSTEP, swapped, .y = test_vector(p->n, NULL)};
  for (int i = 0; i < p->n; i++) NV_Ith_S(d.y, i) = unit() * p->start(i);
  ARKRhsFn fe = p->kind == IMEX ? mild : p->kind == EXPLICIT ? whole : NULL;
  ARKRhsFn fi = p->kind == IMEX ? stiff : p->kind == IMPLICIT ? whole : NULL;
  d.mem = erk ? CALL(ERKStepCreate, whole, 0, d.y, quiet_context())
              : CALL(ARKStepCreate, fe, fi, 0, d.y, quiet_context());
  DRIVE(&d, SetMaxNumSteps, -1);
  CHECK(!(erk ? CALL(ERKStepSetOrder, d.mem, order) : CALL(ARKStepSetOrder, d.mem, order)));
  CHECK(!(erk ? CALL(ERKStepSetFixedStep, d.mem, h) : CALL(ARKStepSetFixedStep, d.mem, h)));
  if (!fi) return d;
  driver_attach_dense(&d);
  DRIVE(&d, SStolerances, 1e-8, 1e-10);
  CALL(ARKStepSetMaxNonlinIters, d.mem, 300);
  CALL(ARKStepSetJacFn, d.mem, p->jac);
  CALL(ARKStepSetJacEvalFrequency, d.mem, 1);
  if (p->linear) CALL(ARKStepSetLinear, d.mem, 0);
  if (!p->linear) CALL(ARKStepSetLSetupFrequency, d.mem, -1);
  return d;
}

typedef struct {
  int flag;
  long steps, calls;
  double t; /* of the last grid point */
  double y[OUTPUTS][N];
} result;

/* No output but the last lies on the grid. */
static result solve(bool swapped, bool erk, int order, double h) {
  driver d = open_model(swapped, erk, order, h);
  result r = {0};
  calls = 0;
  for (int k = 0; k < OUTPUTS && !r.flag; k++) {
    r.flag = driver_evolve(&d, the_model->end * (k + 1) / OUTPUTS, false);
    for (int i = 0; i < the_model->n; i++) r.y[k][i] = NV_Ith_S(d.y, i) / unit();
  }
  r.calls = calls;
  DRIVE(&d, GetNumSteps, &r.steps);
  DRIVE(&d, GetCurrentTime, &r.t);
  driver_close(&d);
  return r;
}

static double distance(const result* a, const result* b) {
  double largest = 0;
  for (int k = 0; k < OUTPUTS; k++)
    for (int i = 0; i < the_model->n; i++)
      if (!(fabs(a->y[k][i] - b->y[k][i]) <= largest)) largest = fabs(a->y[k][i] - b->y[k][i]);
  return largest;
}

static int compare(const result* reference, bool erk, int order) {
  const result stock = solve(false, erk, order, the_model->h);
  const double theirs = distance(&stock, reference);
  if (stock.flag || !(theirs < 0.3)) return 0;
  const result swapped = solve(true, erk, order, the_model->h);
  const double ours = distance(&swapped, reference);
  printf("%-18s %s %d: error %.1e for %.1e, %6ld calls for %5ld\n", the_model->name,
         erk ? "ERKStep" : "ARKStep", order, ours, theirs, swapped.calls, stock.calls);
  CHECK_EQ(swapped.flag, 0);
  CHECK(swapped.steps == stock.steps && swapped.t == stock.t);
  CHECK_BELOW(ours, 10 * theirs + 1e-8);
  CHECK_BELOW(swapped.calls, 30 * stock.calls); /* a stall at a jump costs hundreds of times */
  return 1;
}

int main(void) {
  for (the_model = models; the_model < models + sizeof models / sizeof *models; the_model++) {
    const bool is_explicit = the_model->kind == EXPLICIT;
    const result reference = solve(false, is_explicit, 5, the_model->h / (is_explicit ? 64 : 16));
    int compared = 0;
    CHECK_EQ(reference.flag, 0);
    for (int order = the_model->kind == IMEX ? 3 : 2; order <= 5; order++)
      compared += compare(&reference, false, order);
    for (int order = 2; order <= 8 && is_explicit; order += 2)
      compared += compare(&reference, true, order);
    CHECK_MSG(compared > 0, "stock solves %s at no order", the_model->name);
  }
  return check_summary();
}
