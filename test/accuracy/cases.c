#include "cases.h"

#include <math.h>
#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_dense.h>

/* Every Jacobian here depends on y alone. */
#define JACOBIAN(name)                                                                             \
  static int name(sunrealtype t, N_Vector y, N_Vector fy, SUNMatrix J, void* data, N_Vector tmp1,  \
                  N_Vector tmp2, N_Vector tmp3)

/* --- Prothero-Robinson: y' = -1e4 (y - sin t) + cos t --- */

static int prothero_linear(sunrealtype t, N_Vector y, N_Vector f, void* data) {
  NV_Ith_S(f, 0) = -1e4 * (NV_Ith_S(y, 0) - sin(t));
  return 0;
}

static int prothero_rest(sunrealtype t, N_Vector y, N_Vector f, void* data) {
  NV_Ith_S(f, 0) = cos(t);
  return 0;
}

static int prothero(sunrealtype t, N_Vector y, N_Vector f, void* data) {
  prothero_linear(t, y, f, data);
  NV_Ith_S(f, 0) += cos(t);
  return 0;
}

JACOBIAN(prothero_jacobian) {
  SM_ELEMENT_D(J, 0, 0) = -1e4;
  return 0;
}

static void prothero_exact(double t, double* y) { y[0] = sin(t) + exp(-1e4 * t); }

/* --- HIRES (Schaefer, 1975) --- */

enum { HIRES = 8 };

static const double hires_rates[HIRES][HIRES] = {{-1.71, 0.43, 8.32},
                                                 {1.71, -8.75},
                                                 {0, 0, -10.03, 0.43, 0.035},
                                                 {0, 8.32, 1.71, -1.12},
                                                 {0, 0, 0, 0, -1.745, 0.43, 0.43},
                                                 {0, 0, 0, 0.69, 1.71, -0.43, 0.69},
                                                 {0, 0, 0, 0, 0, 0, -1.81},
                                                 {0, 0, 0, 0, 0, 0, 1.81}};
static const double hires_binding[HIRES] = {0, 0, 0, 0, 0, -280, 280, -280};

static int hires(sunrealtype t, N_Vector y, N_Vector f, void* data) {
  const double* const u = NV_DATA_S(y);
  for (int i = 0; i < HIRES; i++) {
    NV_Ith_S(f, i) = hires_binding[i] * u[5] * u[7] + (i == 0 ? 0.0007 : 0);
    for (int j = 0; j < HIRES; j++) NV_Ith_S(f, i) += hires_rates[i][j] * u[j];
  }
  return 0;
}

JACOBIAN(hires_jacobian) {
  for (int i = 0; i < HIRES; i++) {
    for (int j = 0; j < HIRES; j++) SM_ELEMENT_D(J, i, j) = hires_rates[i][j];
    SM_ELEMENT_D(J, i, 5) += hires_binding[i] * NV_Ith_S(y, 7);
    SM_ELEMENT_D(J, i, 7) += hires_binding[i] * NV_Ith_S(y, 5);
  }
  return 0;
}

static void hires_initial(double* y) {
  for (int i = 0; i < HIRES; i++) y[i] = i == 0 ? 1 : i == 7 ? 0.0057 : 0;
}

/* --- van der Pol with mu = 1000, through one jump --- */

static int van_der_pol(sunrealtype t, N_Vector y, N_Vector f, void* data) {
  const double x = NV_Ith_S(y, 0), v = NV_Ith_S(y, 1);
  NV_Ith_S(f, 0) = v;
  NV_Ith_S(f, 1) = 1000 * (1 - x * x) * v - x;
  return 0;
}

JACOBIAN(van_der_pol_jacobian) {
  const double x = NV_Ith_S(y, 0), v = NV_Ith_S(y, 1);
  SM_ELEMENT_D(J, 0, 1) = 1;
  SM_ELEMENT_D(J, 1, 0) = -2000 * x * v - 1;
  SM_ELEMENT_D(J, 1, 1) = 1000 * (1 - x * x);
  return 0;
}

static void van_der_pol_initial(double* y) {
  y[0] = 2;
  y[1] = 0;
}

/* --- Hochbruck-Ostermann: u' = u_xx + 1/(1 + u^2) + s, with u = x (1 - x) e^t --- */

enum { POINTS = 200 };
static const double stiffness = (POINTS + 1.0) * (POINTS + 1.0);

static void parabola_exact(double t, double* y) {
  for (int i = 0; i < POINTS; i++) y[i] = (i + 1.0) * (POINTS - i) / stiffness * exp(t);
}

static double second_difference(const double* u, int i) {
  return stiffness * ((i ? u[i - 1] : 0) - 2 * u[i] + (i < POINTS - 1 ? u[i + 1] : 0));
}

static int parabola_linear(sunrealtype t, N_Vector y, N_Vector f, void* data) {
  for (int i = 0; i < POINTS; i++) NV_Ith_S(f, i) = second_difference(NV_DATA_S(y), i);
  return 0;
}

static int parabola_rest(sunrealtype t, N_Vector y, N_Vector f, void* data) {
  double exact[POINTS];
  const double *const u = NV_DATA_S(y), growth = exp(t);
  parabola_exact(t, exact);
  for (int i = 0; i < POINTS; i++)
    NV_Ith_S(f, i) = 1 / (1 + u[i] * u[i]) + exact[i] + 2 * growth - 1 / (1 + exact[i] * exact[i]);
  return 0;
}

static int parabola(sunrealtype t, N_Vector y, N_Vector f, void* data) {
  parabola_rest(t, y, f, data);
  for (int i = 0; i < POINTS; i++) NV_Ith_S(f, i) += second_difference(NV_DATA_S(y), i);
  return 0;
}

static int fill_parabola(const double* u, SUNMatrix J) {
  for (long i = 0; i < POINTS; i++) {
    problem_row row = {0};
    if (i > 0) problem_row_add(&row, i - 1, stiffness);
    problem_row_add(&row, i, -2 * stiffness - (u ? 2 * u[i] / pow(1 + u[i] * u[i], 2) : 0));
    if (i < POINTS - 1) problem_row_add(&row, i + 1, stiffness);
    problem_store_row(J, i, &row);
  }
  return 0;
}

JACOBIAN(parabola_jacobian) { return fill_parabola(NV_DATA_S(y), J); }
JACOBIAN(parabola_linear_jacobian) { return fill_parabola(NULL, J); }

/* --- All --- */

static const accuracy_case small_cases[] = {
    {"prothero-robinson", 1, 10, 1, false, prothero, prothero_jacobian, prothero_linear,
     prothero_rest, prothero_jacobian, .exact = prothero_exact},
    {"hires", HIRES, 321.8122, 1e-3, false, hires, hires_jacobian, .initial = hires_initial},
    {"van-der-pol", 2, 1000, 1, false, van_der_pol, van_der_pol_jacobian,
     .initial = van_der_pol_initial},
    {"hochbruck-ostermann", POINTS, 1, 1, false, parabola, parabola_jacobian, parabola_linear,
     parabola_rest, parabola_linear_jacobian, .exact = parabola_exact},
};

bool make_case(int index, accuracy_case* c) {
  static const char* const models[] = {"robertson",  "gray-scott",  "gray-scott-mild",
                                       "allen-cahn", "brusselator", "advection"};
  const int small = sizeof small_cases / sizeof *small_cases;
  if (index >= small + (int)(sizeof models / sizeof *models)) return false;
  if (index < small) {
    *c = small_cases[index];
    return true;
  }
  problem* const p = problem_create(models[index - small], 16);
  const bool kinetics = p->size == 3;
  *c = (accuracy_case){p->name,  p->size,     kinetics ? 4e10 : p->t_end, kinetics ? 1e-6 : 1,
                       kinetics, problem_rhs, problem_jacobian,           .model = p};
  if (kinetics) return true;
  c->linear = problem_transport;
  c->rest = problem_reaction;
  c->linear_jacobian = problem_transport_jacobian;
  return true;
}

void start_case(const accuracy_case* c, N_Vector y) {
  if (c->model) c->model->initial(c->model, NV_DATA_S(y));
  if (c->initial) c->initial(NV_DATA_S(y));
  if (c->exact) c->exact(0, NV_DATA_S(y));
}
