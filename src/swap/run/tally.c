#include "swap/run/tally.h"

#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <unistd.h>

static long combine(long a, long b, bool side_by_side) {
  return !side_by_side ? a + b : a > b ? a : b;
}

static void merge(pexp_account* sum, const pexp_account* part, bool side_by_side) {
  if (!part->integrators) return;
  if (!*sum->kind) memcpy(sum->kind, part->kind, sizeof sum->kind);
  if (!*sum->choice) memcpy(sum->choice, part->choice, sizeof sum->choice);
  if (part->compared && (!sum->compared || part->difference > sum->difference)) {
    sum->difference = part->difference;
    sum->difference_time = part->difference_time;
  }
  sum->from_norms |= part->from_norms;
  sum->seconds = side_by_side ? fmax(sum->seconds, part->seconds) : sum->seconds + part->seconds;
  sum->unknowns = combine(sum->unknowns, part->unknowns, true);
  sum->integrators = combine(sum->integrators, part->integrators, side_by_side);
  sum->evolves = combine(sum->evolves, part->evolves, side_by_side);
  sum->failures = combine(sum->failures, part->failures, side_by_side);
  sum->steps = combine(sum->steps, part->steps, side_by_side);
  sum->explicit_steps = combine(sum->explicit_steps, part->explicit_steps, side_by_side);
  sum->rhs_calls = combine(sum->rhs_calls, part->rhs_calls, side_by_side);
  sum->outputs = combine(sum->outputs, part->outputs, side_by_side);
  sum->compared = combine(sum->compared, part->compared, side_by_side);
}

static void add_ledger(pexp_ledger* sum, const pexp_ledger* part, bool side_by_side) {
  for (long i = 0; i <= PEXP_LISTED; i++) {
    const long place = side_by_side ? i : sum->integrators + i;
    merge(&sum->account[place < PEXP_LISTED ? place : PEXP_LISTED], &part->account[i],
          side_by_side);
  }
  sum->integrators = combine(sum->integrators, part->integrators, side_by_side);
  sum->several_threads |= part->several_threads;
  sum->thinned |= part->thinned;
}

static void add_rank(pexp_ledger* sum, const char* path) {
  pexp_ledger rank;
  const int file = open(path, O_RDONLY);
  if (file < 0) return;
  if (read(file, &rank, sizeof rank) == sizeof rank) add_ledger(sum, &rank, true);
  close(file);
}

/* glob would read a pattern into the folder's own name. */
static void escape(const char* folder, char* escaped) {
  for (; *folder; folder++) {
    if (strchr("*?[\\", *folder)) *escaped++ = '\\';
    *escaped++ = *folder;
  }
  *escaped = '\0';
}

pexp_ledger pexp_tally(const char* folder, const char* pass) {
  char escaped[2 * PATH_MAX], pattern[3 * PATH_MAX];
  pexp_ledger sum = {0};
  escape(folder, escaped);
  for (int process = 0;; process++) {
    pexp_ledger ranks = {0};
    glob_t files;
    snprintf(pattern, sizeof pattern, PEXP_LEDGER_NAME, escaped, pass, "*", process);
    if (glob(pattern, 0, NULL, &files)) return sum;
    for (size_t i = 0; i < files.gl_pathc; i++) add_rank(&ranks, files.gl_pathv[i]);
    globfree(&files);
    add_ledger(&sum, &ranks, false);
  }
}

pexp_account pexp_total(const pexp_ledger* ledger) {
  pexp_account sum = {0};
  for (int i = 0; i <= PEXP_LISTED; i++) merge(&sum, &ledger->account[i], false);
  return sum;
}
