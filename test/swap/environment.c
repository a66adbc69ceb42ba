/* The choices made through the environment, in a program with both swap headers. The forced
 * includes must leave room for the feature macro below. */
#define _POSIX_C_SOURCE 200809L
#include "models.h"

#include <arkode/arkode_arkstep.h>
#include <cvode/cvode.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

/* Runs the logistic problem, and gives what was written to stderr, followed by the statistics. */
static const char* transcript(bool cvode) {
  static char text[4000];
  FILE* const file = tmpfile();
  const int saved = dup(STDERR_FILENO);
  dup2(fileno(file), STDERR_FILENO);
  N_Vector y = scalar(1);
  void* mem = cvode ? CVodeCreate(CV_BDF, test_context())
                    : ARKStepCreate(NULL, logistic, 0, y, test_context());
  double t = 0;
  if (mem && cvode) {
    CVodeInit(mem, logistic, 0, y);
    CVodeSStolerances(mem, 1e-4, 1e-9);
    CVode(mem, 1, y, &t, CV_NORMAL);
    CVodePrintAllStats(mem, stderr, SUN_OUTPUTFORMAT_CSV);
  } else if (mem) {
    ARKStepSetDefaults(mem);
    ARKStepSetOrder(mem, 2);
    ARKStepEvolve(mem, 1, y, &t, ARK_NORMAL);
    ARKStepPrintAllStats(mem, stderr, SUN_OUTPUTFORMAT_CSV);
  }
  dup2(saved, STDERR_FILENO);
  close(saved);
  if (mem) CHECK_NEAR(NV_Ith_S(y, 0), logistic_solution(1), 1e-3);
  (cvode ? CVodeFree : ARKStepFree)(&mem);
  N_VDestroy(y);
  rewind(file);
  text[fread(text, 1, sizeof text - 1, file)] = '\0';
  fclose(file);
  return text;
}

static void choose(const char* method, const char* solver, const char* verbose) {
  setenv("PEXPRK_METHOD", method, 1);
  setenv("PEXPRK_SOLVER", solver, 1);
  setenv("PEXPRK_VERBOSE", verbose, 1);
}

static void test_package(bool cvode) {
  choose("", "", "0");
  CHECK(strstr(transcript(cvode), "PEXPStep method") && !strstr(transcript(cvode), "[pexprk]"));
  choose("krogstad4", "Krylov", "1");
  CHECK(strstr(transcript(cvode), "made a PEXPStep integrator: method KROGSTAD4, solver Krylov\n"));
  CHECK(strstr(transcript(cvode), "PEXPStep method,KROGSTAD4,Phi solver,krylov"));
  const char* const solvers[] = {"chebyshev", "rational", "dense", "diagonal"};
  for (int i = 0; i < 4; i++) {
    choose("", solvers[i], "");
    CHECK_MSG(strstr(transcript(cvode), solvers[i]), "%s did not run", solvers[i]);
  }
  choose("BDF", "", "");
  CHECK(strstr(transcript(cvode), "PEXPRK_METHOD is \"BDF\"") &&
        !strstr(transcript(cvode), "Steps"));
  choose("", "kry", "");
  CHECK(strstr(transcript(cvode), "PEXPRK_SOLVER is \"kry\"") &&
        !strstr(transcript(cvode), "Steps"));
  choose("", "", "");
  setenv("PEXPRK_MAX_STEP", "0.00390625", 1);
  const char* const steps = strstr(transcript(cvode), ",Steps,");
  /* The ARKStep program restores the defaults, which lifts the limit. */
  CHECK(steps && (strtol(steps + strlen(",Steps,"), NULL, 10) >= 256) == cvode);
  setenv("PEXPRK_MAX_STEP", "1s", 1);
  CHECK(strstr(transcript(cvode), "PEXPRK_MAX_STEP is \"1s\""));
  unsetenv("PEXPRK_MAX_STEP");
}

int main(void) {
  test_package(false);
  test_package(true);
  return check_summary();
}
