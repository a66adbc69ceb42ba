/* PrintAllStats with each package's own keys, in its order, since scripts read them. Ours follow.
 */
#include "step/printer.h"
#include "swap/swap.h"

typedef int (*count_getter)(void* mem, long* count);

static long count_of(pexp_step* m, count_getter get) {
  long count = 0;
  get(m, &count);
  return count;
}

enum {
  OLD_CSV = PEXP_SUNDIALS_VERSION < 70300,
  COUNTS_CONSTRAINTS = PEXP_SUNDIALS_VERSION >= 70600
};

static void print_ratio(pexp_printer* out, const char* name, long count, long per) {
  if (per > 0) pexp_print_real(out, name, (double)count / (double)per);
}

static void print_time(pexp_printer* out, const pexp_step* m) {
  const bool short_key = out->csv && OLD_CSV;
  pexp_print_real(out, short_key ? "Time" : "Current time", m->clock.t);
  pexp_print_count(out, "Steps", m->shown.steps);
}

static void print_failures(pexp_printer* out, pexp_step* m) {
  pexp_print_count(out, "Error test fails", count_of(m, PEXPStepGetNumErrTestFails));
  pexp_print_count(out, "NLS step fails", count_of(m, PEXPStepGetNumStepSolveFails));
}

static void print_step_sizes(pexp_printer* out, pexp_step* m) {
  double next_h = 0;
  PEXPStepGetCurrentStep(m, &next_h);
  pexp_print_real(out, "Initial step size", m->shown.first_h);
  pexp_print_real(out, "Last step size", m->shown.last_h);
  pexp_print_real(out, "Current step size", next_h);
}

static void print_solvers(pexp_printer* out, pexp_step* m, const PEXPPartitionStats* work) {
  const long attempts = m->count.attempts, iterations = pexp_swap_linear_iterations(m);
  pexp_print_count(out, "NLS iters", attempts);
  pexp_print_count(out, "NLS fails", m->count.solve_fails);
  print_ratio(out, "NLS iters per step", attempts, m->shown.steps);
  pexp_print_count(out, "LS setups", pexp_swap_linear_setups(m));
  if (!m->problem.partition->given.linear_solver) return;
  pexp_print_count(out, "Jac fn evals", work->jac_evals);
  pexp_print_count(out, "LS RHS fn evals", work->dq_evals);
  pexp_print_count(out, "Prec setup evals", work->prec_evals);
  pexp_print_count(out, "Prec solves", work->prec_solves);
  pexp_print_count(out, "LS iters", iterations);
  pexp_print_count(out, "LS fails", work->phi.linear_fails);
  pexp_print_count(out, "Jac-times setups", work->jtimes_setups);
  pexp_print_count(out, "Jac-times evals", work->jtimes_evals);
  print_ratio(out, "LS iters per NLS iter", iterations, attempts);
  print_ratio(out, "Jac evals per NLS iter", work->jac_evals, attempts);
  print_ratio(out, "Prec evals per NLS iter", work->prec_evals, attempts);
}

static void print_mass(pexp_printer* out, const pexp_mass_matrix* mass) {
  if (!mass->given.solver) return;
  pexp_print_count(out, "Mass setups", mass->count.setups);
  pexp_print_count(out, "Mass solves", mass->count.solves);
  pexp_print_count(out, "Mass Prec setup evals", mass->count.prec_evals);
  pexp_print_count(out, "Mass Prec solves", mass->count.prec_solves);
  pexp_print_count(out, "Mass LS iters", mass->system.iterations);
  pexp_print_count(out, "Mass LS fails", mass->system.failures);
  pexp_print_count(out, "Mass-times setups", mass->count.times_setups);
  pexp_print_count(out, "Mass-times evals", mass->count.products);
}

static void print_arkode(pexp_printer* out, pexp_step* m, const PEXPPartitionStats* work) {
  pexp_print_count(out, "Step attempts", m->shown.attempts);
  pexp_print_count(out, "Stability limited steps", m->count.stability_steps);
  pexp_print_count(out, "Accuracy limited steps", m->count.accuracy_steps);
  print_failures(out, m);
  pexp_print_count(out, "Inequality constraint fails", m->count.constraint_fails);
  print_step_sizes(out, m);
  if (m->roots.count) pexp_print_count(out, "Root fn evals", m->roots.evals);
  if (pexp_swap_of(m)->package == PEXP_ERKSTEP) {
    pexp_print_count(out, "RHS fn evals", work->fi_evals);
    return;
  }
  pexp_print_count(out, "Explicit RHS fn evals", work->fe_evals);
  pexp_print_count(out, "Implicit RHS fn evals", work->fi_evals);
  print_solvers(out, m, work);
  print_mass(out, &m->problem.mass);
}

static void print_cvode(pexp_printer* out, pexp_step* m, const PEXPPartitionStats* work) {
  const pexp_projection* const projection = &pexp_swap_of(m)->projection;
  print_failures(out, m);
  if (COUNTS_CONSTRAINTS) {
    pexp_print_count(out, "Constraint fails", m->count.constraint_fails);
    pexp_print_count(out, "Constraint corrections", m->count.clips);
  }
  print_step_sizes(out, m);
  pexp_print_count(out, "Last method order", pexp_swap_order(m));
  pexp_print_count(out, "Current method order", pexp_swap_order(m));
  pexp_print_count(out, "Stab. lim. order reductions", 0);
  pexp_print_count(out, "RHS fn evals", work->fi_evals);
  print_solvers(out, m, work);
  pexp_print_count(out, "Root fn evals", m->roots.evals);
  if (!projection->project) return;
  pexp_print_count(out, "Projection fn evals", projection->evals);
  pexp_print_count(out, "Projection fails", projection->fails);
}

int pexp_swap_print_stats(pexp_step* m, const char* function, FILE* file, SUNOutputFormat format) {
  pexp_printer out;
  PEXPPartitionStats work;
  if (!m->env.swapped) return PEXPStepPrintAllStats(m, file, format);
  PEXP_TRY(pexp_report(m, function, pexp_open_printer(m, file, format, &out)));
  pexp_count_work(m);
  PEXPStepGetPartitionStats(m, -1, &work);
  print_time(&out, m);
  (pexp_swap_of(m)->package == PEXP_CVODE ? print_cvode : print_arkode)(&out, m, &work);
  pexp_print_count(&out, "Quotient RHS fn evals", work.dq_evals);
  pexp_print_count(&out, "Phi products", work.phi.solves);
  pexp_print_count(&out, "Operator products", work.phi.products);
  pexp_print_count(&out, "LS solves", work.phi.linear_solves);
  pexp_print_choices(&out, m);
  if (out.csv && OLD_CSV) fputc('\n', file);
  return 0;
}
