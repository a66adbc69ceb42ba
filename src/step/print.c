/* Statistics and parameters as text. */
#include "step/printer.h"

/* The names are as wide as in the tables of the SUNDIALS in use. */
enum { TEXT_SIZE = 64, NAME_WIDTH = PEXP_SUNDIALS_VERSION < 70300 ? 29 : 30 };

typedef pexp_printer printer;

static void print_text(printer* out, const char* name, const char* value) {
  if (out->csv)
    fprintf(out->file, "%s%s,%s", out->started ? "," : "", name, value);
  else
    fprintf(out->file, "%-*s= %s\n", NAME_WIDTH, name, value);
  out->started = true;
}

void pexp_print_real(printer* out, const char* name, double value) {
  char text[TEXT_SIZE];
  snprintf(text, sizeof text, "%.16g", value);
  print_text(out, name, text);
}

void pexp_print_count(printer* out, const char* name, long value) {
  pexp_print_real(out, name, (double)value);
}

static void print_count(printer* out, const char* prefix, const char* name, long value) {
  char label[2 * TEXT_SIZE];
  snprintf(label, sizeof label, "%s%s", prefix, name);
  pexp_print_real(out, label, (double)value);
}

static void print_work(printer* out, const char* prefix, const PEXPPartitionStats* s) {
  print_count(out, prefix, "Explicit RHS fn evals", s->fe_evals);
  print_count(out, prefix, "Implicit RHS fn evals", s->fi_evals);
  print_count(out, prefix, "LS RHS fn evals", s->dq_evals);
  print_count(out, prefix, "Jac fn evals", s->jac_evals);
  print_count(out, prefix, "Jac-times setups", s->jtimes_setups);
  print_count(out, prefix, "Jac-times evals", s->jtimes_evals);
  print_count(out, prefix, "Phi products", s->phi.solves);
  print_count(out, prefix, "Operator products", s->phi.products);
  print_count(out, prefix, "LS setups", s->phi.linear_setups);
  print_count(out, prefix, "LS solves", s->phi.linear_solves);
  print_count(out, prefix, "LS iters", s->phi.linear_iters);
  print_count(out, prefix, "Prec setup evals", s->prec_evals);
  print_count(out, prefix, "Prec solves", s->prec_solves);
}

static void print_steps(printer* out, pexp_step* m) {
  long error_fails = 0, solve_fails = 0;
  double next_h = 0;
  PEXPStepGetNumErrTestFails(m, &error_fails);
  PEXPStepGetNumStepSolveFails(m, &solve_fails);
  PEXPStepGetCurrentStep(m, &next_h);
  pexp_print_real(out, out->csv ? "Time" : "Current time", m->clock.t);
  pexp_print_count(out, "Steps", m->shown.steps);
  pexp_print_count(out, "Step attempts", m->shown.attempts);
  pexp_print_count(out, "Stability limited steps", m->count.stability_steps);
  pexp_print_count(out, "Accuracy limited steps", m->count.accuracy_steps);
  pexp_print_count(out, "Error test fails", error_fails);
  pexp_print_count(out, "Step solve fails", solve_fails);
  pexp_print_count(out, "Inequality constraint fails", m->count.constraint_fails);
  pexp_print_real(out, "Initial step size", m->shown.first_h);
  pexp_print_real(out, "Last step size", m->shown.last_h);
  pexp_print_real(out, "Current step size", next_h);
  if (m->roots.count) pexp_print_count(out, "Root fn evals", m->roots.evals);
  if (m->problem.mass.given.solver)
    pexp_print_count(out, "Mass setups", m->problem.mass.count.setups);
  if (m->problem.mass.given.solver)
    pexp_print_count(out, "Mass solves", m->problem.mass.count.solves);
}

static void print_structure(printer* out, pexp_step* m, int p, const char* prefix) {
  char label[2 * TEXT_SIZE];
  PEXPStructureInfo found;
  PEXPStepGetStructure(m, p, &found);
  if (!found.search_evals) return;
  snprintf(label, sizeof label, "%sOperator form", prefix);
  print_text(out, label, found.form);
  print_count(out, prefix, "Structure search evals", found.search_evals);
  print_count(out, prefix, "Jac entries found", found.entries);
  print_count(out, prefix, "Jac entries that vary", found.varying);
  print_count(out, prefix, "Jac colours", found.colours);
  print_count(out, prefix, "Cell size", found.cell_size);
}

static void print_partition(printer* out, pexp_step* m, int p) {
  char prefix[TEXT_SIZE] = "", label[2 * TEXT_SIZE];
  const char* solver = NULL;
  if (m->problem.given_count > 1) snprintf(prefix, sizeof prefix, "P%d ", p);
  snprintf(label, sizeof label, "%sPhi solver", prefix);
  PEXPStepGetPartitionSolverName(m, p, &solver);
  print_text(out, label, solver);
  print_structure(out, m, p, prefix);
  if (m->problem.given_count > 1) print_work(out, prefix, &m->problem.partition[p].stats);
}

void pexp_print_choices(printer* out, pexp_step* m) {
  const char* method = NULL;
  PEXPStepGetMethodName(m, &method);
  if (m->count.explicit_steps) pexp_print_count(out, "Explicit steps", m->count.explicit_steps);
  if (pexp_has_grid(m)) pexp_print_count(out, "Inner steps", m->count.steps);
  print_text(out, "PEXPStep method", method);
  for (int p = 0; p < m->problem.given_count; p++) print_partition(out, m, p);
}

int pexp_open_printer(pexp_step* m, FILE* file, SUNOutputFormat format, printer* out) {
  *out = (printer){file, format == SUN_OUTPUTFORMAT_CSV, false};
  if (file && (out->csv || format == SUN_OUTPUTFORMAT_TABLE)) return 0;
  return pexp_fail(&m->env.message, ARK_ILL_INPUT, "the file is NULL, or the format is unknown");
}

int PEXPStepPrintAllStats(void* mem, FILE* file, SUNOutputFormat format) {
  PEXP_ENTER(mem);
  printer out;
  PEXPPartitionStats total;
  PEXP_TRY(pexp_report(m, __func__, pexp_open_printer(m, file, format, &out)));
  PEXPStepGetPartitionStats(m, -1, &total);
  print_steps(&out, m);
  print_work(&out, "", &total);
  pexp_print_choices(&out, m);
  if (out.csv) fputc('\n', file);
  return ARK_SUCCESS;
}

int PEXPStepWriteParameters(void* mem, FILE* file) {
  PEXP_ENTER(mem);
  if (!file) return pexp_refuse(m, "the file is NULL");
  printer out = {file, false, false};
  const pexp_limits* const c = &m->controller.limits;
  const pexp_gains* const g = &m->controller.gains;
  const char* method = NULL;
  PEXPStepGetMethodName(m, &method);
  print_text(&out, "PEXPStep method", method);
  pexp_print_count(&out, "Partitions", m->problem.given_count);
  if (!m->tolerances.weight_fn) pexp_print_real(&out, "Relative tolerance", m->tolerances.reltol);
  if (!m->tolerances.weight_fn && !m->tolerances.abstol_vector)
    pexp_print_real(&out, "Absolute tolerance", m->tolerances.abstol);
  if (c->fixed > 0) pexp_print_real(&out, "Fixed step size", c->fixed);
  pexp_print_real(&out, "Minimum step size", c->smallest);
  pexp_print_real(&out, "Maximum step size", c->largest);
  pexp_print_count(&out, "Maximum steps", c->max_steps);
  pexp_print_real(&out, "Safety factor", g->safety);
  pexp_print_real(&out, "Error bias", g->bias);
  pexp_print_real(&out, "Maximum step growth", g->growth);
  return ARK_SUCCESS;
}

void PEXPStepPrintMem(void* mem, FILE* file) {
  if (!PEXPStepWriteParameters(mem, file ? file : stdout))
    PEXPStepPrintAllStats(mem, file ? file : stdout, SUN_OUTPUTFORMAT_TABLE);
}
