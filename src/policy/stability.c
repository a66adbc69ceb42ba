#include "policy/stability.h"

#include <math.h>

/* Fitted to the stable and unstable splits of the partitions' test. */
static const struct {
  long interval;        /* attempts between samples */
  int samples_to_warn;  /* under step control; a fixed step may not have many samples left */
  double stretch;       /* step control holds the step at the edge, so a longer one is judged */
  double amplification; /* from which a mode that should decay counts as growing */
  int most_listed;      /* partitions in the warning */
} policy = {8, 2, 2, 1.05, 8};

bool pexp_monitor_is_due(const pexp_monitor* monitor, int partitions, long attempts) {
  return partitions <= PEXP_MOST_MONITORED && attempts % policy.interval == 0 &&
         monitor->unstable_samples < policy.samples_to_warn;
}

static void describe(const pexp_split_sample* sample, const double* z, pexp_message* warning) {
  pexp_message_set(warning,
                   "at t = %g the additive split is unstable %s, with h lambda =", sample->t,
                   sample->adaptive ? "and limits the step" : "at this fixed step");
  for (int p = 0; p < sample->count && p < policy.most_listed; p++)
    pexp_message_set(warning, "%s %.2g", warning->text, z[p]);
  pexp_message_set(warning,
                   "%s in the partitions. Merge those that are stiff in the same modes, and make "
                   "no stiff one explicit",
                   warning->text);
}

bool pexp_monitor_update(pexp_monitor* monitor, PEXPTable table, const pexp_split_sample* sample,
                         pexp_message* warning, const pexp_trace* trace) {
  double z[PEXP_MOST_MONITORED] = {0}, sum = 0, amplification = 0;
  for (int p = 0; p < sample->count; p++)
    sum += z[p] = sample->rate[p] * ((sample->adaptive ? policy.stretch : 1) * sample->h);
  PEXPTableStability(table, sample->count, z, NULL, sample->is_explicit, &amplification, NULL);
  const bool unstable = sum < -1 && fabs(amplification) > policy.amplification;
  PEXP_TRACE(trace, "stability",
             "the split is %s, because a mode with h lambda = %.3g has R = %.3g",
             unstable ? "unstable" : "stable", sum, amplification);
  if (!unstable) return false;
  monitor->unstable_samples += sample->adaptive ? 1 : policy.samples_to_warn;
  if (monitor->unstable_samples < policy.samples_to_warn) return false;
  describe(sample, z, warning);
  return true;
}
