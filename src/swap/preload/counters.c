#include "swap/preload/counters.h"

#include "step/magic.h"
#include "swap/preload/lookup.h"

#include <pexprk/pexpstep_outputs.h>
#include <stdio.h>

#define OWN(name) ((__typeof__(&(name)))pexp_own_function(#name))
#define OF_KIND(c, name)                                                                           \
  ((c)->kind[0] == 'C' ? "CVode" name : (c)->kind[0] == 'A' ? "ARKStep" name : "ERKStep" name)

static long stock_count(const pexp_counters_of* c, const char* name) {
  int (*const get)(void*, long*) = (int (*)(void*, long*))pexp_stock_function(name, c->caller);
  long count = 0;
  return get && !get(c->mem, &count) ? count : 0;
}

static long stock_rhs_calls(const pexp_counters_of* c) {
  if (c->kind[0] != 'A') return stock_count(c, OF_KIND(c, "GetNumRhsEvals"));
  int (*const get)(void*, long*, long*) =
      (int (*)(void*, long*, long*))pexp_stock_function("ARKStepGetNumRhsEvals", c->caller);
  long fe = 0, fi = 0;
  return get && !get(c->mem, &fe, &fi) ? fe + fi : 0;
}

static long growth(long* last, long now) {
  const long before = now < *last ? 0 : *last;
  *last = now;
  return now - before;
}

/* The modules clear their counters only at the first step after a ReInit. */
static void read_stock(pexp_counters_of* c, pexp_account* account) {
  const long steps = stock_count(c, OF_KIND(c, "GetNumSteps"));
  const char* const quotients =
      c->has_diagonal ? "CVDiagGetNumRhsEvals" : OF_KIND(c, "GetNumLinRhsEvals");
  const char* const band =
      c->kind[0] == 'C' ? "CVBandPrecGetNumRhsEvals" : "ARKBandPrecGetNumRhsEvals";
  if (!steps) return;
  account->steps += growth(&c->last.steps, steps);
  account->rhs_calls += growth(&c->last.rhs, stock_rhs_calls(c));
  if (c->has_solver || c->has_diagonal)
    account->rhs_calls += growth(&c->last.quotients, stock_count(c, quotients));
  if (c->has_band) account->rhs_calls += growth(&c->last.band, stock_count(c, band));
}

static void read_choice(void* mem, pexp_account* account) {
  const char *method = "", *solver = "";
  PEXPStructureInfo found = {.form = ""};
  OWN(PEXPStepGetMethodName)(mem, &method);
  OWN(PEXPStepGetPartitionSolverName)(mem, 0, &solver);
  OWN(PEXPStepGetStructure)(mem, 0, &found);
  snprintf(account->choice, sizeof account->choice, "method %s, operator \"%s\", phi solver %s",
           method, found.form, solver);
}

static void read_swapped(pexp_counters_of* c, pexp_account* account) {
  long steps = 0, explicit_steps = 0;
  PEXPPartitionStats work = {0};
  OWN(PEXPStepGetNumSteps)(c->mem, &steps);
  if (!steps) return;
  OWN(PEXPStepGetNumExplicitSteps)(c->mem, &explicit_steps);
  OWN(PEXPStepGetPartitionStats)(c->mem, -1, &work);
  if (steps != c->last.steps) read_choice(c->mem, account);
  account->steps += growth(&c->last.steps, steps);
  account->explicit_steps += growth(&c->last.explicit_steps, explicit_steps);
  account->rhs_calls += growth(&c->last.rhs, work.fe_evals + work.fi_evals + work.dq_evals);
}

void pexp_read_counters(pexp_counters_of* integrator, pexp_account* account) {
  (pexp_is_step(integrator->mem) ? read_swapped : read_stock)(integrator, account);
}

static bool ends_with(const char* name, const char* end) {
  return strlen(name) >= strlen(end) && strcmp(name + strlen(name) - strlen(end), end) == 0;
}

static bool restarts(const char* name) {
  return ends_with(name, "odeReInit") || ends_with(name, "StepReInit");
}

bool pexp_resets_counters(const char* name) {
  return restarts(name) || ends_with(name, "SetLinearSolver") || ends_with(name, "PrecInit") ||
         ends_with(name, "CVDiag");
}

void pexp_note_reset(pexp_counters_of* integrator, const char* name) {
  if (restarts(name)) {
    integrator->last.steps = integrator->last.explicit_steps = 0;
    integrator->last.rhs = integrator->last.quotients = 0;
    return;
  }
  integrator->has_band = ends_with(name, "BandPrecInit");
  integrator->last.band = 0;
  if (ends_with(name, "PrecInit")) return;
  integrator->has_diagonal = ends_with(name, "CVDiag");
  integrator->has_solver = !integrator->has_diagonal;
  integrator->last.quotients = 0;
}

static pexp_function getter(const pexp_counters_of* c, const char* name) {
  return pexp_is_step(c->mem) ? pexp_own_function(name) : pexp_stock_function(name, c->caller);
}

bool pexp_read_weights(const pexp_counters_of* integrator, N_Vector weights) {
  const pexp_function get = getter(integrator, OF_KIND(integrator, "GetErrWeights"));
  return get && !((int (*)(void*, N_Vector))get)(integrator->mem, weights);
}

double pexp_read_last_step(const pexp_counters_of* integrator) {
  const pexp_function get = getter(integrator, OF_KIND(integrator, "GetLastStep"));
  double h = 0;
  return get && !((int (*)(void*, double*))get)(integrator->mem, &h) ? h : 0;
}
