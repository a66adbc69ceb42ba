#include "network.h"

#include <cvode/cvode.h>
#include <stdlib.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_sparse.h>

enum { MOST_LINKS = 16 }; /* for each cell */

static int below(int count, uint64_t* seed) { return (int)(random_unit(seed) * count); }

network_spec network_draw(uint64_t* seed) {
  network_spec s = {below(SHAPES, seed), below(BOUNDARIES, seed), 1 + below(MOST_SPECIES, seed)};
  s.interleaved = below(2, seed);
  s.uneven = below(2, seed);
  s.nonlinear_flux = !below(4, seed);
  s.diffusion = pow(10, 1 + 2 * random_unit(seed));
  s.reaction = pow(10, 3 * random_unit(seed));
  return s;
}

static void join(network* w, int from, int to, uint64_t* seed) {
  const double rate = w->spec.diffusion * (w->spec.uneven ? 0.5 + random_unit(seed) : 1);
  if (from != to) w->link[w->links++] = (network_link){from, to, rate};
}

static void join_along(network* w, int stride, int length, int reach, uint64_t* seed) {
  for (int cell = 0; cell < w->cells; cell++)
    for (int d = -reach, at = cell / stride % length; d <= reach; d++) {
      const bool inside = at + d >= 0 && at + d < length;
      if (inside || w->spec.boundary == PERIODIC)
        join(w, cell + ((at + d + length) % length - at) * stride, cell, seed);
      else if (w->spec.boundary == HELD)
        join(w, -1, cell, seed);
    }
}

static void lay_grid(network* w, const int* length, uint64_t* seed) {
  for (int axis = 0, stride = 1; axis < 3 && length[axis] > 1; stride *= length[axis++])
    join_along(w, stride, length[axis], w->spec.shape == WIDE_PLANE ? 2 : 1, seed);
}

/* Each cell is joined to its predecessor and to two more a little further back. */
static void lay_mesh(network* w, uint64_t* seed) {
  int* const name = malloc(w->cells * sizeof *name);
  for (int i = 0; i < w->cells; i++) {
    const int j = w->spec.shape == SHUFFLED_MESH ? below(i + 1, seed) : i;
    name[i] = i;
    name[i] = name[j];
    name[j] = i;
  }
  for (int i = 1; i < w->cells; i++)
    for (int k = 0; k < 3; k++) {
      const int j = k ? i - 1 - below(i < 40 ? i : 40, seed) : i - 1;
      join(w, name[i], name[j], seed);
      join(w, name[j], name[i], seed);
    }
  free(name);
}

network network_create(network_spec spec, uint64_t* seed) {
  const int axes = spec.shape == LINE ? 1 : spec.shape == CUBE ? 3 : 2;
  int length[] = {1, 1, 1};
  for (int axis = 0; axis < axes; axis++)
    length[axis] = (int)pow(150 + 250 * random_unit(seed), 1.0 / axes);
  network w = {spec, length[0] * length[1] * length[2], .noise_state = 1};
  w.size = w.cells * spec.species;
  w.link = malloc((size_t)MOST_LINKS * w.cells * sizeof *w.link);
  if (spec.shape >= MESH)
    lay_mesh(&w, seed);
  else
    lay_grid(&w, length, seed);
  return w;
}

void network_free(network* w) { free(w->link); }

static int place(const network* w, int cell, int s) {
  return w->spec.interleaved ? cell * w->spec.species + s : s * w->cells + cell;
}

static double potential(const network* w, double u) {
  return w->spec.nonlinear_flux ? u + u * u * u / 3 : u;
}

/* Species s relaxes towards a function of the next one. */
int network_rhs(double t, N_Vector state, N_Vector ydot, void* data) {
  network* const w = data;
  const int species = w->spec.species;
  const double* const y = N_VGetArrayPointer(state);
  double *const f = N_VGetArrayPointer(ydot), mean = 0;
  w->calls++;
  for (int i = 0; i < w->size && w->mean_field; i++) mean += y[i] / w->size;
  for (int cell = 0; cell < w->cells; cell++)
    for (int s = 0; s < species; s++) {
      const double u = y[place(w, cell, s)], v = y[place(w, cell, (s + 1) % species)];
      f[place(w, cell, s)] =
          (s ? 1 : w->spec.reaction) * (2 - u * u - u * v) + w->mean_field * (mean - u);
    }
  for (const network_link* l = w->link; l < w->link + w->links; l++)
    for (int s = 0; s < species; s++) {
      const double outer = l->from < 0 ? 0.7 : y[place(w, l->from, s)];
      f[place(w, l->to, s)] +=
          l->rate / (1 + s) * (potential(w, outer) - potential(w, y[place(w, l->to, s)]));
    }
  for (int i = 0; i < w->size && w->onset && t > w->onset; i++)
    f[i] += 1e4 * pow(t - w->onset, 3) * (y[(i + w->size / 3) % w->size] - y[i]) +
            sin(20 * (t - w->onset)) * (i % 3);
  for (int i = 0; i < w->size && w->noise; i++)
    f[i] += w->noise * (random_unit(&w->noise_state) - 0.5);
  return 0;
}

/* The last species starts at 0, and with it some entries of the Jacobian. */
N_Vector network_start(const network* w) {
  N_Vector y = test_vector(w->size, NULL);
  for (int cell = 0; cell < w->cells; cell++)
    for (int s = 0; s < w->spec.species - (w->spec.species > 2); s++)
      N_VGetArrayPointer(y)[place(w, cell, s)] = 1 + 0.5 * sin(0.05 * cell + s);
  return y;
}

SUNMatrix network_pattern(const network* w) {
  const int n = w->size, species = w->spec.species;
  bool* const marked = calloc((size_t)n * n, sizeof *marked);
  SUNMatrix A = SUNSparseMatrix(n, n, (sunindextype)(MOST_LINKS + 2) * n, CSR_MAT, test_context());
  for (int s = 0; s < species; s++) {
    for (int cell = 0; cell < w->cells; cell++)
      for (int k = 0; k < 2; k++)
        marked[place(w, cell, s) * n + place(w, cell, (s + k) % species)] = true;
    for (const network_link* l = w->link; l < w->link + w->links; l++)
      if (l->from >= 0) marked[place(w, l->to, s) * n + place(w, l->from, s)] = true;
  }
  for (int i = 0, e = 0; i < n; SM_INDEXPTRS_S(A)[++i] = e)
    for (int j = 0; j < n; j++)
      if (marked[i * n + j]) SM_INDEXVALS_S(A)[e++] = j;
  free(marked);
  return A;
}

double network_error(network* w, double t, N_Vector y) {
  network quiet = *w;
  N_Vector right = network_start(w);
  SUNLinearSolver LS = SUNLinSol_SPGMR(right, SUN_PREC_NONE, 20, test_context());
  void* mem = CVodeCreate(CV_BDF, test_context());
  quiet.noise = 0;
  CVodeInit(mem, network_rhs, 0, right);
  CVodeSetUserData(mem, &quiet);
  CVodeSStolerances(mem, 1e-9, 1e-9);
  CVodeSetMaxNumSteps(mem, -1);
  CVodeSetLinearSolver(mem, LS, NULL);
  CHECK_EQ(CVode(mem, t, right, &t, CV_NORMAL), CV_SUCCESS);
  N_VLinearSum(1, right, -1, y, right);
  const double error = N_VMaxNorm(right);
  CVodeFree(&mem);
  SUNLinSolFree(LS);
  N_VDestroy(right);
  return error;
}
