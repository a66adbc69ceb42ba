/* The keys of ARKodeSetOptions and CVodeSetOptions that PEXPStepSetOptions lacks, or would take
 * another way. The functions named here are the swapped ones. */
#include <pexprk/swap_arkode.h>
#include <pexprk/swap_cvode.h>

#include "swap/swap.h"

#if PEXP_SUNDIALS_VERSION >= 70500
#include <arkode/arkode_erkstep.h>

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

static int ignore(void* mem, const char* value) {
  (void)mem, (void)value;
  return 0;
}

static int read_options(pexp_step* m, const pexp_option* options, const char* id, const char* file,
                        int argc, char** argv) {
  m->extension.options = options;
  return PEXPStepSetOptions(m, id, file, argc, argv);
}

int pexp_swap_arkode_options(pexp_step* m, const char* id, const char* file, int argc,
                             char** argv) {
  static const pexp_option options[] = {
      {"order", .integer = ARKodeSetOrder},          {"table_name", .text = ERKStepSetTableName},
      {"table_names", .texts = ARKStepSetTableName}, {"explicit", .action = ARKStepSetExplicit},
      {"implicit", .action = ARKStepSetImplicit},    {"imex", .action = ARKStepSetImEx},
      {"jac_eval_frequency", .text = ignore},        {0}};
  return read_options(m, options, id, file, argc, argv);
}

#ifdef PEXP_HAVE_CVODE
#include <cvode/cvode.h>

int pexp_swap_cvode_options(pexp_step* m, const char* id, const char* file, int argc, char** argv) {
  static const pexp_option options[] = {
      {"monitor_frequency", .count = CVodeSetMonitorFrequency},
      {"proj_frequency", .count = CVodeSetProjFrequency},
      {"proj_err_est", .integer = CVodeSetProjErrEst},
      {"proj_fail_eta", .real = CVodeSetProjFailEta},
      {"max_num_proj_fails", .integer = CVodeSetMaxNumProjFails},
      {"eps_proj", .real = CVodeSetEpsProj},
      {"eta_max", .real = CVodeSetEtaMax},
      {"eta_max_first_step", .real = CVodeSetEtaMaxFirstStep},
      {"eta_min_err_fail", .real = CVodeSetEtaMinErrFail},
      {"eta_max_err_fail", .real = CVodeSetEtaMaxErrFail},
      {"eta_conv_fail", .real = CVodeSetEtaConvFail},
      {"eta_fixed_step_bounds", .pair = CVodeSetEtaFixedStepBounds},
      {"num_fails_eta_max_err_fail", .integer = CVodeSetNumFailsEtaMaxErrFail},
      {"jac_eval_frequency", .text = ignore},
      {0}};
  return read_options(m, options, id && *id ? id : "cvode", file, argc, argv);
}
#endif
#endif
