#include "problem/forms.h"

#include "problem/products.h"
#include "problem/quotient_setup.h"
#include "problem/transport.h"

/* --- Patterns that the program gives --- */

bool pexp_names_structure(const pexp_partition* part) {
  return part->given.band.named || pexp_names_pattern(part);
}

static bool take_band(pexp_named_band band, int32_t n, pexp_csr* A) {
  int32_t e = 0;
  if (band.lower + band.upper >= PEXP_LONGEST_ROW ||
      !pexp_csr_reserve(A, (size_t)n, (size_t)n * (size_t)(band.lower + band.upper + 1)))
    return false;
  for (int32_t i = 0; i < n; i++) {
    A->start[i] = e;
    for (int32_t j = i > band.lower ? i - (int32_t)band.lower : 0; j < n && j <= i + band.upper;
         j++)
      A->column[e++] = j;
  }
  A->start[n] = e;
  return true;
}

/* With its diagonal. */
static bool take_pattern(const pexp_partition* part, pexp_csr* A) {
  pexp_csr given = {0}, scratch = {0};
  pexp_message unused;
  const bool taken = pexp_has_sparse_matrix(part) &&
                     !pexp_matrix_import(part->given.matrix, &given, &scratch, &unused) &&
                     pexp_csr_shift(NULL, 0, &given, A);
  pexp_csr_free(&given);
  pexp_csr_free(&scratch);
  return taken;
}

/* Where no search explains f, what the program has named is still as good as it was for Newton's
 * method. All of it varies. */
static bool take_named(const pexp_partition* part, size_t n, pexp_csr* A) {
  if (!(pexp_names_pattern(part)
            ? take_pattern(part, A)
            : part->given.band.named && take_band(part->given.band, (int32_t)n, A)))
    return false;
  for (size_t e = 0; e < pexp_csr_entries(A); e++) A->value[e] = NAN;
  return true;
}

/* --- The search --- */

static int search_anew(pexp_partition* part, pexp_prober* p, pexp_search* search, pexp_csr* A) {
  pexp_found* const F = part->found;
  search->has_guess = F->known ? pexp_csr_copy(&F->constants, A) : take_pattern(part, A);
  const int outcome = pexp_search_entries(p, search, A);
  const bool approximate =
      outcome > 0 && outcome < PEXP_SEARCH_TOO_DEAR && !F->known && take_named(part, p->n, A);
  if (outcome && !approximate) return outcome;
  if (F->known && !pexp_keep_entries(A, &F->constants, F->failed)) return PEXP_SEARCH_NO_MEMORY;
  const pexp_csr earlier = F->constants;
  F->constants = *A;
  *A = earlier;
  F->approximate = approximate;
  F->known = false;
  return pexp_found_analyse(F, p);
}

/* A call that fails on one rank gives NaN, which all see. At a probe it means no more than that. */
static int search_across_ranks(pexp_partition* part, pexp_prober* p) {
  pexp_found* const F = part->found;
  const int outcome = pexp_sample_cells(p, &F->layout, &F->sampled);
  part->fault.flag = 0;
  F->known = F->across_ranks = !outcome;
  return outcome;
}

/* The quotients are those of fi itself, whatever the form. */
static int search_at(pexp_partition* part, const pexp_point* point, const N_Vector* tmp,
                     pexp_search* search, int* outcome) {
  pexp_prober prober;
  pexp_csr A = {0};
  PEXP_TRY(pexp_place_quotients(part, point, tmp[0]));
  *outcome = PEXP_SEARCH_NO_MEMORY;
  const bool spread = part->env->distributed;
  const bool opened = pexp_prober_open(&prober, &part->quotient, &part->room.copies, tmp) &&
                      pexp_vec_provide(tmp[0], &part->found->work, 1);
  if (!pexp_agree(part->env, !opened))
    *outcome = spread ? search_across_ranks(part, &prober) : search_anew(part, &prober, search, &A);
  part->found->calls += prober.calls;
  pexp_prober_close(&prober);
  pexp_csr_free(&A);
  return pexp_solver_flag(part, *outcome < 0 ? pexp_note_quotient(part, *outcome) : 0);
}

int pexp_search_structure(pexp_partition* part, const pexp_point* point, pexp_search* search,
                          int* outcome) {
  N_Vector whole[PEXP_SETUP_VECTORS], tmp[PEXP_SETUP_VECTORS];
  if (pexp_agree(part->env, !pexp_partition_provide_for_quotients(part)))
    return pexp_no_memory(part->env);
  PEXP_TRY(pexp_take_setup_vectors(part, whole, tmp));
  const int flag = search_at(part, point, tmp, search, outcome);
  pexp_give(part->env, PEXP_SETUP_VECTORS, whole);
  return flag;
}

/* --- The review --- */

static int review_at(pexp_partition* part, const pexp_point* point, const N_Vector* tmp,
                     bool* holds) {
  pexp_quotient* const q = &part->quotient;
  PEXP_TRY(pexp_place_quotients(part, point, tmp[0]));
  q->first_order = true;
  PEXP_TRY(pexp_refresh_found(part, point->signs, tmp));
  const int returned = pexp_found_check(part->found, q, &part->room.copies, tmp, holds);
  return pexp_solver_flag(part, returned < 0 ? pexp_note_quotient(part, returned) : 0);
}

int pexp_review_structure(pexp_partition* part, const pexp_point* point, bool* holds) {
  N_Vector whole[PEXP_SETUP_VECTORS], tmp[PEXP_SETUP_VECTORS];
  *holds = true;
  part->cells.doubted |= part->found->across_ranks;
  if (part->found->across_ranks) return 0;
  PEXP_TRY(pexp_take_setup_vectors(part, whole, tmp));
  const int flag = review_at(part, point, tmp, holds);
  pexp_give(part->env, PEXP_SETUP_VECTORS, whole);
  return flag < 0 ? flag : 0;
}

/* --- Forms --- */

static int attach_transport(pexp_partition* cells, pexp_partition* transport) {
  PEXP_TRY(pexp_partition_attach(transport));
  if (transport->source != PEXP_FOUND_PRODUCT) return 0;
  SUNExpSolSetATimes(transport->solver, cells, pexp_transport_product);
  pexp_vec_zero(transport->fi_end);
  return 0;
}

int pexp_problem_reform(pexp_problem* problem, int p, pexp_form form) {
  pexp_problem_count_work(problem);
  pexp_problem_set_split(problem, false);
  if (!pexp_found_adopt(&problem->found[p], form)) return pexp_no_memory(problem->env);
  pexp_problem_set_split(problem, form == PEXP_SPLIT);
  if (form == PEXP_SPLIT) PEXP_TRY(attach_transport(problem->partition, problem->partition + 1));
  return pexp_partition_attach(&problem->partition[p]);
}
