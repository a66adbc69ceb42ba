/* Statistics, printed text, flag names, the channels of messages, and options as text. */
#include "capture.h"
#include "line.h"
#include "problem.h"

#include <arkode/arkode_arkstep.h>
#include <stdlib.h>

#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 701
#define NAME_IN_ARKODE ARKodeGetReturnFlagName
#else
#define NAME_IN_ARKODE ARKStepGetReturnFlagName
#endif

enum { TEXT = 8000 };

static void counters_match_the_calls(void) {
  line l;
  long n[7] = {0};
  double x[4] = {0};
  CHECK_OK(line_open(&l, (line_spec){600, 20, 1e-4, FE_AND_FI, GMRES}));
  const rig* const r = &l.rig;
  PEXPStepSetFindStructure(r->mem, SUNFALSE);
  PEXPStepSetInitStep(r->mem, 1);
  PEXPStepSetStopTime(r->mem, 1); /* steps aimed at a mere tout end a rounding to either side */
  CHECK_EQ(rig_evolve(&l.rig, 1), ARK_TSTOP_RETURN);
  CHECK_OK(PEXPStepGetTimestepperStats(r->mem, n, n + 1, n + 2, n + 3, n + 4, n + 5, n + 6));
  const long steps = rig_count(r, PEXPStepGetNumSteps);
  CHECK(n[0] == 0 && n[1] == steps && n[6] > 0 && n[2] == steps + n[6] && n[3] == l.calls[CALL_FE]);
  CHECK_EQ(n[4] + rig_count(r, PEXPStepGetNumLinRhsEvals), l.calls[CALL_FI]);
  CHECK(n[5] > 0 && rig_count(r, PEXPStepGetNumLinIters) > 0 &&
        !rig_count(r, PEXPStepGetNumLinConvFails));
  CHECK_EQ(rig_count(r, PEXPStepGetNumJtimesEvals), l.calls[CALL_TIMES]);
  CHECK_EQ(rig_count(r, PEXPStepGetNumJTSetupEvals), l.calls[CALL_TIMES_SETUP]);
  CHECK_EQ(rig_count(r, PEXPStepGetNumPrecEvals), l.calls[CALL_PSETUP]);
  CHECK_EQ(rig_count(r, PEXPStepGetNumPrecSolves), l.calls[CALL_PSOLVE]);
  CHECK_EQ(rig_count(r, PEXPStepGetNumJacEvals), 0);
  CHECK_OK(PEXPStepGetStepStats(r->mem, n, x, x + 1, x + 2, x + 3));
  CHECK(n[0] == steps && x[0] > 0 && x[0] < 1 && x[3] == 1 && x[3] - x[1] < 1 && x[2] > 0);
  line_close(&l);
}

static void own_objects(void) {
  line l;
  N_Vector state = NULL;
  SUNMatrix M = NULL;
  void* data = NULL;
  const char* name = NULL;
  CHECK_OK(line_open(&l, (line_spec){8, 0.1, 1e-6, EXPLICIT_SOURCE, BAND, DIRECT_MASS}));
  CHECK(!PEXPStepGetMethodName(l.rig.mem, &name) && !strcmp(name, "default"));
  CHECK(!PEXPStepGetPartitionSolverName(l.rig.mem, 1, &name) && !strcmp(name, "explicit"));
  CHECK(!rig_evolve(&l.rig, 1) && !PEXPStepGetCurrentState(l.rig.mem, &state));
  CHECK_BELOW(line_error_of(&l, rig_real(&l.rig, PEXPStepGetCurrentTime), 0, state), 1e-5);
  CHECK(!PEXPStepGetCurrentMassMatrix(l.rig.mem, &M) && M == l.mass_matrix);
  CHECK(!PEXPStepGetUserData(l.rig.mem, &data) && data == &l);
  const PEXPPartitionStats first = rig_stats(&l.rig, 0), second = rig_stats(&l.rig, 1);
  CHECK(first.phi.solves > 0 && first.jac_evals > 0 && !second.phi.solves && !second.jac_evals);
  CHECK_EQ(first.fi_evals + second.fi_evals, l.calls[CALL_FI]);
  line_close(&l);
}

static void workspace_follows_the_size(void) {
  int (*const getters[])(void*, long*, long*) = {PEXPStepGetWorkSpace, PEXPStepGetLinWorkSpace,
                                                 PEXPStepGetMassWorkSpace};
  long reals[2][3], integers = 0;
  for (int i = 0; i < 2; i++) {
    line l;
    CHECK_OK(line_open(&l, (line_spec){50 << i, 0.01, 1e-3, WHOLE, TIMES, ITERATIVE_MASS}));
    CHECK_OK(rig_step(&l.rig, 1));
    for (int g = 0; g < 3; g++) CHECK_OK(getters[g](l.rig.mem, &reals[i][g], &integers));
    line_close(&l);
  }
  for (int g = 0; g < 3; g++) CHECK(reals[0][g] >= 150 && reals[1][g] == 2 * reals[0][g]);
}

/* The number after a label, or NaN. */
static double printed(const char* text, const char* label) {
  const char* const place = strstr(text, label);
  return place ? strtod(place + strlen(label) + strspn(place + strlen(label), " =,"), NULL) : NAN;
}

static int occurrences(const char* text, char c) {
  int count = 0;
  for (; *text; text++) count += *text == c;
  return count;
}

static void both_forms_of_statistics(void) {
  line l;
  char text[2][TEXT];
  CHECK_OK(line_open(&l, (line_spec){8, 0.1, 1e-5, ADDITIVE, DENSE, DIRECT_MASS}));
  CHECK(!line_add_hooks(&l) && rig_evolve(&l.rig, 1) == ARK_ROOT_RETURN);
  for (int csv = 0; csv < 2; csv++) {
    FILE* const file = tmpfile();
    CHECK_OK(PEXPStepPrintAllStats(l.rig.mem, file,
                                   csv ? SUN_OUTPUTFORMAT_CSV : SUN_OUTPUTFORMAT_TABLE));
    read_and_close(file, text[csv], TEXT);
    CHECK_NEAR(printed(text[csv], csv ? "Time" : "Current time"),
               rig_real(&l.rig, PEXPStepGetCurrentTime), 1e-15);
    CHECK_NEAR(printed(text[csv], "Steps"), rig_count(&l.rig, PEXPStepGetNumSteps), 0);
    CHECK_NEAR(printed(text[csv], "Root fn evals"), l.calls[CALL_ROOTS], 0);
    CHECK_NEAR(printed(text[csv], "Jac fn evals"), l.calls[CALL_JAC], 0);
    CHECK_NEAR(printed(text[csv], "P1 Jac fn evals"), l.calls[CALL_JAC] / 2.0, 0);
    CHECK_NEAR(printed(text[csv], "Mass setups"), 1, 0);
  }
  const int rows = occurrences(text[0], '\n');
  CHECK(occurrences(text[0], '=') == rows && occurrences(text[1], ',') == 2 * rows - 1);
  CHECK_EQ(occurrences(text[1], '\n'), 1);
  CHECK_REFUSED(&l.rig, PEXPStepPrintAllStats(l.rig.mem, stdout, (SUNOutputFormat)7), "format");
  line_close(&l);
}

static void options_from_a_command_line(void) {
  rig r;
  char text[TEXT];
  char* argv[] = {"program",
                  "arkode.scalar_tolerances",
                  "1e-7",
                  "1e-8",
                  "other.order",
                  "x",
                  "arkode.method_name",
                  "KROGSTAD4",
                  "arkode.max_num_steps",
                  "1e3",
                  "arkode.nonlinear",
                  "arkode.max_nonlin_iters",
                  "4",
                  "arkode.stop_time",
                  "0.5",
                  "arkode.max_conv_fails",
                  "3",
                  "arkode.accumulated_error_type",
                  "ARK_ACCUMERROR_SUM",
                  "mine.order",
                  "2.5",
                  "last.max_step"};
  logistic_open(&r, 1e-3);
  CHECK_OK(PEXPStepSetOptions(r.mem, NULL, NULL, COUNT_OF(argv), argv));
  CHECK(r.warnings == 1 && strstr(r.message, "max_nonlin_iters"));
  CHECK(rig_evolve(&r, 1) == ARK_TSTOP_RETURN && rig_real(&r, PEXPStepGetAccumulatedError) > 0);
  FILE* const file = tmpfile();
  PEXPStepPrintMem(r.mem, file);
  read_and_close(file, text, TEXT);
  CHECK(printed(text, "Relative tolerance") == 1e-7 && printed(text, "Absolute tolerance") == 1e-8);
  CHECK(printed(text, "Maximum steps") == 1000 && printed(text, "Current time") == 0.5 &&
        strstr(text, "KROGSTAD4"));
  CHECK_REFUSED(&r, PEXPStepSetOptions(r.mem, "other", "", COUNT_OF(argv), argv), "order");
  CHECK_REFUSED(&r, PEXPStepSetOptions(r.mem, "mine", "", COUNT_OF(argv), argv), "order");
  CHECK_REFUSED(&r, PEXPStepSetOptions(r.mem, "last", "", COUNT_OF(argv), argv), "missing");
  CHECK_REFUSED(&r, PEXPStepSetOptions(r.mem, NULL, "options.txt", 0, NULL), "file");
  rig_close(&r);
}

static void check_name(char* name, const char* expected) {
  CHECK_MSG(!strcmp(name, expected), "%s, not %s", name, expected);
  free(name);
}

/* ARKODE has no name for some of its flags. */
static void flag_names_are_arkodes(void) {
  for (long flag = -41; flag <= 3; flag++) {
    char *const ours = PEXPStepGetReturnFlagName(flag), *const theirs = NAME_IN_ARKODE(flag);
    const bool never_ours = flag == ARK_LFREE_FAIL || flag == ARK_MASSFREE_FAIL ||
                            (flag < ARK_TOO_CLOSE && !strcmp(ours, "NONE"));
    CHECK_MSG(never_ours || !strcmp(theirs, "NONE") || !strcmp(ours, theirs), "%s, not %s", ours,
              theirs);
    free(ours);
    free(theirs);
  }
  for (long flag = -13; flag <= 0; flag++) {
    char* const ours = PEXPStepGetLinReturnFlagName(flag);
    CHECK(!strncmp(ours, flag < -12 ? "NONE" : "ARKLS_", 5));
    free(ours);
  }
  check_name(PEXPStepGetLinReturnFlagName(ARKLS_JACFUNC_RECVR), "ARKLS_JACFUNC_RECVR");
  check_name(PEXPStepGetReturnFlagName(ARK_POSTPROCESS_STEP_FAIL), "ARK_POSTPROCESS_STEP_FAIL");
  check_name(PEXPStepGetReturnFlagName(ARK_WARNING), "ARK_WARNING");
  check_name(PEXPStepGetReturnFlagName(12345), "NONE");
}

/* What reaches stderr when an unknown method is asked for. */
static const char* provoke(void* mem) {
  capture_begin();
  CHECK_EQ(PEXPStepSetMethodName(mem, "100%s"), ARK_ILL_INPUT);
  return capture_end();
}

static void channels(void) {
  rig r;
  char text[TEXT];
  const char* last = NULL;
  logistic_open(&r, 1e-6);
  CHECK(!*provoke(r.mem) && r.errors == 1);
  PEXPStepSetErrHandlerFn(r.mem, NULL, NULL);
  const char* const shown = provoke(r.mem);
  CHECK(strstr(shown, "PEXPStepSetMethodName") && strstr(shown, "100%s") && strstr(shown, "ERROR"));
  FILE* const file = tmpfile();
  CHECK(!PEXPStepSetErrFile(r.mem, file) && !*provoke(r.mem));
  read_and_close(file, text, TEXT);
  CHECK(strstr(text, "unknown method"));
  CHECK(!PEXPStepSetErrFile(r.mem, NULL) && !*provoke(r.mem));
  CHECK(!PEXPStepGetLastMessage(r.mem, &last) && strstr(last, "unknown method") && r.errors == 1);
  rig_close(&r);
}

static void logger_of_the_context(void) {
#if SUNDIALS_VERSION_MAJOR >= 7 && SUNDIALS_LOGGING_LEVEL >= 1
  char text[TEXT];
  const char* const path = "step_outputs.log";
  SUNContext ctx = new_context();
  SUNLogger logger = NULL;
  SUNContext_GetLogger(ctx, &logger);
  SUNLogger_SetErrorFilename(logger, path);
  N_Vector y = test_vector(1, NULL);
  void* mem = PEXPStepCreate(NULL, decay, 0, y, ctx);
  CHECK(!*provoke(mem));
  read_and_close(fopen(path, "r"), text, TEXT);
  CHECK(strstr(text, "unknown method \"100%s\""));
  PEXPStepFree(&mem);
  N_VDestroy(y);
  SUNContext_Free(&ctx);
  remove(path);
#endif
}

int main(void) {
  counters_match_the_calls();
  own_objects();
  workspace_follows_the_size();
  both_forms_of_statistics();
  options_from_a_command_line();
  flag_names_are_arkodes();
  channels();
  logger_of_the_context();
  return check_summary();
}
