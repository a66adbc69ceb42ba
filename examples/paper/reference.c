#include "reference.h"

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <pexprk/pexpstep.h>
#include <sunlinsol/sunlinsol_pcg.h>

typedef int (*evolve_fn)(void* mem, sunrealtype tout, N_Vector y, sunrealtype* t, int task);

/* Single steps up to the stop time, with a dot for each twentieth of the way. */
static bool step_to_end(evolve_fn evolve, void* mem, int one_step, double t_end, N_Vector y,
                        FILE* progress) {
  int dots = 0;
  for (sunrealtype t = 0; t < t_end;) {
    if (evolve(mem, t_end, y, &t, one_step) < 0) return false;
    for (; progress && dots < (int)(20 * t / t_end); dots++) fputc('.', progress);
    if (progress) fflush(progress);
  }
  return true;
}

/* Newton's method takes the diffusion alone for the Jacobian, so that its systems are symmetric. */
bool reference_by_cvode(problem* p, double tolerance, N_Vector y, FILE* progress) {
  p->initial(p, NV_DATA_S(y));
  void* mem = CVodeCreate(CV_BDF, y->sunctx);
  SUNLinearSolver cg = SUNLinSol_PCG(y, SUN_PREC_NONE, 2000, y->sunctx);
  const bool done =
      mem && cg && !CVodeInit(mem, problem_rhs, 0, y) && !CVodeSetUserData(mem, p) &&
      !CVodeSStolerances(mem, tolerance, tolerance) && !CVodeSetLinearSolver(mem, cg, NULL) &&
      !CVodeSetJacTimes(mem, NULL, problem_transport_times) && !CVodeSetStopTime(mem, p->t_end) &&
      step_to_end(CVode, mem, CV_ONE_STEP, p->t_end, y, progress);
  CVodeFree(&mem);
  SUNLinSolFree(cg);
  return done;
}

bool reference_by_pexprk(problem* p, double tolerance, N_Vector y, FILE* progress) {
  p->initial(p, NV_DATA_S(y));
  void* mem = PEXPStepCreate(problem_reaction, problem_transport, 0, y, y->sunctx);
  SUNMatrix J = problem_sparse_matrix(p, y->sunctx);
  const bool done = mem && J && !PEXPStepSetUserData(mem, p) &&
                    !PEXPStepSStolerances(mem, tolerance, tolerance) &&
                    !PEXPStepSetPartitionJacFn(mem, 0, J, problem_transport_jacobian) &&
                    !PEXPStepSetLinear(mem, 0) && !PEXPStepSetStopTime(mem, p->t_end) &&
                    step_to_end(PEXPStepEvolve, mem, ARK_ONE_STEP, p->t_end, y, progress);
  PEXPStepFree(&mem);
  SUNMatDestroy(J);
  return done;
}

bool reference_load(const char* path, N_Vector y) {
  FILE* const file = fopen(path, "rb");
  if (!file) return false;
  const size_t length = (size_t)NV_LENGTH_S(y);
  const bool whole =
      fread(NV_DATA_S(y), sizeof(double), length, file) == length && getc(file) == EOF;
  fclose(file);
  return whole;
}

bool reference_save(const char* path, N_Vector y) {
  FILE* const file = fopen(path, "wb");
  if (!file) return false;
  const size_t length = (size_t)NV_LENGTH_S(y);
  const bool written = fwrite(NV_DATA_S(y), sizeof(double), length, file) == length;
  return !fclose(file) && written;
}
