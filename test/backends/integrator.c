/* PEXPStep on Gray-Scott, against CVODE on a serial vector. */
#include "backend.h"
#include "check.h"
#include "reference.h"

#include <pexprk/pexpstep.h>

static const double tolerance = 1e-5;

typedef enum { QUOTIENT, TIMES, MATRIX, ADDITIVE, FIXED_STEP, ALL_OPTIONS } setting;

static int transport_matrix(sunrealtype t, N_Vector y, N_Vector fy, SUNMatrix J, void* data,
                            N_Vector tmp1, N_Vector tmp2, N_Vector tmp3) {
  return problem_transport_jacobian(t, y, fy, J, ((fixture*)data)->p, tmp1, tmp2, tmp3);
}

static int halfway(sunrealtype t, N_Vector y, sunrealtype* g, void* data) {
  *g = t - ((fixture*)data)->p->t_end / 2;
  return 0;
}

/* Each of these options takes vector operations of its own. */
static void stop_at_root_with_all_options(void* mem, fixture* f) {
  N_Vector v = N_VClone(f->y);
  N_VConst(tolerance, v);
  CHECK_EQ(PEXPStepSVtolerances(mem, tolerance, v), ARK_SUCCESS);
  N_VConst(2, v);
  CHECK_EQ(PEXPStepSetConstraints(mem, v), ARK_SUCCESS);
  CHECK_EQ(PEXPStepRootInit(mem, 1, halfway), ARK_SUCCESS);
  double t;
  CHECK_EQ(PEXPStepEvolve(mem, f->p->t_end, f->y, &t, ARK_NORMAL), ARK_ROOT_RETURN);
  CHECK_NEAR(t, f->p->t_end / 2, 1e-12);
  CHECK_EQ(PEXPStepGetDky(mem, t, 0, v), ARK_SUCCESS);
  N_VLinearSum(1, v, -1, f->y, v);
  CHECK_BELOW(N_VMaxNorm(v), tolerance);
  N_VDestroy(v);
}

static void* create(fixture* f, setting how, SUNMatrix J) {
  const ARKRhsFn parts[] = {fixture_transport, fixture_reaction};
  SUNContext ctx = test_context();
  void* const mem = how == QUOTIENT   ? PEXPStepCreate(NULL, fixture_rhs, 0, f->y, ctx)
                    : how == ADDITIVE ? PEXPStepCreatePartitioned(2, parts, 0, f->y, ctx)
                                      : PEXPStepCreate(parts[1], parts[0], 0, f->y, ctx);
  CHECK_EQ(PEXPStepSetUserData(mem, f), ARK_SUCCESS);
  PEXPStepSStolerances(mem, tolerance, tolerance);
  if (how != QUOTIENT) PEXPStepSetLinear(mem, 0);
  if (how != QUOTIENT) PEXPStepSetJacTimes(mem, NULL, fixture_times);
  if (how == MATRIX) PEXPStepSetPartitionJacFn(mem, 0, J, transport_matrix);
  if (how == FIXED_STEP) PEXPStepSetFixedStep(mem, f->p->t_end / 4);
  if (how == ALL_OPTIONS) stop_at_root_with_all_options(mem, f);
  return mem;
}

/* The paper's initial state, with diffusion just strong enough to be stiff. */
static fixture gray_scott(const backend* vectors, long n) {
  const fixture f = fixture_create(vectors, "gray-scott-mild", n);
  f.p->diffusion[0] = 100;
  f.p->diffusion[1] = 50;
  return f;
}

static void check_setting(const backend* vectors, long n, setting how, N_Vector reference) {
  fixture f = gray_scott(vectors, n);
  SUNMatrix J = problem_sparse_matrix(f.p, test_context());
  void* mem = create(&f, how, J);
  double t;
  CHECK_EQ(PEXPStepEvolve(mem, f.p->t_end, f.y, &t, ARK_NORMAL), ARK_SUCCESS);
  vectors->read(f.y, N_VGetArrayPointer(f.out));
  const double error = rms_difference(f.out, reference);
  CHECK_MSG(error < 3 * tolerance, "setting %d: error %g", how, error);
  PEXPStepFree(&mem);
  SUNMatDestroy(J);
  fixture_free(&f);
}

/* --- One component for each species --- */

static void read_species(const fixture* f, N_Vector y, N_Vector serial) {
  for (int s = 0; s < 2; s++)
    f->vectors->read(f->vectors->block(y, s), N_VGetArrayPointer(serial) + s * f->p->size / 2);
}

static void write_species(const fixture* f, N_Vector serial, int s, N_Vector block) {
  f->vectors->write(N_VGetArrayPointer(serial) + s * f->p->size / 2, block);
}

static int species_rhs(const fixture* f, int s, N_Vector y, N_Vector ydot) {
  read_species(f, y, f->in);
  problem_rhs(0, f->in, f->out, f->p);
  write_species(f, f->out, s, f->vectors->block(ydot, s));
  return 0;
}

static int first_species(sunrealtype t, N_Vector y, N_Vector ydot, void* data) {
  return species_rhs(data, 0, y, ydot);
}

static int second_species(sunrealtype t, N_Vector y, N_Vector ydot, void* data) {
  return species_rhs(data, 1, y, ydot);
}

static void check_components(const backend* vectors, long n, N_Vector reference) {
  fixture f = gray_scott(vectors, n);
  N_Vector blocks[] = {vectors->create(n * n), vectors->create(n * n)};
  for (int s = 0; s < 2; s++) write_species(&f, f.in, s, blocks[s]);
  N_Vector y = vectors->join(blocks);
  void* mem = PEXPStepCreateComponents(2, (ARKRhsFn[]){first_species, second_species}, 0, y,
                                       test_context());
  CHECK_EQ(PEXPStepSetUserData(mem, &f), ARK_SUCCESS);
  PEXPStepSStolerances(mem, tolerance, tolerance);
  double t;
  CHECK_EQ(PEXPStepEvolve(mem, f.p->t_end, y, &t, ARK_NORMAL), ARK_SUCCESS);
  read_species(&f, y, f.out);
  CHECK_BELOW(rms_difference(f.out, reference), 3 * tolerance);
  PEXPStepFree(&mem);
  N_VDestroy(y);
  for (int s = 0; s < 2; s++) vectors->destroy(blocks[s]);
  fixture_free(&f);
}

void check_integrator(const backend* vectors, long n) {
  fixture f = gray_scott(vectors, n);
  CHECK(reference_by_cvode(f.p, tolerance / 100, f.out, NULL));
  for (setting how = QUOTIENT; how <= ALL_OPTIONS; how++)
    if (how != MATRIX || vectors->takes_matrix) check_setting(vectors, n, how, f.out);
  check_components(vectors, n, f.out);
  fixture_free(&f);
}
