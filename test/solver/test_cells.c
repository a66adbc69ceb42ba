/* Many small blocks against the oracle: stiff kinetics, with cells among them that grow, oscillate,
 * are singular or need pivots. test_solver_cells [first seed, count] runs other seeds. */
#include "stepping.h"

#include <float.h>
#include <math.h>
#include <pexprk/sunexpsolver_conformance.h>
#include <stdlib.h>
#include <string.h>

typedef enum {
  KINETICS,
  GROWS,
  OSCILLATES,
  HIDDEN_OSCILLATION,
  NILPOTENT,
  NEEDS_PIVOTS,
  ZERO,
  CELL_KINDS
} cell_kind;
typedef enum { INTERLEAVED, BY_SPECIES, SHUFFLED, LAYOUTS } layout;

typedef struct {
  long size, cells;
  double stiffness; /* of the fastest reaction, at time 1 */
  double odd;       /* the part of the cells that are not kinetics */
  layout order;
  uint64_t seed;
} grid;

static double decades(uint64_t* state, double low, double high) {
  return low * pow(high / low, random_unit(state));
}

/* First-order reactions along a tree, some of them reversible, and so with a real spectrum. The
 * mechanism is that of the grid, and the rates vary from cell to cell. */
static void add_kinetics(const grid* g, long first, uint64_t* state, triplets* B) {
  uint64_t mechanism = g->seed;
  for (long i = first; i < g->size; i++) {
    const long j = first + (long)((double)(i - first) * random_unit(&mechanism));
    const double on = decades(&mechanism, 0.01, g->stiffness) * decades(state, 0.3, 1);
    const double back = random_unit(&mechanism) < 0.5 ? fmin(on, 100) * decades(state, 0.01, 1) : 0;
    triplets_add(B, i, i, -on);
    if (j == i) continue;
    triplets_add(B, j, i, on);
    triplets_add(B, i, j, back);
    triplets_add(B, j, j, -back);
  }
}

/* The first two unknowns are the odd ones, and are fed by the rest. */
static void add_odd_pair(cell_kind kind, double stiffness, uint64_t* state, triplets* B) {
  const double w = decades(state, 1, fmin(stiffness, 1e4)), g = decades(state, 0.5, 12);
  const double pair[CELL_KINDS][4] = {[GROWS] = {g, 1, 0, -w},
                                      [OSCILLATES] = {-0.1, w, -w, -0.1},
                                      [HIDDEN_OSCILLATION] = {-3 * w, 5 * w, -2 * w, 3 * w},
                                      [NILPOTENT] = {0, w, 0, 0},
                                      [NEEDS_PIVOTS] = {7, -8 * (w + 8), 8, -w - 8}};
  for (int e = 0; e < 4; e++) triplets_add(B, e / 2, e % 2, pair[kind][e]);
  if (B->n > 2) triplets_add(B, 0, 2, kind != ZERO);
}

static triplets draw_cell(const grid* g, uint64_t* state) {
  triplets B = {.n = g->size};
  const bool odd = g->size > 1 && random_unit(state) < g->odd;
  const cell_kind kind = odd ? 1 + (int)((CELL_KINDS - 1) * random_unit(state)) : KINETICS;
  if (odd) add_odd_pair(kind, g->stiffness, state, &B);
  add_kinetics(g, odd ? 2 : 0, state, &B);
  if (g->size == 1 && random_unit(state) < g->odd) B.at[0].value = decades(state, 0.1, 12);
  return B;
}

static long row_of(const grid* g, long cell, long species) {
  const long n = g->size * g->cells, interleaved = cell * g->size + species;
  if (g->order == SHUFFLED) return interleaved * 100003 % n;
  return g->order == INTERLEAVED ? interleaved : species * g->cells + cell;
}

/* The oracle takes one cell at a time. */
static void add_cell(const grid* g, long cell, const triplets* B, sample* p) {
  N_Vector v[SAMPLE_VECTORS];
  for (long e = 0; e < B->count; e++)
    triplets_add(&p->A, row_of(g, cell, B->at[e].row), row_of(g, cell, B->at[e].column),
                 B->at[e].value);
  for (int k = 0; k < p->vectors; k++) {
    v[k] = test_vector(g->size, NULL);
    for (long s = 0; s < g->size; s++)
      N_VGetArrayPointer(v[k])[s] = N_VGetArrayPointer(p->v[k])[row_of(g, cell, s)];
  }
  for (int i = 0; i < p->times; i++) {
    N_Vector exact = oracle_solve(B, p->time[i], p->vectors, v);
    for (long s = 0; s < g->size; s++)
      N_VGetArrayPointer(p->exact[i])[row_of(g, cell, s)] = N_VGetArrayPointer(exact)[s];
    N_VDestroy(exact);
  }
  for (int k = 0; k < p->vectors; k++) N_VDestroy(v[k]);
}

static sample assemble(const grid* g, int vectors, double tol) {
  const long n = g->size * g->cells;
  uint64_t state = g->seed + 1;
  sample p = {.A = {.n = n}, .times = 2, .vectors = vectors, .time = {1, decades(&state, 0.01, 1)}};
  for (int k = 0; k < vectors; k++) p.v[k] = rough_vector(n, g->seed + (uint64_t)k);
  for (int i = 0; i < p.times; i++) p.exact[i] = test_vector(n, NULL);
  for (long cell = 0; cell < g->cells; cell++) {
    triplets B = draw_cell(g, &state);
    add_cell(g, cell, &B, &p);
    triplets_free(&B);
  }
  p.stiffness = g->stiffness;
  p.tol = tol * sqrt((double)n);
  return p;
}

static SUNExpStats check_sample(sample* p, solver_kind kind, bool stepping, long seed) {
  const bool may_round = 1e3 * DBL_EPSILON * p->stiffness * sqrt((double)p->A.n) > p->tol;
  subject s = subject_open(kind, seed % 2 ? AS_CSR : AS_CSC, &p->A);
  N_Vector* const w = N_VCloneVectorArray(p->times, s.w);
  const int flag = stepping ? stepping_solve(&s, p, w)
                            : SUNExpSolSolve(s.S, p->times, p->time, p->vectors, p->v, w, p->tol);
  for (int i = 0; i < p->times; i++) {
    const double error = distance(w[i], p->exact[i], NULL) / p->tol;
    CHECK_MSG((!flag || (flag == SUNEXP_ROUNDOFF && kind == CELLS && may_round)) && error <= 1,
              "seed %ld, %s (%s), n %ld: %s, error %.2g tol", seed, s.name,
              SUNExpSolLastMethod(s.S), p->A.n, SUNExpSolFlagName(flag), error);
  }
  const SUNExpStats stats = subject_stats(&s);
  N_VDestroyVectorArray(w, p->times);
  subject_close(&s);
  return stats;
}

static void random_grid(long seed) {
  static const char* const kernels[] = {"portable", "avx2", "avx512"};
  uint64_t state = (uint64_t)seed * 2654435761U + 1;
  for (int i = 0; i < 4; i++) random_unit(&state);
  grid g = {.size = seed % 25 == 0 ? 200 : (long)decades(&state, 1, 25), .seed = state};
  g.cells = (long)decades(&state, 1, g.size > 32 ? 20 : g.size > 8 ? 40 : 150);
  g.stiffness = g.size > 32 ? 30 : decades(&state, 1, 1e12);
  g.odd = seed % 4 ? 0.15 : seed % 8 ? 0 : 1;
  g.order = (layout)(seed / 2 % LAYOUTS);
  sample p = assemble(&g, 1 + (int)(seed % 3), decades(&state, 1e-8, 1e-3));
  setenv("PEXPRK_KERNEL", kernels[seed / 6 % 3], 1);
  check_sample(&p, CELLS, false, seed);
  check_sample(&p, CELLS, true, seed);
  if (g.size <= 64) check_sample(&p, AUTO, true, seed);
  unsetenv("PEXPRK_KERNEL");
  sample_free(&p);
}

static void work_does_not_grow_with_stiffness(void) {
  for (int digits = 3; digits <= 15; digits += 4) {
    sample p = assemble(&(grid){12, 64, pow(10, digits), 0, INTERLEAVED, 5}, 1, 1e-6);
    p.times = 1;
    const SUNExpStats stats = check_sample(&p, AUTO, true, 0);
    p.times = 2;
    CHECK(stats.linear_solves > 0); /* so Auto has picked this engine */
    CHECK_BELOW(stats.linear_solves, 24);
    CHECK_EQ(stats.linear_setups, 1);
    sample_free(&p);
  }
}

/* Stiff decay and fast rotation look alike to the series, so a related operator is surveyed too. */
static void a_cell_begins_to_oscillate(void) {
  enum { CELLS_IN_ALL = 40 };
  N_Vector v = rough_vector(2L * CELLS_IN_ALL, 1);
  subject s = {0};
  for (int round = 0; round < 5; round++) {
    triplets A = {.n = 2L * CELLS_IN_ALL};
    const double w = round ? 10 * pow(4, round - 1) : 0;
    for (long i = 0; i < A.n; i++) {
      triplets_add(&A, i, i, i / 2 == 17 ? 0 : -1e3);
      triplets_add(&A, i, i ^ 1, i / 2 != 17 ? 1 : i % 2 ? w : -w);
    }
    SUNMatrix matrix = triplets_matrix(&A, AS_CSR, test_context());
    if (!round) s = subject_open(CELLS, AS_CSR, &A);
    CHECK_EQ(SUNExpSolUpdate(s.S, matrix), 0);
    subject_verify(&s, &A, 1, 1, v, 1e-6);
    SUNMatDestroy(matrix);
    triplets_free(&A);
  }
  subject_close(&s);
  N_VDestroy(v);
}

static void conforms(void) {
  sample p = assemble(&(grid){5, 40, 300, 0.2, BY_SPECIES, 3}, 1, 1);
  subject s = subject_open(CELLS, AS_CSR, &p.A);
  CHECK_EQ(SUNExpSolTestConformance(s.S, &p.A, triplets_times, p.v[0], 0.5, stdout), 0);
  subject_close(&s);
  sample_free(&p);
}

static void large_blocks_are_refused(void) {
  triplets A = triplets_line(201, 1, -2, 1);
  subject s = subject_open(CELLS, AS_CSR, &A);
  subject_refused(&s, s.setup_flag, SUNEXP_UNSUPPORTED, "more than 200 rows");
  subject_close(&s);
  triplets_free(&A);
}

int main(int argc, char** argv) {
  const long first = argc > 2 ? strtol(argv[1], NULL, 10) : 0;
  const long seeds = argc > 2 ? strtol(argv[2], NULL, 10) : 72;
  for (long seed = first; seed < first + seeds; seed++) random_grid(seed);
  work_does_not_grow_with_stiffness();
  a_cell_begins_to_oscillate();
  conforms();
  large_blocks_are_refused();
  return check_summary();
}
