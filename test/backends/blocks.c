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

void check_blocks(const backend* vectors, long n, bool reachable) {
  run(vectors, n, NULL, reachable);
  run(vectors, n, cell_jacobian, reachable);
}
