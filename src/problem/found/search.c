#include "problem/found/search.h"

#include "message.h"

#include <math.h>

/* What goes with the calls, as calls of a cheap f. The analysis includes the first set-up of the
 * operator. Measured on eleven grids and meshes, from the length of run at which a search breaks
 * even. */
static const struct {
  double on_grid, on_mesh; /* for each entry of a column; on a mesh f itself is dearer */
  int rounds;              /* of sweeps over the diagonals */
} effort = {75, 50, 4};

/* The samples may show rates that the state hides, as those of species that start at 0. */
static int afford(pexp_search* search, const pexp_offsets* o, double each_entry, double sweeps) {
  const double calls =
      each_entry * (double)o->entries_seen / (o->samples ? o->samples : 1) + sweeps;
  search->least_budget = calls;
  return calls <= fmax(search->budget, search->budget_by_rate * sqrt(o->fastest))
             ? 0
             : PEXP_SEARCH_TOO_DEAR;
}

static int along_diagonals(pexp_prober* p, pexp_search* search, pexp_offsets* offsets,
                           pexp_csr* A) {
  PEXP_TRY(pexp_sample_offsets(p, offsets));
  for (int round = 0; round < effort.rounds; round++) {
    pexp_suspects suspects = {0};
    if (!round) PEXP_TRY(afford(search, offsets, effort.on_grid, 2 * pexp_sweep_calls(offsets)));
    PEXP_TRY(pexp_sweep_diagonals(p, offsets, A, &suspects));
    if (!suspects.count) PEXP_TRY(pexp_measure_entries(p, false, A, &suspects));
    if (!suspects.count) return 0;
    PEXP_TRY(pexp_follow_suspects(p, &suspects, offsets));
  }
  return PEXP_SEARCH_IRREGULAR;
}

static int check(pexp_prober* p, bool keeps_zeros, pexp_csr* A) {
  pexp_suspects suspects = {0};
  PEXP_TRY(pexp_measure_entries(p, keeps_zeros, A, &suspects));
  return suspects.count ? PEXP_SEARCH_IRREGULAR : 0;
}

int pexp_search_entries(pexp_prober* p, pexp_search* search, pexp_csr* A) {
  pexp_offsets offsets = {0};
  bool repeats = false;
  PEXP_TRY(pexp_prober_start(p, &repeats));
  if (!repeats) return PEXP_SEARCH_NOISY;
  int outcome = search->has_guess ? check(p, true, A) : PEXP_SEARCH_IRREGULAR;
  if (outcome == PEXP_SEARCH_IRREGULAR) outcome = along_diagonals(p, search, &offsets, A);
  if (outcome != PEXP_SEARCH_IRREGULAR) return outcome;
  PEXP_TRY(afford(search, &offsets, effort.on_mesh, pexp_residue_calls(p->n)));
  PEXP_TRY(pexp_sweep_residues(p, A));
  return check(p, false, A);
}

const char* pexp_search_reason(int outcome) {
  static const char* const reasons[] = {
      [PEXP_SEARCH_GOES_ON] = "it was found",
      [PEXP_SEARCH_REFUSED] = "f does not take the points near the state",
      [PEXP_SEARCH_NONLOCAL] = "f is not local",
      [PEXP_SEARCH_NOISY] = "f does not give the same value twice",
      [PEXP_SEARCH_IRREGULAR] = "no short rows explain f",
      [PEXP_SEARCH_NO_CELLS] = "no cells hold what varies, and only cells are sought across ranks",
      [PEXP_SEARCH_TOO_DEAR] = "the run is too short to repay the search",
      [PEXP_SEARCH_NO_MEMORY] = "memory is short"};
  return reasons[outcome];
}

/* Returns whether the row has changed. */
static bool demote_changes(const pexp_csr* both, const pexp_csr* earlier, int32_t i) {
  const double same = 1e-6;
  bool changed = both->start[i + 1] - both->start[i] > earlier->start[i + 1] - earlier->start[i];
  for (int32_t e = both->start[i]; e < both->start[i + 1]; e++) {
    const double before = pexp_csr_at(earlier, i, both->column[e]);
    if (fabs(both->value[e] - before) <= same * fabs(both->value[e])) continue;
    changed |= !pexp_varies(before);
    both->value[e] = NAN;
  }
  return changed;
}

/* A row may switch between the state and the points of the search, which lie further off. */
bool pexp_keep_entries(pexp_csr* A, const pexp_csr* earlier, const bool* failed) {
  pexp_csr both = {0};
  if (!pexp_csr_shift(A, 0, earlier, &both)) return false; /* which keeps a NaN of either */
  for (int32_t i = 0; i < both.n; i++)
    if (!demote_changes(&both, earlier, i) && failed[i])
      for (int32_t e = both.start[i]; e < both.start[i + 1]; e++) both.value[e] = NAN;
  pexp_csr_free(A);
  *A = both;
  return true;
}
