/* Statistics and parameters as text. */
#include "step/object.h"

enum { TEXT_SIZE = 64 };

typedef struct {
  FILE* file;
  bool csv, started;
} printer;

static void print_text(printer* out, const char* name, const char* value) {
  if (out->csv)
    fprintf(out->file, "%s%s,%s", out->started ? "," : "", name, value);
  else
    fprintf(out->file, "%-29s= %s\n", name, value);
  out->started = true;
}

static void print_real(printer* out, const char* name, double value) {
  char text[TEXT_SIZE];
  snprintf(text, sizeof text, "%.16g", value);
  print_text(out, name, text);
}

static void print_count(printer* out, const char* prefix, const char* name, long value) {
  char label[2 * TEXT_SIZE];
  snprintf(label, sizeof label, "%s%s", prefix, name);
  print_real(out, label, (double)value);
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

static void print_steps(printer* out, const pexp_step* m) {
  print_real(out, out->csv ? "Time" : "Current time", m->clock.t);
  print_count(out, "", "Steps", m->count.steps);
  print_count(out, "", "Step attempts", m->count.attempts);
  print_count(out, "", "Stability limited steps", m->count.stability_steps);
  print_count(out, "", "Accuracy limited steps", m->count.accuracy_steps);
  print_count(out, "", "Error test fails", m->count.error_fails);
  print_count(out, "", "Step solve fails", m->count.solve_fails);
  print_count(out, "", "Inequality constraint fails", m->count.constraint_fails);
  print_real(out, "Initial step size", m->count.first_h);
  print_real(out, "Last step size", m->clock.last_h);
  print_real(out, "Current step size", m->clock.direction * m->clock.next_h);
  if (m->count.explicit_steps) print_count(out, "", "Explicit steps", m->count.explicit_steps);
  if (m->roots.count) print_count(out, "", "Root fn evals", m->roots.evals);
  if (m->problem.mass.given.solver)
    print_count(out, "", "Mass setups", m->problem.mass.count.setups);
  if (m->problem.mass.given.solver)
    print_count(out, "", "Mass solves", m->problem.mass.count.solves);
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

int PEXPStepPrintAllStats(void* mem, FILE* file, SUNOutputFormat format) {
  PEXP_ENTER(mem);
  if (!file || (format != SUN_OUTPUTFORMAT_TABLE && format != SUN_OUTPUTFORMAT_CSV))
    return pexp_refuse(m, "the file is NULL, or the format is unknown");
  printer out = {file, format == SUN_OUTPUTFORMAT_CSV, false};
  PEXPPartitionStats total;
  const char* method = NULL;
  PEXPStepGetPartitionStats(m, -1, &total);
  PEXPStepGetMethodName(m, &method);
  print_steps(&out, m);
  print_work(&out, "", &total);
  print_text(&out, "PEXPStep method", method);
  for (int p = 0; p < m->problem.given_count; p++) print_partition(&out, m, p);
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
  print_count(&out, "", "Partitions", m->problem.given_count);
  if (!m->tolerances.weight_fn) print_real(&out, "Relative tolerance", m->tolerances.reltol);
  if (!m->tolerances.weight_fn && !m->tolerances.abstol_vector)
    print_real(&out, "Absolute tolerance", m->tolerances.abstol);
  if (c->fixed > 0) print_real(&out, "Fixed step size", c->fixed);
  print_real(&out, "Minimum step size", c->smallest);
  print_real(&out, "Maximum step size", c->largest);
  print_count(&out, "", "Maximum steps", c->max_steps);
  print_real(&out, "Safety factor", g->safety);
  print_real(&out, "Error bias", g->bias);
  print_real(&out, "Maximum step growth", g->growth);
  return ARK_SUCCESS;
}

void PEXPStepPrintMem(void* mem, FILE* file) {
  if (!PEXPStepWriteParameters(mem, file ? file : stdout))
    PEXPStepPrintAllStats(mem, file ? file : stdout, SUN_OUTPUTFORMAT_TABLE);
}
