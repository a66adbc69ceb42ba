/* What a comparison prints. */
#ifndef PEXP_REPORT_H
#define PEXP_REPORT_H

#include "swap/preload/ledger.h"
#include "swap/run/child.h"

typedef struct {
  pexp_outcome outcome;
  pexp_ledger ledger;
} pexp_run;

void pexp_print_comparison(const pexp_run* stock, const pexp_run* swapped);

/* One sentence. */
void pexp_print_advice(const pexp_run* stock, const pexp_run* swapped, bool any_swapped);

#endif
