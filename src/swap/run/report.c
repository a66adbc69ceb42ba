#include "swap/run/report.h"

#include <stdio.h>

static void print_title(int index, const pexp_account* a) {
  if (index == PEXP_LISTED)
    printf("\nThe other %ld integrators, together\n", a->integrators);
  else if (a->unknowns)
    printf("\nIntegrator %d: %s, %ld unknowns\n", index + 1, a->kind, a->unknowns);
  else
    printf("\nIntegrator %d: %s\n", index + 1, a->kind);
}

static void print_difference(const pexp_account* stock, const pexp_account* swapped) {
  if (!swapped->compared) {
    puts("  largest difference: unknown, since the runs share no output time");
    return;
  }
  printf("  largest difference: %s%.3g tolerance units, at t = %g; %ld of %ld outputs compared%s\n",
         swapped->from_norms ? "at least " : "", swapped->difference, swapped->difference_time,
         swapped->compared, stock->outputs, swapped->from_norms ? ", by their norms alone" : "");
}

static void print_account(int index, const pexp_account* stock, const pexp_account* swapped) {
  print_title(index, stock->integrators ? stock : swapped);
  printf("  %-18s %12s %12s\n", "", "stock", "swapped");
  if (stock->evolves && !swapped->evolves && swapped->steps)
    printf("  %-18s %12.4f %12s (another integrator drives it)\n", "time inside (s)",
           stock->seconds, "not seen");
  else
    printf("  %-18s %12.4f %12.4f\n", "time inside (s)", stock->seconds, swapped->seconds);
  printf("  %-18s %12ld %12ld\n", "steps", stock->steps, swapped->steps);
  printf("  %-18s %12ld %12ld\n", "calls of f", stock->rhs_calls, swapped->rhs_calls);
  if (stock->failures || swapped->failures)
    printf("  %-18s %12ld %12ld\n", "failures", stock->failures, swapped->failures);
  if (*swapped->choice) printf("  pexprk chose, at the end: %s\n", swapped->choice);
  if (swapped->explicit_steps)
    printf("  explicit steps among pexprk's: %ld\n", swapped->explicit_steps);
  print_difference(stock, swapped);
}

void pexp_print_comparison(const pexp_run* stock, const pexp_run* swapped) {
  printf("\n== pexprk-run: the comparison\n");
  for (int i = 0; i <= PEXP_LISTED; i++)
    if (stock->ledger.account[i].integrators || swapped->ledger.account[i].integrators)
      print_account(i, &stock->ledger.account[i], &swapped->ledger.account[i]);
  printf("\nThe whole program took %.3f s stock and %.3f s swapped, and exited with %d and %d.\n",
         stock->outcome.seconds, swapped->outcome.seconds, stock->outcome.status,
         swapped->outcome.status);
  if (stock->ledger.thinned)
    puts("There was no room for every output, so later ones were compared ever more rarely.");
  if (stock->ledger.several_threads)
    puts("Several threads made integrators, so the differences may pair unlike problems: use one "
         "thread to be sure.");
}
