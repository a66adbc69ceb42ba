/* The swapped forms of the functions of ARKODE and CVODE. */
#include "swap/define.h"

#include "swap/list.h"

#include <string.h>

/* The keys of ARKodeSetOptions and CVodeSetOptions that PEXPStepSetOptions lacks, or would take
 * another way. They name swapped functions. */
#if PEXP_SUNDIALS_VERSION >= 70500
static int ignore(void* mem, const char* value) {
  (void)mem, (void)value;
  return 0;
}

static int set_interpolant_type(void* mem, const char* value) {
  static const char* const names[] = {"ARK_INTERP_NONE", "ARK_INTERP_HERMITE",
                                      "ARK_INTERP_LAGRANGE"};
  int type = ARK_INTERP_NONE;
  while (type <= ARK_INTERP_LAGRANGE && strcmp(value, names[type - ARK_INTERP_NONE]) != 0) type++;
  return pexprk_ARKodeSetInterpolantType(mem, type);
}

static int read_options(pexp_step* m, const pexp_option* options, const char* id, const char* file,
                        int argc, char** argv) {
  m->extension.options = options;
  return PEXPStepSetOptions(m, id, file, argc, argv);
}

int pexp_swap_read_arkode_options(pexp_step* m, const char* id, const char* file, int argc,
                                  char** argv) {
  static const pexp_option options[] = {
      {"order", .integer = pexprk_ARKodeSetOrder},
      {"table_name", .text = pexprk_ERKStepSetTableName},
      {"table_names", .texts = pexprk_ARKStepSetTableName},
      {"explicit", .action = pexprk_ARKStepSetExplicit},
      {"implicit", .action = pexprk_ARKStepSetImplicit},
      {"imex", .action = pexprk_ARKStepSetImEx},
      {"fixed_step", .real = pexprk_ARKodeSetFixedStep},
      {"init_step", .real = pexprk_ARKodeSetInitStep},
      {"max_num_steps", .count = pexprk_ARKodeSetMaxNumSteps},
      {"max_hnil_warns", .integer = pexprk_ARKodeSetMaxHnilWarns},
      {"linear", .integer = pexprk_ARKodeSetLinear},
      {"nonlinear", .action = pexprk_ARKodeSetNonlinear},
      {"lsetup_frequency", .integer = pexprk_ARKodeSetLSetupFrequency},
      {"deduce_implicit_rhs", .integer = pexprk_ARKodeSetDeduceImplicitRhs},
      {"interpolant_type", .text = set_interpolant_type},
      {"interpolant_degree", .integer = pexprk_ARKodeSetInterpolantDegree},
      {"use_compensated_sums", .integer = pexprk_ARKodeSetUseCompensatedSums},
      {"jac_eval_frequency", .text = ignore},
      {0}};
  return read_options(m, options, id, file, argc, argv);
}

#ifdef PEXP_HAVE_CVODE
int pexp_swap_read_cvode_options(pexp_step* m, const char* id, const char* file, int argc,
                                 char** argv) {
  static const pexp_option options[] = {
      {"init_step", .real = pexprk_CVodeSetInitStep},
      {"max_num_steps", .count = pexprk_CVodeSetMaxNumSteps},
      {"max_hnil_warns", .integer = pexprk_CVodeSetMaxHnilWarns},
      {"max_order", .integer = pexprk_CVodeSetMaxOrd},
      {"max_num_constraint_fails", .integer = PEXPStepSetMaxNumConstrFails},
      {"monitor_frequency", .count = pexprk_CVodeSetMonitorFrequency},
      {"proj_frequency", .count = pexprk_CVodeSetProjFrequency},
      {"proj_err_est", .integer = pexprk_CVodeSetProjErrEst},
      {"proj_fail_eta", .real = pexprk_CVodeSetProjFailEta},
      {"max_num_proj_fails", .integer = pexprk_CVodeSetMaxNumProjFails},
      {"eps_proj", .real = pexprk_CVodeSetEpsProj},
      {"eta_max", .real = pexprk_CVodeSetEtaMax},
      {"eta_max_first_step", .real = pexprk_CVodeSetEtaMaxFirstStep},
      {"eta_min_err_fail", .real = pexprk_CVodeSetEtaMinErrFail},
      {"eta_max_err_fail", .real = pexprk_CVodeSetEtaMaxErrFail},
      {"eta_conv_fail", .real = pexprk_CVodeSetEtaConvFail},
      {"eta_fixed_step_bounds", .pair = pexprk_CVodeSetEtaFixedStepBounds},
      {"num_fails_eta_max_err_fail", .integer = pexprk_CVodeSetNumFailsEtaMaxErrFail},
      {"jac_eval_frequency", .text = ignore},
      {0}};
  return read_options(m, options, id && *id ? id : "cvode", file, argc, argv);
}
#endif
#endif
