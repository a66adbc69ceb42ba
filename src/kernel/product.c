/* Products with a sliced matrix. */
#include "kernel/sliced.h"
#include "kernel/threads.h"

void pexp_sliced_tile(const pexp_sliced* S, const pexp_kernel* kernel, size_t tile,
                      const pexp_pass* pass) {
  const pexp_tile first = S->tile[tile], last = S->tile[tile + 1];
  const pexp_csr rows = S->stray_rows;
  const pexp_pass p = *pass;
  double kept[PEXP_TILE / PEXP_LANES * PEXP_STRAYS_PER_SLICE];
  for (int32_t i = first.stray; i < last.stray; i++)
    kept[i - first.stray] = p.gamma != 0 ? p.y[S->stray[i]] : 0;
  kernel->product(S->runs + first.run, S->runs + last.run, S->rows, pass);
  for (int32_t i = first.stray; i < last.stray; i++) {
    double sum = 0;
    for (int32_t e = rows.start[i]; e < rows.start[i + 1]; e++)
      sum += rows.value[e] * p.x[rows.column[e]];
    p.y[S->stray[i]] = p.alpha * sum + p.beta * p.x[S->stray[i]] + p.gamma * kept[i - first.stray];
  }
}

typedef struct {
  const pexp_sliced* matrix;
  const pexp_kernel* kernel;
  const pexp_pass* pass;
} product_job;

static void product_part(const void* data, pexp_part part) {
  const product_job* const job = data;
  for (size_t tile = part.first; tile < part.last; tile++)
    pexp_sliced_tile(job->matrix, job->kernel, tile, job->pass);
}

void pexp_sliced_product(const pexp_sliced* S, const pexp_kernel* kernel, int threads,
                         const pexp_pass* pass) {
  const product_job job = {S, kernel, pass};
  pexp_in_parts(pexp_useful_threads(threads, S->rows), S->tiles, 1, product_part, &job);
}
