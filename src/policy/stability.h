/* Notices an additive split that is unstable. Each partition's rate along one direction stands for
 * its eigenvalue there, and the method's stability function tells whether that mode grows. */
#ifndef PEXP_POLICY_STABILITY_H
#define PEXP_POLICY_STABILITY_H

#include "message.h"
#include "trace.h"

#include <pexprk/pexptable.h>

enum { PEXP_MOST_MONITORED = 64 }; /* partitions */

typedef struct {
  int unstable_samples;
} pexp_monitor;

typedef struct {
  int count;
  double rate[PEXP_MOST_MONITORED];
  sunbooleantype is_explicit[PEXP_MOST_MONITORED];
  double t, h;
  bool adaptive;
} pexp_split_sample;

bool pexp_monitor_is_due(const pexp_monitor* monitor, int partitions, long attempts);

/* Takes in a sample. True, once, when the user should get `warning`. */
bool pexp_monitor_update(pexp_monitor* monitor, PEXPTable table, const pexp_split_sample* sample,
                         pexp_message* warning, const pexp_trace* trace);

#endif
