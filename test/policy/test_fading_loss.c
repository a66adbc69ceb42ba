/* An operator from the start of a step may damp what f no longer does, and hide the step's error.
 *
 * u' = D Laplacian u - k(t) u - u^2 + 1 from a uniform state, where the loss k ends at t = T. Then
 * u = tanh(t - T), but for a term below 1 / k. */
#include "rig.h"

#include <nvector/nvector_manyvector.h>
#include <stdlib.h>

enum { SIDE = 24, SIZE = SIDE * SIDE };

typedef struct {
  double loss, end_of_loss;
} fading;

static void react(const fading* p, double t, const double* u, double source, double* f) {
  for (int k = 0; k < SIZE; k++)
    f[k] += source - (t < p->end_of_loss ? p->loss : 0) * u[k] - u[k] * u[k];
}

static void diffuse(const double* u, double* f) {
  for (int k = 0, row = 0; k < SIZE; k++, row = k / SIDE * SIDE)
    f[k] = 1e3 * (u[row + (k + 1) % SIDE] + u[row + (k + SIDE - 1) % SIDE] + u[(k + SIDE) % SIZE] +
                  u[(k + SIZE - SIDE) % SIZE] - 4 * u[k]);
}

static int transport(double t, N_Vector u, N_Vector f, void* data) {
  (void)t, (void)data;
  diffuse(N_VGetArrayPointer(u), N_VGetArrayPointer(f));
  return 0;
}

static int reaction(double t, N_Vector u, N_Vector f, void* data) {
  N_VConst(0, f);
  react(data, t, N_VGetArrayPointer(u), 1, N_VGetArrayPointer(f));
  return 0;
}

static int both(double t, N_Vector u, N_Vector f, void* data) {
  transport(t, u, f, data);
  react(data, t, N_VGetArrayPointer(u), 1, N_VGetArrayPointer(f));
  return 0;
}

static int source(double t, N_Vector u, N_Vector f, void* data) {
  (void)t, (void)u, (void)data;
  N_VConst(1, f);
  return 0;
}

static int all_but_source(double t, N_Vector u, N_Vector f, void* data) {
  transport(t, u, f, data);
  react(data, t, N_VGetArrayPointer(u), 0, N_VGetArrayPointer(f));
  return 0;
}

static int first_block(double t, N_Vector y, N_Vector f, void* data) {
  return transport(t, N_VGetSubvector_ManyVector(y, 0), N_VGetSubvector_ManyVector(f, 0), data);
}

static int second_block(double t, N_Vector y, N_Vector f, void* data) {
  return reaction(t, N_VGetSubvector_ManyVector(y, 1), N_VGetSubvector_ManyVector(f, 1), data);
}

enum { F_ALONE, WITH_FE, ADDITIVE, COMPONENTS, WAYS };

static void* create(int way, N_Vector y) {
  SUNContext ctx = test_context();
  if (way == F_ALONE) return PEXPStepCreate(NULL, both, 0, y, ctx);
  if (way == WITH_FE) return PEXPStepCreate(source, all_but_source, 0, y, ctx);
  if (way == COMPONENTS)
    return PEXPStepCreateComponents(2, (ARKRhsFn[]){first_block, second_block}, 0, y, ctx);
  void* const mem = PEXPStepCreatePartitioned(2, (ARKRhsFn[]){transport, reaction}, 0, y, ctx);
  PEXPStepSetPartitionBlocks(mem, 1, 1, 1);
  return mem;
}

static void follows_the_end(int way, fading p, double tol) {
  N_Vector blocks[] = {test_vector(SIZE, NULL), test_vector(SIZE, NULL)};
  N_Vector y = way == COMPONENTS ? N_VNew_ManyVector(2, blocks, test_context()) : blocks[1];
  double t = 0;
  N_VConst(1, y);
  void* mem = create(way, y);
  PEXPStepSetUserData(mem, &p);
  PEXPStepSStolerances(mem, tol, tol);
  CHECK_OK(PEXPStepEvolve(mem, p.end_of_loss + 1, y, &t, ARK_NORMAL));
  const double error = fabs(N_VGetArrayPointer(blocks[1])[0] - tanh(1));
  CHECK_MSG(error < 10 * tol + 1 / p.loss, "way %d, loss %g until %g, tolerance %g: error %g", way,
            p.loss, p.end_of_loss, tol, error);
  PEXPStepFree(&mem);
  if (way == COMPONENTS) N_VDestroy(y);
  for (int b = 0; b < 2; b++) N_VDestroy(blocks[b]);
}

int main(int argc, char** argv) {
  const int trials = argc > 1 ? (int)strtol(argv[1], NULL, 10) : 8;
  uint64_t seed = 1;
  for (int trial = 0; trial < trials; trial++) {
    const fading p = {pow(10, 5 + 4 * random_unit(&seed)), 0.5 + random_unit(&seed)};
    const double tol = pow(10, -3 - 4 * random_unit(&seed));
    for (int way = 0; way < WAYS; way++) follows_the_end(way, p, tol);
  }
  /* Here the state's rough part, which transport damps, outweighs the smooth one in f's rate. */
  follows_the_end(ADDITIVE, (fading){2.01593e6, 0.537284}, 3.48093e-4);
  return check_summary();
}
