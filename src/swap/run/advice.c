/* The advice of a comparison. It recommends the swap only on good evidence. */
#include "swap/run/report.h"
#include "swap/run/tally.h"

#include <math.h>
#include <stdio.h>

/* Two runs of one program on a busy machine differ by up to this factor. */
static const double CLEAR_GAIN = 1.2;
/* Below this, page faults and the first calls of a library outweigh the method. */
static const double LEAST_SECONDS = 0.01;
/* A tolerance bounds the error of one step. On SUNDIALS' own examples, the worst entry of stock's
 * solution is typically off by tens of units. */
static const double MOST_UNITS = 100;

static const char* failure(bool stock_failed, bool swapped_failed) {
  if (stock_failed && swapped_failed)
    return "mend the program first, since it failed in both runs.";
  if (swapped_failed) return "stay with SUNDIALS, since the program failed only when swapped.";
  return "check the swapped results by other means, since the program failed with SUNDIALS and ran "
         "when swapped.";
}

static bool is_timed(const pexp_run* stock, const pexp_run* swapped) {
  for (int i = 0; i <= PEXP_LISTED; i++)
    if (stock->ledger.account[i].evolves && !swapped->ledger.account[i].evolves) return false;
  return true;
}

static void advise_on_speed(double stock, double swapped, const char* where,
                            const pexp_account* ours) {
  const double gain = stock / swapped;
  if (fmax(stock, swapped) < LEAST_SECONDS)
    printf("stay with SUNDIALS, or compare a longer run, since this one is too short to time.\n");
  else if (gain < 1 / CLEAR_GAIN)
    printf("stay with SUNDIALS, which is %.1f times as fast %s.\n", 1 / gain, where);
  else if (gain < CLEAR_GAIN)
    printf("stay with SUNDIALS, since the two are about level %s.\n", where);
  else if (!ours->compared)
    printf("check the results yourself before you swap, since pexprk is %.1f times as fast %s but "
           "no output could be compared.\n",
           gain, where);
  else if (ours->difference > MOST_UNITS)
    printf("tighten the tolerances and compare again before you swap, since pexprk is %.1f times "
           "as fast %s but at least one run is far from the solution.\n",
           gain, where);
  else
    printf("swap, since pexprk is %.1f times as fast %s and the outputs agree.\n", gain, where);
}

void pexp_print_advice(const pexp_run* stock, const pexp_run* swapped, bool any_swapped) {
  const pexp_account theirs = pexp_total(&stock->ledger), ours = pexp_total(&swapped->ledger);
  const bool stock_failed = stock->outcome.status || theirs.failures > ours.failures;
  const bool swapped_failed = swapped->outcome.status || ours.failures > theirs.failures;
  printf("Advice: ");
  if (!any_swapped)
    puts("stay with SUNDIALS, since nothing could be swapped.");
  else if (stock_failed || swapped_failed)
    puts(failure(stock_failed, swapped_failed));
  else if (is_timed(stock, swapped))
    advise_on_speed(theirs.seconds, ours.seconds, "inside the integrators", &ours);
  else
    advise_on_speed(stock->outcome.seconds, swapped->outcome.seconds, "over the whole program",
                    &ours);
}
