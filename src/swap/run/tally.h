/* The ledgers of all processes of one run, as one. */
#ifndef PEXP_TALLY_H
#define PEXP_TALLY_H

#include "swap/preload/ledger.h"

/* The ranks of a parallel program work side by side, and other processes one after another. */
pexp_ledger pexp_tally(const char* folder, const char* pass);

/* All of a ledger's accounts, as one. */
pexp_account pexp_total(const pexp_ledger* ledger);

#endif
