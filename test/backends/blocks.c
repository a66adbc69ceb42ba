/* The reactions' blocks on each kind of vector, against CVODE on a serial one. */
#include "backend.h"
#include "check.h"

#include <pexprk/pexpstep.h>
#include <string.h>

static int cell_jacobian(sunrealtype t, sunindextype cell, const double* y, double* block,
                         void* data) {
  return problem_cell_jacobian(t, cell, y, block, ((fixture*)data)->p);
}

static void run(const backend* vectors, long n, PEXPBlockJacFn jac, bool reachable) {
  fixture f = fixture_create(vectors, "oregonator", n);
  const char* name = NULL;
  double t = 0;
  f.p->t_end = 0.004;
  void* mem = PEXPStepCreatePartitioned(2, (ARKRhsFn[]){fixture_transport, fixture_reaction}, 0,
                                        f.y, test_context());
  PEXPStepSetErrFile(mem, NULL);
  PEXPStepSetUserData(mem, &f);
  PEXPStepSStolerances(mem, 1e-5, 1e-5);
  PEXPStepSetAutonomous(mem, SUNTRUE);
  PEXPStepSetJacTimes(mem, NULL, fixture_times);
  PEXPStepSetLinear(mem, 0);
  PEXPStepSetPartitionBlockJacFn(mem, 1, jac);
  /* Under MPI this fits the second rank alone. */
  CHECK_EQ(PEXPStepSetPartitionBlocks(mem, 1, 4, 1), ARK_ILL_INPUT);
  CHECK_EQ(PEXPStepSetPartitionBlocks(mem, 1, 3, 1), reachable ? ARK_SUCCESS : ARK_ILL_INPUT);
  if (reachable && CHECK_EQ(PEXPStepEvolve(mem, f.p->t_end, f.y, &t, ARK_NORMAL), ARK_SUCCESS)) {
    N_Vector right = problem_reference(f.p, 1e-7, test_context());
    vectors->read(f.y, N_VGetArrayPointer(f.in));
    CHECK_BELOW(problem_error(f.p, f.in, right), 1e-4);
    PEXPStepGetPartitionSolverName(mem, 1, &name);
    CHECK(!strcmp(name, "cells"));
    N_VDestroy(right);
  }
  PEXPStepFree(&mem);
  fixture_free(&f);
}

/* Returns the calls of f. The reactions are stiff, and so is the transport of the first problem. */
static long run_on_f_alone(const backend* vectors, const char* name, long n, double end,
                           const char* form) {
  fixture f = fixture_create(vectors, name, n);
  PEXPStructureInfo info;
  long calls = 0;
  double t = 0;
  f.p->t_end = end;
  void* mem = PEXPStepCreate(NULL, fixture_rhs, 0, f.y, test_context());
  PEXPStepSetUserData(mem, &f);
  PEXPStepSStolerances(mem, 1e-5, 1e-7);
  CHECK_EQ(PEXPStepEvolve(mem, f.p->t_end, f.y, &t, ARK_NORMAL), ARK_SUCCESS);
  N_Vector right = problem_reference(f.p, 1e-8, test_context());
  vectors->read(f.y, N_VGetArrayPointer(f.in));
  CHECK_BELOW(problem_error(f.p, f.in, right), 1e-4);
  PEXPStepGetStructure(mem, 0, &info);
  CHECK_MSG(!strcmp(info.form, form) && info.cell_size == f.p->species, "%s: %s", name, info.form);
  PEXPStepGetNumLinRhsEvals(mem, &calls);
  N_VDestroy(right);
  PEXPStepFree(&mem);
  fixture_free(&f);
  return calls;
}

void check_blocks(const backend* vectors, long n, bool reachable) {
  run(vectors, n, NULL, reachable);
  run(vectors, n, cell_jacobian, reachable);
  if (!reachable) return;
  CHECK_BELOW(run_on_f_alone(vectors, "fast-brusselator", 35, 2, "transport and cells"), 8000);
  CHECK_BELOW(run_on_f_alone(vectors, "oregonator", 15, 0.025, "cells"), 5000);
}
