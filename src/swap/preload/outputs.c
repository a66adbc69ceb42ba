#include "swap/preload/outputs.h"

#include "swap/preload/book.h"
#include "swap/preload/entries.h"

#include <float.h>
#include <math.h>
#include <stddef.h>
#include <unistd.h>

/* Every output is kept until the file has this size. Each further share of bytes then doubles the
 * distance between those kept, so that the file grows as the logarithm of the run. */
static const off_t ALL_KEPT_BYTES = 128L << 20, DOUBLING_BYTES = 8L << 20;

enum { PIECE = 512 };

/* For each array of the vector there follow its entries, and then their weights. */
typedef struct {
  off_t next; /* 0 for none, which is why no sample lies there */
  long leg;
  double t, direction;
  size_t entries;
} sample;

typedef struct {
  int file;
  off_t at;
  bool failed;
  double difference;
} cursor;

static void put(cursor* c, const void* bytes, size_t size) {
  c->failed |= pwrite(c->file, bytes, size, c->at) != (ssize_t)size;
  c->at += (off_t)size;
}

static bool get(int file, off_t at, void* bytes, size_t size) {
  return pread(file, bytes, size, at) == (ssize_t)size;
}

static cursor link_of(const pexp_book* book, const pexp_trail* trail) {
  if (trail->link) return (cursor){.file = book->samples, .at = trail->link};
  return (cursor){.file = book->heads, .at = trail->number * (off_t)sizeof(off_t)};
}

/* --- The stock run --- */

static void write_array(void* data, const double* y, const double* weights, size_t n) {
  put(data, y, n * sizeof *y);
  put(data, weights, n * sizeof *weights);
}

static bool is_kept(const pexp_book* book, long outputs) {
  const off_t most = 62,
              doublings = (book->size - ALL_KEPT_BYTES + DOUBLING_BYTES) / DOUBLING_BYTES;
  return doublings <= 0 || outputs % (1L << (doublings < most ? doublings : most)) == 0;
}

static void keep(pexp_book* book, pexp_trail* trail, sample head, const pexp_entries* entries) {
  const off_t start = book->size ? book->size : (off_t)sizeof head;
  cursor out = {
      .file = book->samples, .at = start, .failed = !is_kept(book, trail->number + trail->outputs)};
  cursor link = link_of(book, trail);
  if (!out.failed) put(&out, &head, sizeof head);
  if (!out.failed) pexp_visit_entries(entries, write_array, &out);
  if (!out.failed) put(&link, &start, sizeof start);
  book->ledger->thinned |= out.failed || link.failed;
  if (out.failed || link.failed) return;
  book->size = out.at;
  trail->link = start + (off_t)offsetof(sample, next);
}

/* --- The swapped run --- */

/* Explicit fixed steps leave ARKODE's weights at the smallest number; its default tolerances then
 * stand in. NaN in one run alone is an infinite difference. */
static double units(double stock, double swapped, double weight) {
  const double rtol = 1e-4, atol = 1e-9;
  if (stock == swapped || (isnan(stock) && isnan(swapped))) return 0;
  const double gap =
      fabs(swapped - stock) * (weight > DBL_MIN ? weight : 1 / (rtol * fabs(stock) + atol));
  return isnan(gap) ? INFINITY : gap;
}

static void compare_array(void* data, const double* y, const double* unused, size_t n) {
  (void)unused;
  cursor* const c = data;
  double stock[PIECE], weights[PIECE];
  for (size_t done = 0; done < n && !c->failed; done += PIECE) {
    const size_t count = n - done < PIECE ? n - done : PIECE;
    c->failed = !get(c->file, c->at + (off_t)(done * sizeof *y), stock, count * sizeof *y) ||
                !get(c->file, c->at + (off_t)((n + done) * sizeof *y), weights, count * sizeof *y);
    for (size_t i = 0; i < count && !c->failed; i++)
      c->difference = fmax(c->difference, units(stock[i], y[done + i], weights[i]));
  }
  c->at += (off_t)(2 * n * sizeof *y);
}

/* Passes the samples that lie behind, and the one at this time, whose place it returns; or 0. */
static off_t seek(const pexp_book* book, pexp_trail* trail, sample wanted) {
  for (;;) {
    const cursor link = link_of(book, trail);
    off_t place = 0;
    sample found;
    if (!get(link.file, link.at, &place, sizeof place) || !place ||
        !get(book->samples, place, &found, sizeof found))
      return 0;
    const bool same_leg = found.leg == wanted.leg;
    const bool same = same_leg && fabs(found.t - wanted.t) <= 4 * DBL_EPSILON * fabs(wanted.t);
    if (!same && (same_leg ? (found.t - wanted.t) * found.direction > 0 : found.leg > wanted.leg))
      return 0;
    trail->link = place + (off_t)offsetof(sample, next);
    if (same) return found.entries == wanted.entries ? place : 0;
  }
}

static void compare(const pexp_book* book, pexp_trail* trail, sample head,
                    const pexp_entries* entries, pexp_account* account) {
  const off_t place = seek(book, trail, head);
  cursor in = {.file = book->samples, .at = place + (off_t)sizeof head, .failed = !place};
  if (place) pexp_visit_entries(entries, compare_array, &in);
  if (in.failed) return;
  account->from_norms |= entries->from_norms;
  if (account->compared++ && in.difference <= account->difference) return;
  account->difference = in.difference;
  account->difference_time = head.t;
}

/* A restart at an event goes on in time, and the runs need not have equally many. A restart that
 * goes back begins a new leg, whose times may repeat those of the last. */
static void follow(pexp_trail* trail, double t, double direction) {
  if (trail->turned && trail->outputs &&
      (direction != trail->direction || (t - trail->last_t) * direction <= 0))
    trail->leg++;
  trail->turned = false;
  trail->last_t = t;
  trail->direction = direction;
}

void pexp_book_output(pexp_trail* trail, const pexp_counters_of* integrator, pexp_account* account,
                      pexp_output output) {
  const bool stock = pexp_pass() == PEXP_STOCK;
  pexp_entries entries;
  if (!pexp_open_entries(&entries, output.y, stock ? integrator : NULL, output.collective)) return;
  follow(trail, output.t, copysign(1, pexp_read_last_step(integrator)));
  const sample head = {0, trail->leg, output.t, trail->direction, entries.count};
  pexp_book* const book = pexp_lock_book();
  if (stock) keep(book, trail, head, &entries);
  if (!stock) compare(book, trail, head, &entries, account);
  account->outputs++;
  pexp_unlock_book();
  trail->outputs++;
  pexp_close_entries(&entries);
}
