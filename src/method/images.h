/* L Z without a product. That would leave a rounding error of eps |L| |Z| in every mode, the slow
 * ones and the invariants too. But Z is a sum of terms w phi_k(tau L) v, whose images are
 *
 *   L w phi_k(tau L) v = (w / tau) (phi_k-1(tau L) v - v / (k-1)!),
 *
 * and these come from the same expansion as the terms themselves. */
#ifndef PEXP_IMAGES_H
#define PEXP_IMAGES_H

#include "method/stepper.h"

/* Makes the images of the attempt's rows, if they are not there. */
int pexp_images_provide(pexp_stages* z, const pexp_attempt* a);
void pexp_images_clear(pexp_stages* z);

/* A request in the making, with room for a column's terms and their images. */
typedef struct {
  pexp_request request;
  SUNExpTerm term[2 * PEXP_MAX_COLUMN_TERMS];
  N_Vector w[2 * PEXP_ROWS];
  double tol[2 * PEXP_ROWS];
} pexp_column_request;

/* Extends the request for a column to the images of its terms. */
void pexp_images_extend(const pexp_stages* z, const pexp_attempt* a, int column,
                        pexp_column_request* c);

#endif
