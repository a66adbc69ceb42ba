#include "swap/preload/watch.h"

#include "swap/preload/book.h"
#include "swap/preload/clock.h"
#include "swap/preload/outputs.h"

#include <search.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

struct pexp_watch {
  pexp_counters_of integrator;
  pexp_account* account;
  pexp_trail trail;
  bool inside;
  double entered;
};

static int by_address(const void* first, const void* second) {
  const uintptr_t a = (uintptr_t)((const pexp_watch*)first)->integrator.mem;
  const uintptr_t b = (uintptr_t)((const pexp_watch*)second)->integrator.mem;
  return (a > b) - (a < b);
}

static pexp_watch* find(void* mem) {
  if (!mem || pexp_pass() == PEXP_NO_COMPARISON) return NULL;
  const pexp_watch key = {.integrator.mem = mem};
  pexp_watch* const* const node = tfind(&key, &pexp_lock_book()->watches, by_address);
  pexp_watch* const watch = node ? *node : NULL;
  pexp_unlock_book();
  return watch;
}

static void open_account(pexp_book* book, pexp_watch* watch) {
  pexp_ledger* const ledger = book->ledger;
  const long number = ledger->integrators++;
  ledger->several_threads |= !pthread_equal(pthread_self(), book->first_thread);
  watch->trail.number = number;
  watch->account = &ledger->account[number < PEXP_LISTED ? number : PEXP_LISTED];
  watch->account->integrators++;
  snprintf(watch->account->kind, sizeof watch->account->kind, "%s", watch->integrator.kind);
}

static void forget(pexp_watch* watch) {
  tdelete(watch, &pexp_lock_book()->watches, by_address);
  pexp_unlock_book();
  free(watch);
}

void pexp_start_watch(const char* kind, void* mem, const void* caller) {
  if (!mem || pexp_pass() == PEXP_NO_COMPARISON) return;
  pexp_watch* const stale = find(mem); /* freed by a function that we do not see */
  if (stale) forget(stale);
  pexp_watch* const watch = malloc(sizeof *watch);
  if (!watch) return;
  *watch = (pexp_watch){.integrator = {.mem = mem, .kind = kind, .caller = caller}};
  pexp_book* const book = pexp_lock_book();
  const bool kept = pexp_open_book(book) && tsearch(watch, &book->watches, by_address);
  if (kept) open_account(book, watch);
  pexp_unlock_book();
  if (!kept) free(watch);
}

/* SUNDIALS' getters may call our names, so the book is not locked while they run. */
static void book_counters(pexp_watch* watch) {
  pexp_account news = {0};
  pexp_read_counters(&watch->integrator, &news);
  pexp_lock_book();
  watch->account->steps += news.steps;
  watch->account->explicit_steps += news.explicit_steps;
  watch->account->rhs_calls += news.rhs_calls;
  if (*news.choice) memcpy(watch->account->choice, news.choice, sizeof news.choice);
  pexp_unlock_book();
}

void pexp_end_watch(void* mem) {
  pexp_watch* const watch = find(mem);
  if (!watch) return;
  watch->inside = true;
  book_counters(watch);
  forget(watch);
}

pexp_watch* pexp_enter_watch(const char* name, void* mem) {
  pexp_watch* const watch = find(mem);
  if (!watch || watch->inside) return NULL;
  watch->inside = true;
  if (pexp_resets_counters(name)) book_counters(watch);
  watch->entered = pexp_seconds();
  return watch;
}

#define ARGUMENT(type, index) (*(type const*)arguments[index])

/* The times of roots and of single steps differ between the runs. */
static void book_evolve(pexp_watch* watch, const void* const* arguments, int flag) {
  N_Vector y = ARGUMENT(N_Vector, 2);
  book_counters(watch);
  pexp_lock_book();
  watch->account->evolves++;
  watch->account->failures += flag < 0 && flag != ARK_TOO_MUCH_WORK;
  if (flag >= 0 && y->ops->nvgetlength) watch->account->unknowns = (long)y->ops->nvgetlength(y);
  pexp_unlock_book();
  if (flag == ARK_TSTOP_RETURN || (flag == ARK_SUCCESS && ARGUMENT(int, 4) == ARK_NORMAL))
    pexp_book_output(&watch->trail, &watch->integrator, watch->account,
                     (pexp_output){*ARGUMENT(double*, 3), y, true});
}

void pexp_leave_watch(pexp_watch* watch, const char* name, const void* const* arguments, int flag) {
  const double seconds = pexp_seconds() - watch->entered;
  pexp_lock_book();
  watch->account->seconds += seconds;
  pexp_unlock_book();
  if (strstr(name, "Evolve") || strcmp(name, "CVode") == 0) book_evolve(watch, arguments, flag);
  if (!flag && strstr(name, "GetDky") && ARGUMENT(int, 2) == 0)
    pexp_book_output(&watch->trail, &watch->integrator, watch->account,
                     (pexp_output){ARGUMENT(double, 1), ARGUMENT(N_Vector, 3), false});
  if (!flag && pexp_resets_counters(name)) pexp_note_reset(&watch->integrator, name);
  if (!flag && (strstr(name, "ReInit") || strstr(name, "Reset") || strstr(name, "Resize")))
    pexp_turn_trail(&watch->trail);
  watch->inside = false;
}
