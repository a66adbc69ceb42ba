/* Problems unlike the plain grids, each where some method could fall off a cliff. */
#include "catalogue.h"

#include <math.h>
#include <stdlib.h>

static long lower(long i) { return i > 0 ? i - 1 : 0; }
static long upper(long i, long n) { return i < n - 1 ? i + 1 : i; }
static double centre(long i, long n) { return ((double)i + 0.5) / (double)n; }

static void use_double_well(problem* p) {
  p->t_end = 1;
  p->symmetric = true;
  p->add_reaction = add_double_well;
  p->add_reaction_row = add_double_well_row;
}

/* --- Allen-Cahn on n^3 cells of the unit cube, with zero flux --- */

static void cube_initial(const problem* p, double* u) {
  for (long k = 0, n = p->n; k < p->size; k++)
    u[k] = 0.3 + 0.4 * cos(5 * centre(k % n, n)) * cos(4 * centre(k / n % n, n)) *
                     cos(3 * centre(k / n / n, n));
}

static void cube_transport(const problem* p, const double* u, double* out) {
  const long n = p->n;
  const double d = p->diffusion[0];
  PARALLEL_FOR
  for (long line = 0; line < n * n; line++) {
    const long j = line % n, k = line / n;
    const double *const c = u + line * n, *const south = u + (k * n + lower(j)) * n,
                        *const north = u + (k * n + upper(j, n)) * n,
                        *const down = u + (lower(k) * n + j) * n,
                        *const up = u + (upper(k, n) * n + j) * n;
    double* restrict const o = out + line * n;
    for (long i = 1; i < n - 1; i++)
      o[i] = d * (c[i - 1] + c[i + 1] + south[i] + north[i] + down[i] + up[i] - 6 * c[i]);
    for (long i = 0; i < n; i += n - 1)
      o[i] = d * (c[lower(i)] + c[upper(i, n)] + south[i] + north[i] + down[i] + up[i] - 6 * c[i]);
  }
}

static void cube_row(const problem* p, long i, problem_row* row) {
  for (long stride = 1; stride < p->size; stride *= p->n) {
    const long at = i / stride % p->n;
    problem_row_add(row, i + (lower(at) - at) * stride, p->diffusion[0]);
    problem_row_add(row, i + (upper(at, p->n) - at) * stride, p->diffusion[0]);
  }
  problem_row_add(row, i, -6 * p->diffusion[0]);
}

bool allen_cahn_3d(problem* p) {
  use_double_well(p);
  p->size = p->n * p->n * p->n;
  p->diffusion[0] = 0.05 * (double)(p->n * p->n);
  p->radius = 12 * p->diffusion[0] + 2;
  p->initial = cube_initial;
  p->transport = cube_transport;
  p->transport_row = cube_row;
  return true;
}

/* --- Allen-Cahn with a diffusivity that varies tenfold. A face takes the mean of its cells. --- */

static inline double flux(const double* k, const double* u, long from, long to) {
  return (k[from] + k[to]) * (u[to] - u[from]);
}

static void variable_transport(const problem* p, const double* u, double* restrict out) {
  const long n = p->n;
  const double* const k = p->values;
  PARALLEL_FOR
  for (long j = 0; j < n; j++) {
    const long first = j * n, last = first + n - 1, south = (lower(j) - j) * n,
               north = (upper(j, n) - j) * n;
    for (long i = first + 1; i < last; i++)
      out[i] = flux(k, u, i, i - 1) + flux(k, u, i, i + 1) + flux(k, u, i, i + south) +
               flux(k, u, i, i + north);
    for (long i = first; i <= last; i += n - 1)
      out[i] = flux(k, u, i, i == first ? i + 1 : i - 1) + flux(k, u, i, i + south) +
               flux(k, u, i, i + north);
  }
}

static void variable_row(const problem* p, long i, problem_row* row) {
  problem_row neighbours = {0};
  grid_row(p, 0, 0, i, &neighbours);
  for (int e = 0; e < neighbours.count; e++) {
    const double face = p->values[i] + p->values[neighbours.column[e]];
    if (neighbours.column[e] == i) continue;
    problem_row_add(row, neighbours.column[e], face);
    problem_row_add(row, i, -face);
  }
}

bool variable_diffusion(problem* p) {
  allen_cahn(p);
  p->values = malloc((size_t)p->size * sizeof *p->values);
  for (long k = 0; p->values && k < p->size; k++)
    p->values[k] =
        p->diffusion[0] / 2 *
        (0.55 + 0.45 * sin(7 * centre(k % p->n, p->n)) * cos(5 * centre(k / p->n, p->n)));
  p->transport = variable_transport;
  p->transport_row = variable_row;
  return p->values;
}

/* --- Allen-Cahn with its points in random order: four neighbours for each, then the order --- */

static void shuffled_transport(const problem* p, const double* u, double* restrict out) {
  PARALLEL_FOR
  for (long i = 0; i < p->size; i++) {
    const long* const next = p->indices + 4 * i;
    out[i] = p->diffusion[0] * (u[next[0]] + u[next[1]] + u[next[2]] + u[next[3]] - 4 * u[i]);
  }
}

static void shuffled_row(const problem* p, long i, problem_row* row) {
  for (int e = 0; e < 4; e++) problem_row_add(row, p->indices[4 * i + e], p->diffusion[0]);
  problem_row_add(row, i, -4 * p->diffusion[0]);
}

static void shuffled_initial(const problem* p, double* u) {
  for (long k = 0; k < p->size; k++) u[p->indices[4 * p->size + k]] = p->values[k];
}

bool shuffled(problem* p) {
  allen_cahn(p);
  p->values = malloc((size_t)p->size * sizeof *p->values);
  p->indices = calloc(5 * (size_t)p->size, sizeof *p->indices);
  if (!p->values || !p->indices) return false;
  long* const number = p->indices + 4 * p->size;
  unsigned long long state = 1;
  for (long k = 0; k < p->size; k++) {
    state = state * 6364136223846793005U + 1442695040888963407U;
    const long other = (long)(state >> 33U) % (k + 1);
    number[k] = number[other];
    number[other] = k;
  }
  for (long k = 0; k < p->size; k++) {
    problem_row row = {0};
    grid_row(p, 0, 0, k, &row);
    for (int e = 0; e < 4; e++)
      p->indices[4 * number[k] + e] = number[row.column[e < 2 ? e : e + 1]];
  }
  p->initial(p, p->values);
  p->initial = shuffled_initial;
  p->transport = shuffled_transport;
  p->transport_row = shuffled_row;
  return true;
}

/* --- A Klein-Gordon pulse on the periodic unit square: u' = v, v' = Laplacian u - u^3 --- */

static void wave_initial(const problem* p, double* y) {
  for (long k = 0, points = p->size / 2; k < points; k++) {
    const double dx = centre(k % p->n, p->n) - 0.5, dy = centre(k / p->n, p->n) - 0.5;
    y[k] = exp(-100 * (dx * dx + dy * dy));
    y[points + k] = 0;
  }
}

static void wave_transport(const problem* p, const double* y, double* restrict out) {
  const long points = p->size / 2;
  for (long k = 0; k < points; k++) out[k] = y[points + k];
  grid_transport(p, p->diffusion[0], y, out + points);
}

static void wave_row(const problem* p, long i, problem_row* row) {
  const long points = p->size / 2;
  if (i < points) problem_row_add(row, points + i, 1);
  if (i >= points) grid_row(p, p->diffusion[0], 0, i - points, row);
}

static void wave_reaction(const problem* p, const double* y, double* restrict out) {
  for (long k = 0, points = p->size / 2; k < points; k++) out[points + k] -= y[k] * y[k] * y[k];
}

static void wave_reaction_row(const problem* p, const double* y, long i, problem_row* row) {
  const long k = i - p->size / 2;
  if (k >= 0) problem_row_add(row, k, -3 * y[k] * y[k]);
}

bool wave(problem* p) {
  p->size = 2 * p->n * p->n;
  p->t_end = 1;
  p->periodic = true;
  p->diffusion[0] = (double)(p->n * p->n);
  p->radius = sqrt(8 * p->diffusion[0] + 3);
  p->initial = wave_initial;
  p->transport = wave_transport;
  p->transport_row = wave_row;
  p->add_reaction = wave_reaction;
  p->add_reaction_row = wave_reaction_row;
  return true;
}

/* --- Allen-Cahn on n cells of the unit interval, with zero flux --- */

static void line_transport(long n, double d, const double* u, double* restrict out) {
  for (long i = 1; i < n - 1; i++) out[i] = d * ((u[i - 1] - u[i]) + (u[i + 1] - u[i]));
  out[0] = d * (u[1] - u[0]);
  out[n - 1] = d * (u[n - 2] - u[n - 1]);
}

static void line_row(long n, double d, long first, long i, problem_row* row) {
  problem_row_add(row, first + lower(i), d);
  problem_row_add(row, first + i, -2 * d);
  problem_row_add(row, first + upper(i, n), d);
}

static void stiff_line_initial(const problem* p, double* u) {
  for (long i = 0; i < p->n; i++) u[i] = 0.2 + 0.6 * cos(8 * centre(i, p->n));
}

static void stiff_line_transport(const problem* p, const double* u, double* out) {
  line_transport(p->n, p->diffusion[0], u, out);
}

static void stiff_line_row(const problem* p, long i, problem_row* row) {
  line_row(p->n, p->diffusion[0], 0, i, row);
}

bool stiff_line(problem* p) {
  use_double_well(p);
  p->size = p->n;
  p->diffusion[0] = 0.1 * (double)p->n * (double)p->n;
  p->radius = 4 * p->diffusion[0] + 2;
  p->initial = stiff_line_initial;
  p->transport = stiff_line_transport;
  p->transport_row = stiff_line_row;
  return true;
}

/* --- A plate that diffuses slowly, then a wire along its edge that diffuses very fast. They
 * exchange heat at rate 1, which counts as reaction. --- */

static void plate_initial(const problem* p, double* u) {
  const long n = p->n;
  for (long k = 0; k < n * n; k++)
    u[k] = 0.1 + 0.5 * cos(9 * centre(k % n, n)) * cos(7 * centre(k / n, n));
  for (long i = 0; i < n; i++) u[n * n + i] = 0.8;
}

static void plate_transport(const problem* p, const double* y, double* out) {
  grid_transport(p, p->diffusion[0], y, out);
  line_transport(p->n, p->diffusion[1], y + p->n * p->n, out + p->n * p->n);
}

static void plate_row(const problem* p, long i, problem_row* row) {
  const long points = p->n * p->n;
  if (i < points) grid_row(p, p->diffusion[0], 0, i, row);
  if (i >= points) line_row(p->n, p->diffusion[1], points, i - points, row);
}

static void plate_reaction(const problem* p, const double* y, double* out) {
  add_double_well(p, y, out);
  for (long i = 0, points = p->n * p->n; i < p->n; i++) {
    out[i] += y[points + i] - y[i];
    out[points + i] += y[i] - y[points + i];
  }
}

static void plate_reaction_row(const problem* p, const double* y, long i, problem_row* row) {
  const long points = p->n * p->n;
  add_double_well_row(p, y, i, row);
  if (i >= p->n && i < points) return;
  problem_row_add(row, i, -1);
  problem_row_add(row, i < points ? points + i : i - points, 1);
}

bool plate_and_wire(problem* p) {
  p->size = p->n * p->n + p->n;
  p->t_end = 1;
  p->symmetric = true;
  p->diffusion[0] = 0.005 * (double)(p->n * p->n);
  p->diffusion[1] = 100 * (double)(p->n * p->n);
  p->radius = 4 * p->diffusion[1] + 4;
  p->initial = plate_initial;
  p->transport = plate_transport;
  p->transport_row = plate_row;
  p->add_reaction = plate_reaction;
  p->add_reaction_row = plate_reaction_row;
  return true;
}

/* --- Robertson's kinetics. The linear reaction stands for the transport, and n is ignored. --- */

static void robertson_initial(const problem* p, double* y) {
  (void)p;
  for (int i = 0; i < 3; i++) y[i] = i == 0;
}

static const double robertson_yield[3][3] = {{-1, 1, 0}, {1, -1, -1}, {0, 0, 1}};

static void robertson_linear(const problem* p, const double* y, double* out) {
  (void)p;
  for (int i = 0; i < 3; i++) out[i] = robertson_yield[i][0] * 0.04 * y[0];
}

static void robertson_linear_row(const problem* p, long i, problem_row* row) {
  (void)p;
  problem_row_add(row, 0, robertson_yield[i][0] * 0.04);
}

static void robertson_reaction(const problem* p, const double* y, double* out) {
  const double second = 1e4 * y[1] * y[2], third = 3e7 * y[1] * y[1];
  (void)p;
  for (int i = 0; i < 3; i++)
    out[i] += robertson_yield[i][1] * second + robertson_yield[i][2] * third;
}

static void robertson_row(const problem* p, const double* y, long i, problem_row* row) {
  (void)p;
  problem_row_add(row, 1, robertson_yield[i][1] * 1e4 * y[2] + robertson_yield[i][2] * 6e7 * y[1]);
  problem_row_add(row, 2, robertson_yield[i][1] * 1e4 * y[1]);
}

bool robertson(problem* p) {
  p->size = 3;
  p->t_end = 4e4;
  p->radius = 1e4;
  p->initial = robertson_initial;
  p->transport = robertson_linear;
  p->transport_row = robertson_linear_row;
  p->add_reaction = robertson_reaction;
  p->add_reaction_row = robertson_row;
  return true;
}
