/* Options from a command line, under the keys that ARKODE uses. */
#include "step/object.h"

#include <limits.h>
#include <math.h>
#include <string.h>

static int set_accumulation(void* mem, const char* value) {
  static const char* const names[] = {"ARK_ACCUMERROR_NONE", "ARK_ACCUMERROR_MAX",
                                      "ARK_ACCUMERROR_SUM", "ARK_ACCUMERROR_AVG"};
  unsigned type = ARK_ACCUMERROR_NONE;
  while (type <= ARK_ACCUMERROR_AVG && strcmp(value, names[type]) != 0) type++;
  return PEXPStepSetAccumulatedErrorType(mem, (ARKAccumError)type);
}

static int write_parameters(void* mem) { return PEXPStepWriteParameters(mem, stdout); }

static const pexp_option options[] = {
    {"nonlinear", .action = PEXPStepSetNonlinear},
    {"clear_stop_time", .action = PEXPStepClearStopTime},
    {"no_inactive_root_warn", .action = PEXPStepSetNoInactiveRootWarn},
    {"reset_accumulated_error", .action = PEXPStepResetAccumulatedError},
    {"write_parameters", .action = write_parameters},
    {"method_name", .text = PEXPStepSetMethodName},
    {"accumulated_error_type", .text = set_accumulation},
    {"order", .integer = PEXPStepSetOrder},
    {"explicit_steps", .integer = PEXPStepSetExplicitSteps},
    {"linear", .integer = PEXPStepSetLinear},
    {"autonomous", .integer = PEXPStepSetAutonomous},
    {"max_num_constr_fails", .integer = PEXPStepSetMaxNumConstrFails},
    {"adaptivity_adjustment", .integer = PEXPStepSetAdaptivityAdjustment},
    {"small_num_efails", .integer = PEXPStepSetSmallNumEFails},
    {"max_err_test_fails", .integer = PEXPStepSetMaxErrTestFails},
    {"max_conv_fails", .integer = PEXPStepSetMaxConvFails},
    {"max_num_steps", .count = PEXPStepSetMaxNumSteps},
    {"jac_eval_frequency", .count = PEXPStepSetJacEvalFrequency},
    {"init_step", .real = PEXPStepSetInitStep},
    {"min_step", .real = PEXPStepSetMinStep},
    {"max_step", .real = PEXPStepSetMaxStep},
    {"stop_time", .real = PEXPStepSetStopTime},
    {"fixed_step", .real = PEXPStepSetFixedStep},
    {"step_direction", .real = PEXPStepSetStepDirection},
    {"cfl_fraction", .real = PEXPStepSetCFLFraction},
    {"safety_factor", .real = PEXPStepSetSafetyFactor},
    {"error_bias", .real = PEXPStepSetErrorBias},
    {"max_growth", .real = PEXPStepSetMaxGrowth},
    {"min_reduction", .real = PEXPStepSetMinReduction},
    {"max_first_growth", .real = PEXPStepSetMaxFirstGrowth},
    {"max_efail_growth", .real = PEXPStepSetMaxEFailGrowth},
    {"max_cfail_growth", .real = PEXPStepSetMaxCFailGrowth},
    {"mass_eps_lin", .real = PEXPStepSetMassEpsLin},
    {"phi_tolerance", .real = PEXPStepSetPhiTolerance},
    {"scalar_tolerances", .pair = PEXPStepSStolerances},
    {"fixed_step_bounds", .pair = PEXPStepSetFixedStepBounds},
};

static const pexp_option* find_option(const pexp_step* m, const char* key) {
  for (const pexp_option* o = m->extension.options; o && o->key; o++)
    if (!strcmp(key, o->key)) return o;
  for (size_t i = 0; i < sizeof options / sizeof *options; i++)
    if (!strcmp(key, options[i].key)) return &options[i];
  return NULL;
}

static int values_of(const pexp_option* o) { return o->action ? 0 : o->pair || o->texts ? 2 : 1; }

/* SUNDIALS reads as far as it can. */
static bool read_number(const pexp_step* m, const pexp_option* o, const char* text, double* x) {
  char* end = NULL;
  *x = strtod(text, &end);
  if (end == text || (*end && !m->env.swapped)) return false;
  const double most = o->integer ? INT_MAX : (double)(LONG_MAX >> 1);
  return o->real || o->pair || (*x == floor(*x) && fabs(*x) <= most);
}

/* Reports its own failures, as the setters do. */
static int apply(pexp_step* m, const pexp_option* o, int available, char* const* values) {
  double x[2] = {0, 0};
  for (int i = 0; i < values_of(o); i++) {
    if (i < available && values[i] && (o->text || o->texts || read_number(m, o, values[i], &x[i])))
      continue;
    pexp_message_set(&m->env.message, "a value of option %s is missing, or is not of its type",
                     o->key);
    return pexp_report(m, "PEXPStepSetOptions", ARK_ILL_INPUT);
  }
  if (o->action) return o->action(m);
  if (o->text) return o->text(m, values[0]);
  if (o->texts) return o->texts(m, values[0], values[1]);
  if (o->integer) return o->integer(m, (int)x[0]);
  if (o->count) return o->count(m, (long)x[0]);
  return o->real ? o->real(m, x[0]) : o->pair(m, x[0], x[1]);
}

int PEXPStepSetOptions(void* mem, const char* id, const char* file_name, int argc, char* argv[]) {
  PEXP_ENTER(mem);
  if (file_name && *file_name) return pexp_refuse(m, "options cannot be read from a file");
  if (!id || !*id) id = "arkode";
  const size_t length = strlen(id);
  for (int i = 1; argv && i < argc; i++) {
    if (!argv[i] || strncmp(argv[i], id, length) != 0 || argv[i][length] != '.') continue;
    const pexp_option* const o = find_option(m, argv[i] + length + 1);
    if (o) {
      PEXP_TRY(apply(m, o, argc - i - 1, argv + i + 1));
      i += values_of(o);
    } else {
      pexp_message_set(&m->env.message, "option %.80s is unknown, or has no meaning here", argv[i]);
      pexp_report(m, __func__, ARK_WARNING);
    }
  }
  return ARK_SUCCESS;
}
