#include "expsol/cells/slow.h"

#include "small/phi.h"

#include <float.h>
#include <math.h>

size_t pexp_slow_workspace(int32_t size, int kmax) {
  const size_t n = pexp_padded((size_t)size);
  return (size_t)(kmax + 2) * n * n + pexp_phi_workspace(n);
}

/* w gains weight phi v. Returns the weighted norm of what it gains. */
static double apply(const pexp_cell_group* g, size_t cell, const double* phi, const SUNExpTerm* t,
                    const pexp_request_arrays* arrays) {
  const size_t size = (size_t)g->plan.size, n = pexp_padded(size), lanes = g->loops->lanes;
  const int32_t* const row = pexp_cell_rows(g, cell);
  double norm = 0;
  for (size_t i = 0; i < size; i++) {
    double sum = 0;
    for (size_t j = 0; j < size; j++) sum += phi[j * n + i] * arrays->v[row[j * lanes]];
    arrays->w[t->output][row[i * lanes]] += t->weight * sum;
    norm += fabs(t->weight * sum) * (arrays->weights ? arrays->weights[row[i * lanes]] : 1);
  }
  return norm / sqrt((double)size);
}

double pexp_slow_accumulate(const pexp_kernel* kernel, const pexp_cell_group* g, size_t cell,
                            const pexp_request* r, const pexp_request_arrays* arrays,
                            double* work) {
  const size_t n = pexp_padded((size_t)g->plan.size);
  const int kmax = pexp_request_kmax(r);
  double* const phi = work + n * n;
  double rounding = 0;
  pexp_phi_job job = {kernel, n, work, 0, kmax, phi, NULL, phi + (size_t)(kmax + 1) * n * n, false};
  pexp_cell_extract(g, cell, n, work);
  for (int i = 0; i < r->terms; i++) {
    if (!pexp_request_first_at_time(r, i)) continue;
    job.t = r->term[i].time;
    const double condition = pexp_phi_block(&job);
    for (const SUNExpTerm* t = r->term + i; t < r->term + r->terms; t++)
      if (t->time == job.t)
        rounding = fmax(rounding, (1 + condition) * DBL_EPSILON *
                                      apply(g, cell, phi + (size_t)t->k * n * n, t, arrays));
  }
  return rounding;
}
