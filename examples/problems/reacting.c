/* Reacting flows on n x n finite volumes of the unit square, with the species of a cell side by
 * side and the transport as a sparse product. There is no flux through the sides, but for the
 * wind's outflow and a wall. `values` holds the faces, the matrix and the wall's source; `indices`
 * the matrix's rows and columns, and the pattern of a cell. */
#include "catalogue.h"

#include <math.h>
#include <stdlib.h>

enum { STENCIL = 5 };

static double* faces_of(const problem* p) { return p->values; }
static double* entries_of(const problem* p) { return p->values + p->n + 1; }
static int* starts_of(const problem* p) { return (int*)p->indices; }
static int* columns_of(const problem* p) { return starts_of(p) + p->size + 1; }
static int* pattern_of(const problem* p) { return columns_of(p) + STENCIL * p->size; }

static double width_of(const problem* p, long i) { return faces_of(p)[i + 1] - faces_of(p)[i]; }
static double centre_of(const problem* p, long i) { return faces_of(p)[i] + width_of(p, i) / 2; }

static void initial(const problem* p, double* y) {
  for (long k = 0; k < p->n * p->n; k++)
    p->cell->initial(centre_of(p, k % p->n), centre_of(p, k / p->n), y + k * p->species);
}

static void transport(const problem* p, const double* y, double* restrict out) {
  const int *const start = starts_of(p), *const column = columns_of(p);
  const double* const value = entries_of(p);
  PARALLEL_FOR
  for (long i = 0; i < p->size; i++) {
    double sum = 0;
    for (int e = start[i]; e < start[i + 1]; e++) sum += value[e] * y[column[e]];
    out[i] = sum;
  }
}

static void transport_row(const problem* p, long i, problem_row* row) {
  for (int e = starts_of(p)[i]; e < starts_of(p)[i + 1]; e++)
    problem_row_add(row, columns_of(p)[e], entries_of(p)[e]);
}

static void add_reaction(const problem* p, const double* y, double* out) {
  PARALLEL_FOR
  for (long i = 0; i < p->size; i += p->species) p->cell->add_reaction(y + i, out + i);
}

/* Rows come in order as a rule, so the cell's block is kept from one to the next. */
static void add_reaction_row(const problem* p, const double* y, long i, problem_row* row) {
  static _Thread_local double block[MOST_SPECIES_OF_CELL * MOST_SPECIES_OF_CELL];
  static _Thread_local long next_row;
  const long n = p->species, s = i % n;
  for (long e = 0; e < n * n && (s == 0 || i != next_row); e++) block[e] = 0;
  if (s == 0 || i != next_row) p->cell->jacobian(y + i - s, block);
  next_row = i + 1;
  for (long j = 0; j < n; j++)
    if (pattern_of(p)[s + j * n]) problem_row_add(row, i - s + j, block[s + j * n]);
}

/* The rate at which cell i of a line takes on the value of its neighbour at i + side. */
static double exchange(const problem* p, long i, long side) {
  if (i + side < 0 || i + side >= p->n) return 0;
  return 1 / (width_of(p, i) * fabs(centre_of(p, i + side) - centre_of(p, i)));
}

static void assemble_row(problem* p, long row, bool wall) {
  const long S = p->species, i = row / S % p->n, j = row / S / p->n;
  const double D = chemistry_diffusion(p->cell, (int)(row % S)),
               flow = p->cell->wind / width_of(p, i);
  const double to_wall = wall && j == 0 ? 2 * D / (width_of(p, 0) * width_of(p, 0)) : 0;
  const long offset[STENCIL] = {-S * p->n, -S, 0, S, S * p->n};
  double rate[STENCIL] = {D * exchange(p, j, -1), D * exchange(p, i, -1) + (i ? flow : 0), 0,
                          D * exchange(p, i, 1), D * exchange(p, j, 1)};
  rate[2] = -(rate[0] + rate[1] + rate[3] + rate[4] + to_wall);
  p->radius = fmax(p->radius, p->cell->fastest - 2 * rate[2]);
  int e = starts_of(p)[row];
  for (int k = 0; k < STENCIL; k++) {
    if (rate[k] == 0) continue;
    columns_of(p)[e] = (int)(row + offset[k]);
    entries_of(p)[e++] = rate[k];
  }
  starts_of(p)[row + 1] = e;
  if (wall && row % S == 0 && j == 0) p->cell->initial(centre_of(p, i), 0, p->source + row);
  if (wall && j == 0) p->source[row] *= to_wall;
}

static void find_pattern(const problem* p) {
  double y[MOST_SPECIES_OF_CELL], block[MOST_SPECIES_OF_CELL * MOST_SPECIES_OF_CELL] = {0};
  for (int s = 0; s < p->species; s++) y[s] = 0.3 + 0.013 * s;
  p->cell->jacobian(y, block);
  for (int e = 0; e < p->species * p->species; e++) pattern_of(p)[e] = block[e] != 0;
}

/* The faces lie at (e^(grading i / n) - 1) / (e^grading - 1). */
static bool describe(problem* p, const chemistry* cell, double grading, bool wall) {
  const size_t size = (size_t)(cell->species * p->n * p->n), n = (size_t)p->n;
  p->cell = cell;
  p->species = cell->species;
  p->size = (long)size;
  p->t_end = cell->t_end;
  p->symmetric = cell->wind == 0 && grading == 0;
  p->initial = initial;
  p->transport = transport;
  p->transport_row = transport_row;
  p->add_reaction = add_reaction;
  p->add_reaction_row = add_reaction_row;
  p->values = calloc(n + 1 + STENCIL * size + n * (size_t)cell->species, sizeof *p->values);
  p->indices = calloc((STENCIL + 1) * size + 1 + (size_t)(cell->species * cell->species),
                      sizeof *p->indices);
  if (!p->values || !p->indices) return false;
  p->source = wall ? entries_of(p) + STENCIL * size : NULL;
  /* A uniform grid is held in binary fractions, so that its cells are exactly alike. */
  const double width = ldexp(round(ldexp(1 / (double)n, 40)), -40);
  for (size_t i = 0; i <= n; i++)
    faces_of(p)[i] =
        grading > 0 ? expm1(grading * (double)i / (double)n) / expm1(grading) : (double)i * width;
  for (long row = 0; row < p->size; row++) assemble_row(p, row, wall);
  find_pattern(p);
  return true;
}

bool smog(problem* p) { return describe(p, &smog_chemistry, 0, false); }
bool smog_wall(problem* p) { return describe(p, &smog_chemistry, 0, true); }
bool fast_brusselator(problem* p) { return describe(p, &fast_brusselator_chemistry, 0, false); }
bool oregonator(problem* p) { return describe(p, &oregonator_chemistry, 0, false); }
bool graded(problem* p) { return describe(p, &well_chemistry, 7, false); }
