#include "method/images.h"

#include "small/phi.h"

#include <math.h>

static bool has_image(const pexp_attempt* a, int row) {
  const pexp_scheme* const scheme = a->scheme;
  if (row == PEXP_SOLUTION) return a->estimate && scheme->checks_end;
  return row < (a->estimate ? scheme->stages - scheme->checks_end : scheme->table.stages);
}

int pexp_images_provide(pexp_stages* z, const pexp_attempt* a) {
  for (int row = 1; row <= PEXP_SOLUTION; row++) {
    if (!has_image(a, row) && row != PEXP_SOLUTION) continue;
    if (!pexp_vec_provide(z->f, &z->image[row], 1)) return pexp_no_memory(z->part->env);
  }
  return 0;
}

void pexp_images_clear(pexp_stages* z) {
  for (int row = 1; row <= PEXP_SOLUTION; row++)
    if (z->image[row]) pexp_vec_zero(z->image[row]);
}

void pexp_images_extend(const pexp_stages* z, const pexp_attempt* a, int column,
                        pexp_column_request* c) {
  const pexp_scheme* const scheme = a->scheme;
  pexp_request* const r = &c->request;
  double constant[PEXP_ROWS] = {0};
  for (int n = scheme->column_start[column], row = -1; n < scheme->column_start[column + 1]; n++) {
    const pexp_term* const t = &scheme->terms.at[n];
    if (!has_image(a, t->row)) continue;
    if (t->row != row) {
      row = t->row;
      c->tol[r->outputs] = z->part->env->unit * a->phi_tol / fabs(a->h);
      c->w[r->outputs++] = z->image[row];
    }
    const double weight = t->weight / t->c * (column == PEXP_RATE ? a->h : 1);
    c->term[r->terms++] = (SUNExpTerm){r->outputs - 1, t->k - 1, t->c * a->h, weight};
    constant[row] -= weight * pexp_inverse_factorial(t->k - 1);
  }
  for (int row = 1; row <= PEXP_SOLUTION && r->norm > 0; row++)
    if (constant[row] != 0)
      pexp_vec_sum(z->part->env->kernel, 1, z->image[row], constant[row], r->v, z->image[row]);
}
