/* The line's equations, as callbacks. */
#include "line.h"
#include "problem.h"

#include <nvector/nvector_manyvector.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_sparse.h>

double* line_entry(N_Vector v, long i) {
  if (v->ops->nvgetarraypointer) return N_VGetArrayPointer(v) + i;
  N_Vector first = N_VGetSubvector_ManyVector(v, 0);
  return i < N_VGetLength(first)
             ? N_VGetArrayPointer(first) + i
             : N_VGetSubvectorArrayPointer_ManyVector(v, 1) + (i - N_VGetLength(first));
}

int line_leave(line* l, line_callback callback, double t, double* output) {
  const line_fault* const f = &l->fault;
  const long call = ++l->calls[callback];
  if (t < l->earliest) l->earliest = t;
  if (t > l->latest) l->latest = t;
  if (!f->kind || f->callback != callback || call < f->call || (call > f->call && !f->lasting))
    return 0;
  if (output) *output = NAN;
  return f->kind == RETURNS_POSITIVE ? 1 : f->kind == RETURNS_NEGATIVE ? -1 : 0;
}

/* --- The solution --- */

static double shape(const line* l, long i) {
  const double x = (double)(i + 1) / (double)(l->spec.n + 1);
  return 4 * x * (1 - x);
}

static double amplitude(double t, int k) {
  return (k == 0) + ldexp(sin(2 * t + k * PI / 2), k - 1);
}

void line_exact(const line* l, double t, N_Vector y) {
  for (long i = 0; i < l->spec.n; i++) *line_entry(y, i) = shape(l, i) * amplitude(t, 0);
}

double line_error_of(const line* l, double t, int k, N_Vector y) {
  double sum = 0;
  for (long i = 0; i < l->spec.n; i++) {
    const double exact = shape(l, i) * amplitude(t, k);
    sum += pow((*line_entry(y, i) - exact) / (1 + fabs(exact)), 2);
  }
  return sqrt(sum / (double)l->spec.n);
}

/* --- The equation. Entries are by row, and by the column's offset from it. --- */

static double transport(const line* l, int offset) {
  const double points = (double)l->spec.n + 1;
  const double diffusion = l->spec.diffusion * points * points;
  return offset ? diffusion + 3 * fmin(l->spec.diffusion, 1) * points * offset : -2 * diffusion;
}

static double mass(const line* l, double t, long i, int offset) {
  if (!l->spec.mass) return offset == 0;
  return offset ? 1.0 / 6 : 2.0 / 3 + (l->spec.mass_varies ? 0.25 * sin(3 * t) * shape(l, i) : 0);
}

static bool on_line(const line* l, long i) { return i >= 0 && i < l->spec.n; }

static double reaction(double u) { return 1 / (1 + u * u); }

static void evaluate(const line* l, line_part part, double t, N_Vector y, N_Vector f) {
  const double value = amplitude(t, 0), rate = amplitude(t, 1);
  for (long i = part.first; i < part.first + part.count; i++) {
    double moved = 0, rest = reaction(*line_entry(y, i)) - reaction(shape(l, i) * value);
    for (int d = -1; d <= 1; d++) {
      if (!on_line(l, i + d)) continue;
      moved += transport(l, d) * *line_entry(y, i + d);
      if (part.rest > 0)
        rest += (mass(l, t, i, d) * rate - transport(l, d) * value) * shape(l, i + d);
    }
    *line_entry(f, i) = part.transport * moved + part.rest * rest;
  }
}

static double jacobian(const line* l, line_part part, N_Vector y, long i, int offset) {
  const double u = *line_entry(y, part.first + i);
  return part.transport * transport(l, l->spec.transposed ? -offset : offset) -
         (offset ? 0 : part.rest * 2 * u * reaction(u) * reaction(u));
}

static double* first_entry(SUNMatrix A) {
  const SUNMatrix_ID kind = SUNMatGetID(A);
  return kind == SUNMATRIX_SPARSE ? SM_DATA_S(A)
         : kind == SUNMATRIX_BAND ? &SM_ELEMENT_B(A, 0, 0)
                                  : rig_entries(A);
}

/* A = of_mass M + of_jacobian J */
static void fill(const line* l, line_part part, double t, N_Vector y, double of_mass,
                 double of_jacobian, SUNMatrix A) {
  const bool by_columns = SUNMatGetID(A) == SUNMATRIX_SPARSE && SM_SPARSETYPE_S(A) == CSC_MAT;
  for (long i = 0; i < part.count; i++) {
    problem_row row = {0};
    for (int d = i ? -1 : 0; d <= 1 && i + d < part.count; d++) {
      const double entry = y ? jacobian(l, part, y, i, by_columns ? -d : d) : 0;
      problem_row_add(&row, i + d, of_mass * mass(l, t, i, d) + of_jacobian * entry);
    }
    problem_store_row(A, i, &row);
  }
}

static int rhs(line* l, int p, double t, N_Vector y, N_Vector f) {
  evaluate(l, l->part[p], t, y, f);
  return line_leave(l, CALL_FI, t, line_entry(f, l->part[p].first));
}

static int times(line* l, int p, N_Vector v, N_Vector Jv, double t, N_Vector y) {
  const line_part part = l->part[p];
  const double* const in = N_VGetArrayPointer(v);
  double* const out = N_VGetArrayPointer(Jv);
  for (long i = 0; i < part.count; i++) {
    out[i] = 0;
    for (int d = i ? -1 : 0; d <= 1 && i + d < part.count; d++)
      out[i] += jacobian(l, part, y, i, d) * in[i + d];
  }
  return line_leave(l, CALL_TIMES, t, out);
}

#define PARTITION(p)                                                                               \
  static int rhs_##p(double t, N_Vector y, N_Vector f, void* data) {                               \
    return rhs(data, p, t, y, f);                                                                  \
  }                                                                                                \
  static int jacobian_##p(double t, N_Vector y, N_Vector fy, SUNMatrix J, void* data, N_Vector a,  \
                          N_Vector b, N_Vector c) {                                                \
    (void)fy, (void)a, (void)b, (void)c;                                                           \
    fill(data, ((line*)data)->part[p], t, y, 0, 1, J);                                             \
    return line_leave(data, CALL_JAC, t, first_entry(J));                                          \
  }                                                                                                \
  static int times_##p(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector fy, void* data,     \
                       N_Vector tmp) {                                                             \
    (void)fy, (void)tmp;                                                                           \
    return times(data, p, v, Jv, t, y);                                                            \
  }

PARTITION(0)
PARTITION(1)
PARTITION(2)

const ARKRhsFn line_rhs[] = {rhs_0, rhs_1, rhs_2};
const ARKLsJacFn line_jacobian[] = {jacobian_0, jacobian_1, jacobian_2};
const ARKLsJacTimesVecFn line_times[] = {times_0, times_1, times_2};

int line_fe(double t, N_Vector y, N_Vector f, void* data) {
  line* const l = data;
  evaluate(l, (line_part){0, 1, 0, l->spec.n}, t, y, f);
  return line_leave(l, CALL_FE, t, line_entry(f, 0));
}

int line_times_setup(double t, N_Vector y, N_Vector fy, void* data) {
  (void)y, (void)fy;
  return line_leave(data, CALL_TIMES_SETUP, t, NULL);
}

int line_linsys(double t, N_Vector y, N_Vector fy, SUNMatrix A, SUNMatrix M, sunbooleantype jok,
                sunbooleantype* jcur, double gamma, void* data, N_Vector tmp1, N_Vector tmp2,
                N_Vector tmp3) {
  (void)fy, (void)M, (void)jok, (void)tmp1, (void)tmp2, (void)tmp3;
  line* const l = data;
  *jcur = SUNTRUE;
  fill(l, l->part[0], t, y, 1, -gamma, A);
  return line_leave(l, CALL_JAC, t, first_entry(A));
}

/* --- The preconditioner solves with I - gamma T, by elimination. --- */

int line_psetup(double t, N_Vector y, N_Vector fy, sunbooleantype jok, sunbooleantype* jcur,
                double gamma, void* data) {
  (void)y, (void)fy, (void)jok;
  line* const l = data;
  double* const pivot = N_VGetArrayPointer(l->pivots);
  const double coupling = gamma * gamma * transport(l, -1) * transport(l, 1);
  for (long i = 0; i < l->spec.n; i++)
    pivot[i] = 1 - gamma * transport(l, 0) - (i ? coupling / pivot[i - 1] : 0);
  *jcur = SUNTRUE;
  return line_leave(l, CALL_PSETUP, t, pivot);
}

int line_psolve(double t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, double gamma,
                double delta, int side, void* data) {
  (void)y, (void)fy, (void)delta, (void)side;
  line* const l = data;
  const double *const pivot = N_VGetArrayPointer(l->pivots), *const b = N_VGetArrayPointer(r);
  const double lower = gamma * transport(l, -1), upper = gamma * transport(l, 1);
  double* const x = N_VGetArrayPointer(z);
  for (long i = 0; i < l->spec.n; i++) x[i] = (b[i] + (i ? lower * x[i - 1] : 0)) / pivot[i];
  for (long i = l->spec.n - 2; i >= 0; i--) x[i] += upper * x[i + 1] / pivot[i];
  return line_leave(l, CALL_PSOLVE, t, x);
}

/* --- The mass matrix --- */

int line_mass_matrix(double t, SUNMatrix M, void* data, N_Vector tmp1, N_Vector tmp2,
                     N_Vector tmp3) {
  (void)tmp1, (void)tmp2, (void)tmp3;
  line* const l = data;
  fill(l, (line_part){.count = l->spec.n}, t, NULL, 1, 0, M);
  return line_leave(l, CALL_MASS, t, first_entry(M));
}

int line_mass_times_setup(double t, void* data) {
  return line_leave(data, CALL_MASS_TIMES_SETUP, t, NULL);
}

int line_mass_times(N_Vector v, N_Vector Mv, double t, void* data) {
  line* const l = data;
  const double* const in = N_VGetArrayPointer(v);
  double* const out = N_VGetArrayPointer(Mv);
  for (long i = 0; i < l->spec.n; i++)
    out[i] = mass(l, t, i, 0) * in[i] +
             mass(l, t, i, 1) * ((i ? in[i - 1] : 0) + (on_line(l, i + 1) ? in[i + 1] : 0));
  return line_leave(l, CALL_MASS_TIMES, t, out);
}

int line_mass_psetup(double t, void* data) { return line_leave(data, CALL_MASS_PSETUP, t, NULL); }

int line_mass_psolve(double t, N_Vector r, N_Vector z, double delta, int side, void* data) {
  (void)delta, (void)side;
  N_VScale(1.5, r, z);
  return line_leave(data, CALL_MASS_PSOLVE, t, line_entry(z, 0));
}
