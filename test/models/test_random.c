/* Random hard models through the swap, beside stock SUNDIALS. Where stock succeeds we must, and err
 * by no more than ten times the tolerance or ten times stock's error. A forcing that we promise to
 * see is held to the tolerance alone.
 *
 * test_models_random [first seed, count [stride]] runs other seeds, and with one seed tells of it.
 * A stride of 10 keeps to one family. */
#include "check.h"
#include "trial.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
  const char* name;
  long runs, judged, wrong;
  double log_steps, log_calls; /* ours over stock's, summed */
} tally;

static result stock, ours, reference;

static void judge(long seed, tally* count, bool verbose) {
  static const char* const places[] = {"alone", "on a line", "in each cell"};
  static const char* const solvers[] = {"dense", "band", "GMRES"};
  trial t = draw_trial((uint64_t)seed);
  count->name = t.cell.name;
  count->runs++;
  run_trial(&t, STOCK, &stock);
  if (!stock.flag) run_trial(&t, REFERENCE, &reference);
  if (stock.flag || reference.flag) return;
  run_trial(&t, SWAPPED, &ours);
  const double theirs = error_of(&t, &stock, &reference);
  const double error = ours.flag ? INFINITY : error_of(&t, &ours, &reference);
  char text[400];
  snprintf(
      text, sizeof text,
      "seed %ld, %s %d %s, n %d, %s, %s%s, tol %.0e, %d outputs: flag %d, error %.3g, %ld steps, "
      "%ld calls; stock %.3g, %ld, %ld",
      seed, t.cell.name, t.cell.variant, places[t.embedding], t.size,
      t.arkstep ? "ARKStep" : "CVODE", solvers[t.solver], t.jacobian ? " with J" : "", t.tol,
      t.outputs, ours.flag, error, ours.steps, ours.calls, theirs, stock.steps, stock.calls);
  if (verbose) puts(text);
  count->wrong += !CHECK_MSG(error <= 10 * (t.cell.promised ? 1 : fmax(1, theirs)), "%s", text);
  count->judged++;
  count->log_steps += log((double)(ours.steps + 1) / (double)(stock.steps + 1));
  count->log_calls += log((double)ours.calls / (double)stock.calls);
}

int main(int argc, char** argv) {
  const long first = argc > 2 ? strtol(argv[1], NULL, 10) : 0;
  const long seeds = argc > 2 ? strtol(argv[2], NULL, 10) : 300;
  const long stride = argc > 3 ? strtol(argv[3], NULL, 10) : 1;
  tally count[FAMILIES] = {{0}};
  long judged = 0;
  for (long i = 0, seed = first; i < seeds; i++, seed += stride)
    judge(seed, &count[seed % FAMILIES], seeds == 1);
  for (const tally* c = count; c < count + FAMILIES; judged += c++->judged)
    if (c->judged)
      printf("%-12s %5ld runs, %5ld where stock succeeds, %4ld wrong; %.2f times its steps, %.2f "
             "times "
             "its calls\n",
             c->name, c->runs, c->judged, c->wrong, exp(c->log_steps / (double)c->judged),
             exp(c->log_calls / (double)c->judged));
  CHECK(seeds < 100 || stride > 1 || judged > seeds / 2);
  return check_summary();
}
