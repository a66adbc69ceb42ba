/* The search on systems that are large enough for its shortcuts, against matrices that are known.
 */
#include "rig.h"

#include <stdlib.h>
#include <sunmatrix/sunmatrix_sparse.h>

/* --- A ring in random order, with a chord from each node --- */

typedef struct {
  int n, held, one_way; /* every held-th node stays fixed; so many chords have no way back */
  int* name;
} ring;

enum { CHORD = 211, NEIGHBOURS = 4 };

/* The l-th neighbour of place k, or -1. */
static int neighbour(const ring* g, int k, int l) {
  static const int offset[NEIGHBOURS] = {-CHORD, -1, 1, CHORD};
  if ((g->held && k % g->held == 0) || (l == 0 && k < g->one_way)) return -1;
  return g->name[(k + offset[l] + g->n) % g->n];
}

static int ring_rhs(double t, N_Vector state, N_Vector ydot, void* data) {
  (void)t;
  const ring* const g = data;
  const double* const y = N_VGetArrayPointer(state);
  double* const f = N_VGetArrayPointer(ydot);
  for (int k = 0; k < g->n; k++) {
    const int i = g->name[k];
    f[i] = -y[i] * y[i];
    for (int l = 0; l < NEIGHBOURS; l++)
      if (neighbour(g, k, l) >= 0) f[i] += 100 * (y[neighbour(g, k, l)] - y[i]);
  }
  return 0;
}

/* Returns the calls of the search. */
static long finds_the_ring(ring g) {
  uint64_t seed = 1;
  long entries = g.n;
  rig r;
  PEXPStructureInfo info = {0};
  N_Vector y = test_vector(g.n, NULL);
  g.name = calloc(g.n, sizeof *g.name);
  for (int k = 0; k < g.n; k++) {
    const int other = (int)(random_unit(&seed) * (k + 1));
    g.name[k] = g.name[other];
    g.name[other] = k;
    N_VGetArrayPointer(y)[k] = 1 + random_unit(&seed);
  }
  for (int k = 0; k < g.n * NEIGHBOURS; k++)
    entries += neighbour(&g, k / NEIGHBOURS, k % NEIGHBOURS) >= 0;
  rig_adopt(&r, PEXPStepCreate(NULL, ring_rhs, 0, y, test_context()), y);
  PEXPStepSetUserData(r.mem, &g);
  PEXPStepSStolerances(r.mem, 1e-3, 1e-3);
  CHECK_OK(rig_step(&r, 1e3));
  CHECK_OK(PEXPStepGetStructure(r.mem, 0, &info));
  CHECK_EQ(info.entries, entries);
  CHECK_EQ(info.varying, g.n);
  rig_close(&r);
  free(g.name);
  return info.search_evals;
}

static void mirrors_save_calls_and_lose_no_entry(void) {
  const int n = 20000, one_prime = 40;
  const long directed = finds_the_ring((ring){n, .one_way = n});
  CHECK_BELOW(finds_the_ring((ring){n}), directed - one_prime);
  CHECK_BELOW(finds_the_ring((ring){n, .held = 50}), directed - one_prime);
  for (int few = 1; few < 100; few *= 9) finds_the_ring((ring){n, .one_way = few});
#ifndef __SANITIZE_ADDRESS__      /* where it takes half a minute */
  finds_the_ring((ring){200000}); /* beyond the product of the first three primes */
#endif
}

/* --- Species of very different magnitudes on a line, with one diffusion coefficient --- */

enum { SPECIES = 6, CELLS = 200, SIZE = SPECIES * CELLS };
static const double diffusion = 1000.0 / 3;

static int species_rhs(double t, N_Vector state, N_Vector ydot, void* data) {
  (void)t, (void)data;
  const double* const y = N_VGetArrayPointer(state);
  for (int i = 0; i < SIZE; i++) {
    const double left = y[i < SPECIES ? i : i - SPECIES],
                 right = y[i < SIZE - SPECIES ? i + SPECIES : i];
    N_VGetArrayPointer(ydot)[i] = diffusion * (left + right - 2 * y[i]) -
                                  pow(10, SPECIES + 1 - i % SPECIES) * (y[i] * y[i] - 0.5);
  }
  return 0;
}

static void a_coefficient_has_one_value(void) {
  rig r;
  N_Vector y = test_vector(SIZE, NULL);
  SUNMatrix J = SUNSparseMatrix(SIZE, SIZE, (sunindextype)3 * SIZE, CSR_MAT, test_context());
  for (int i = 0, e = 0; i < SIZE; SM_INDEXPTRS_S(J)[++i] = e) {
    N_VGetArrayPointer(y)[i] = 1 + 0.1 * sin(i);
    for (int j = i - SPECIES; j <= i + SPECIES; j += SPECIES)
      if (j >= 0 && j < SIZE) SM_INDEXVALS_S(J)[e++] = j;
  }
  rig_adopt(&r, PEXPStepCreate(NULL, species_rhs, 0, y, test_context()), y);
  r.matrix = J;
  CHECK_OK(PEXPStepSetPartitionJacFn(r.mem, 0, J, NULL));
  CHECK_OK(rig_step(&r, 1));
  const double first = SM_DATA_S(J)[1];
  int others = 0;
  for (int i = 0; i < SIZE; i++)
    for (sunindextype e = SM_INDEXPTRS_S(J)[i]; e < SM_INDEXPTRS_S(J)[i + 1]; e++)
      others += SM_INDEXVALS_S(J)[e] != i && SM_DATA_S(J)[e] != first;
  CHECK_EQ(others, 0);
  CHECK_NEAR(first, diffusion, 1e-11 * diffusion);
  rig_close(&r);
}

int main(void) {
  mirrors_save_calls_and_lose_no_entry();
  a_coefficient_has_one_value();
  return check_summary();
}
