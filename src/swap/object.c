/* A swapped object's life: its creation under the environment's choices, and what follows a step.
 */
#include "problem/habits.h"
#include "swap/swap.h"

#include <ctype.h>
#include <string.h>

static int after_step(pexp_step* m) {
  pexp_swap* const swap = pexp_swap_of(m);
  swap->projection.fails_in_step = 0;
  /* As in CVODE, what the monitor returns is not looked at. */
  if (swap->monitor && swap->monitor_interval && m->count.steps % swap->monitor_interval == 0) {
    PEXP_TRY(pexp_problem_leave_values(&m->problem, m->clock.t, m->y));
    swap->monitor(m, m->env.user_data);
    pexp_invalidate(m, PEXP_USER_RAN);
  }
  return 0;
}

static void release(pexp_step* m) { free(m->extension.data); }

int pexp_swap_attach(pexp_step* m, const char* function) {
  if (m->extension.data) return 0;
  pexp_swap* const swap = malloc(sizeof *swap);
  if (!swap) return pexp_report(m, function, pexp_no_memory(&m->env));
  *swap = (pexp_swap){.interpolant_degree = -1, .projection = pexp_projection_defaults};
  m->extension.data = swap;
  m->extension.release = release;
  m->extension.after_step = after_step;
#if PEXP_SUNDIALS_VERSION >= 70700
  m->hooks.before_flag = ARK_PRESTEPFN_FAIL;
  m->hooks.after_flag = ARK_POSTSTEPFN_FAIL;
  m->env.calls.announce_flag = ARK_PRERHSFN_FAIL;
#endif
  return 0;
}

/* --- The environment --- */

static const char* setting(const char* variable) {
  const char* const value = getenv(variable);
  return value && *value ? value : NULL;
}

static bool same_word(const char* a, const char* b) {
  for (; *a && tolower((unsigned char)*a) == tolower((unsigned char)*b); a++) b++;
  return !*a && !*b;
}

static SUNExpSolver new_krylov(N_Vector y, SUNContext ctx) { return SUNExpSol_Krylov(y, 0, ctx); }

static SUNExpSolver new_rational(N_Vector y, SUNContext ctx) {
  return SUNExpSol_Rational(y, NULL, ctx);
}

static const struct {
  const char* name;
  SUNExpSolver (*create)(N_Vector y, SUNContext ctx);
} solvers[] = {{"Auto", NULL},
               {"Krylov", new_krylov},
               {"Chebyshev", SUNExpSol_Chebyshev},
               {"Rational", new_rational},
               {"Dense", SUNExpSol_Dense},
               {"Diagonal", SUNExpSol_Diagonal},
               {"Cells", SUNExpSol_Cells},
               {NULL, NULL}};

static const char* solver_name(int index) { return solvers[index].name; }

/* Sets *index to the place of the variable's value among the names, if it has a value. */
static int look_up(pexp_step* m, const char* variable, const char* (*name)(int), int* index) {
  const char* const value = setting(variable);
  if (!value) return 0;
  for (*index = 0; name(*index); ++*index)
    if (same_word(value, name(*index))) return 0;
  pexp_message_set(&m->env.message, "%s is \"%.40s\", and must be one of", variable, value);
  for (int i = 0; name(i); i++)
    pexp_message_set(&m->env.message, "%s %s", m->env.message.text, name(i));
  return ARK_ILL_INPUT;
}

static int limit_step(pexp_step* m) {
  const char* const text = setting("PEXPRK_MAX_STEP");
  if (!text) return 0;
  char* end = NULL;
  const double largest = strtod(text, &end);
  if (*end || !(largest > 0))
    return pexp_fail(&m->env.message, ARK_ILL_INPUT,
                     "PEXPRK_MAX_STEP is \"%.40s\", and must be a positive number", text);
  return PEXPStepSetMaxStep(m, largest);
}

static int obey_environment(pexp_step* m, const char* function) {
  int method = -1, solver = 0;
  PEXP_TRY(pexp_report(m, function, look_up(m, "PEXPRK_METHOD", PEXPTableName, &method)));
  PEXP_TRY(pexp_report(m, function, look_up(m, "PEXPRK_SOLVER", solver_name, &solver)));
  PEXP_TRY(pexp_report(m, function, limit_step(m)));
  pexp_swap_of(m)->method = method < 0 ? NULL : PEXPTableName(method);
  m->problem.partition->given.new_solver = solvers[solver].create;
  const char* const verbose = setting("PEXPRK_VERBOSE");
  if (verbose && strcmp(verbose, "0") != 0)
    fprintf(stderr, "[pexprk] %s made a PEXPStep integrator: method %s, solver %s\n", function,
            method < 0 ? "default" : PEXPTableName(method), solver_name(solver));
  return pexp_swap_set_order(m, 0);
}

void* pexp_swap_create(const char* function, ARKRhsFn fe, ARKRhsFn fi, double t0, N_Vector y0,
                       SUNContext ctx) {
  N_Vector wary = pexp_vec_wary_copy(y0);
  void* mem = PEXPStepCreate(fe, fi, t0, wary ? wary : y0, ctx);
  pexp_vec_release(&wary, 1);
  pexp_step* const m = mem;
  if (!m) return NULL;
  const int since_too_close = 70600, since_early_hook = 70700;
  const bool older_rule = PEXP_SUNDIALS_VERSION < 60601;
  m->extension.tout_outranks_stop = older_rule;
  m->extension.stop_has_fuzz = !older_rule;
  m->extension.start_is_too_close = PEXP_SUNDIALS_VERSION >= since_too_close;
  m->hooks.processes_attempts = PEXP_SUNDIALS_VERSION >= since_early_hook;
  m->env.swapped = true;
  pexp_swap_set_max_steps(m, 0);
  if (pexp_swap_attach(m, function) || obey_environment(m, function)) PEXPStepFree(&mem);
  return mem;
}
