/* Reaction and transport on n x n points, with the five-point Laplacian and central differences.
 * Periodic grids have x = i/n; the others are cell-centred, with the edge value mirrored. */
#include "catalogue.h"

#include <math.h>

static const double pi = 3.14159265358979323846;

static long before(const problem* p, long i) { return i > 0 ? i - 1 : p->periodic ? p->n - 1 : 0; }
static long after(const problem* p, long i) { return i < p->n - 1 ? i + 1 : p->periodic ? 0 : i; }

void grid_transport(const problem* p, double diffusion, const double* u, double* out) {
  const long n = p->n, last = n - 1;
  const double ahead = diffusion + p->drift, behind = diffusion - p->drift, own = -4 * diffusion;
  PARALLEL_FOR
  for (long j = 0; j < n; j++) {
    const double *const c = u + j * n, *const s = u + before(p, j) * n,
                        *const t = u + after(p, j) * n;
    double* restrict const o = out + j * n;
    for (long i = 1; i < last; i++)
      o[i] = own * c[i] + ahead * (c[i + 1] + t[i]) + behind * (c[i - 1] + s[i]);
    for (long i = 0; i < n; i += last)
      o[i] = own * c[i] + ahead * (c[after(p, i)] + t[i]) + behind * (c[before(p, i)] + s[i]);
  }
}

void grid_row(const problem* p, double diffusion, long first, long point, problem_row* row) {
  const long n = p->n, i = point % n, j = point / n;
  problem_row_add(row, first + before(p, j) * n + i, diffusion - p->drift);
  problem_row_add(row, first + j * n + before(p, i), diffusion - p->drift);
  problem_row_add(row, first + point, -4 * diffusion);
  problem_row_add(row, first + j * n + after(p, i), diffusion + p->drift);
  problem_row_add(row, first + after(p, j) * n + i, diffusion + p->drift);
}

static void transport(const problem* p, const double* y, double* out) {
  const long points = p->n * p->n;
  for (long s = 0; s < p->species; s++)
    grid_transport(p, p->diffusion[s], y + s * points, out + s * points);
}

static void transport_row(const problem* p, long i, problem_row* row) {
  const long points = p->n * p->n, first = i < points ? 0 : points;
  grid_row(p, p->diffusion[i >= points], first, i - first, row);
}

static bool describe(problem* p, int species, double inverse_spacing, double first, double second) {
  p->species = species;
  p->size = species * p->n * p->n;
  p->diffusion[0] = first * inverse_spacing * inverse_spacing;
  p->diffusion[1] = second * inverse_spacing * inverse_spacing;
  p->radius += 8 * p->diffusion[0] + 4 * p->drift;
  p->symmetric = p->drift == 0;
  p->transport = transport;
  p->transport_row = transport_row;
  return true;
}

static double x_of(const problem* p, long point) {
  return ((double)(point % p->n) + (p->periodic ? 0 : 0.5)) / (double)p->n;
}

static double y_of(const problem* p, long point) { return x_of(p, point / p->n); }

/* --- Gray-Scott --- */

static void gray_scott_initial(const problem* p, double* u) {
  for (long k = 0, points = p->n * p->n; k < points; k++) {
    const double x = x_of(p, k), y = y_of(p, k);
    u[k] = 0.4 + 0.1 * (x + y) + 0.1 * sin(10 * x) * sin(20 * y);
    u[points + k] = 0.4 + 0.1 * (x + y) + 0.1 * cos(10 * x) * cos(20 * y);
  }
}

static void gray_scott_reaction(const problem* p, const double* y, double* restrict out) {
  const long points = p->n * p->n;
  PARALLEL_FOR
  for (long k = 0; k < points; k++) {
    const double a = y[k], b = y[points + k];
    out[k] += 0.04 * (1 - a) - a * b * b;
    out[points + k] += a * b * b - 0.1 * b;
  }
}

static void gray_scott_row(const problem* p, const double* y, long i, problem_row* row) {
  const long points = p->n * p->n, k = i % points;
  const double a = y[k], b = y[points + k];
  problem_row_add(row, k, i < points ? -b * b - 0.04 : b * b);
  problem_row_add(row, points + k, i < points ? -2 * a * b : 2 * a * b - 0.1);
}

static bool gray_scott_spaced(problem* p, double inverse_spacing) {
  p->t_end = 0.262144;
  p->radius = 2;
  p->periodic = true;
  p->initial = gray_scott_initial;
  p->add_reaction = gray_scott_reaction;
  p->add_reaction_row = gray_scott_row;
  return describe(p, 2, inverse_spacing, 2, 1);
}

bool gray_scott(problem* p) { return gray_scott_spaced(p, (double)p->n); }
bool gray_scott_mild(problem* p) { return gray_scott_spaced(p, 1); }

/* --- Allen-Cahn, on [-1, 1]^2 --- */

static void allen_cahn_initial(const problem* p, double* u) {
  for (long k = 0; k < p->n * p->n; k++)
    u[k] = 0.1 + 0.1 * cos(2 * pi * (2 * x_of(p, k) - 1)) * cos(2 * pi * (2 * y_of(p, k) - 1));
}

void add_double_well(const problem* p, const double* y, double* restrict out) {
  PARALLEL_FOR
  for (long i = 0; i < p->size; i++) out[i] += y[i] - y[i] * y[i] * y[i];
}

void add_double_well_row(const problem* p, const double* y, long i, problem_row* row) {
  (void)p;
  problem_row_add(row, i, 1 - 3 * y[i] * y[i]);
}

bool allen_cahn(problem* p) {
  p->t_end = 1;
  p->radius = 2;
  p->initial = allen_cahn_initial;
  p->add_reaction = add_double_well;
  p->add_reaction_row = add_double_well_row;
  return describe(p, 1, (double)p->n / 2, 0.1, 0);
}

/* --- Brusselator --- */

static void brusselator_initial(const problem* p, double* u) {
  for (long k = 0, points = p->n * p->n; k < points; k++) {
    u[k] = 0.5 + y_of(p, k);
    u[points + k] = 1 + 5 * x_of(p, k);
  }
}

static void brusselator_reaction(const problem* p, const double* y, double* restrict out) {
  const long points = p->n * p->n;
  PARALLEL_FOR
  for (long k = 0; k < points; k++) {
    const double u = y[k], v = y[points + k];
    out[k] += 1 + u * u * v - 4 * u;
    out[points + k] += 3 * u - u * u * v;
  }
}

static void brusselator_row(const problem* p, const double* y, long i, problem_row* row) {
  const long points = p->n * p->n, k = i % points;
  const double u = y[k], v = y[points + k];
  problem_row_add(row, k, i < points ? 2 * u * v - 4 : 3 - 2 * u * v);
  problem_row_add(row, points + k, i < points ? u * u : -u * u);
}

bool brusselator(problem* p) {
  p->t_end = 1;
  p->radius = 60;
  p->initial = brusselator_initial;
  p->add_reaction = brusselator_reaction;
  p->add_reaction_row = brusselator_row;
  return describe(p, 2, (double)p->n, 0.02, 0.02);
}

/* --- Advection with a bistable reaction --- */

static void advection_initial(const problem* p, double* u) {
  for (long k = 0; k < p->size; k++) {
    const double x = x_of(p, k), y = y_of(p, k), bump = x * y * (1 - x) * (1 - y);
    u[k] = 0.3 + 256 * bump * bump;
  }
}

static void advection_reaction(const problem* p, const double* y, double* restrict out) {
  PARALLEL_FOR
  for (long i = 0; i < p->size; i++) out[i] += 100 * y[i] * (y[i] - 0.5) * (1 - y[i]);
}

static void advection_row(const problem* p, const double* y, long i, problem_row* row) {
  (void)p;
  problem_row_add(row, i, 100 * (3 * y[i] * (1 - y[i]) - 0.5));
}

bool advection(problem* p) {
  p->t_end = 0.1;
  p->radius = 200;
  p->periodic = true;
  p->drift = 5 * (double)p->n;
  p->initial = advection_initial;
  p->add_reaction = advection_reaction;
  p->add_reaction_row = advection_row;
  return describe(p, 1, (double)p->n, 0.01, 0);
}
