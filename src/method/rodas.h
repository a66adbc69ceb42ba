/* Rosenbrock and W methods, in which powers of one resolvent stand in for the phi functions. A
 * stage costs one solve, and a mass matrix is never inverted. They take one partition. An attempt
 * leaves in row 1 the defect of its dense output, late in the step.
 */
#ifndef PEXP_RODAS_H
#define PEXP_RODAS_H

#include "method/stepper.h"

enum { PEXP_RODAS_DENSE_ROWS = 3 };

/* rodas.c has the formulas. */
struct pexp_rodas_table {
  const char* name;
  int stages, order;
  double gamma;
  double estimate_factor; /* measured, as for the other tables */
  pexp_nodes watched;     /* the second and the last but one are where the defect is checked */
  double c[PEXP_INNER_STAGES], d[PEXP_INNER_STAGES];
  double a[PEXP_INNER_STAGES][PEXP_INNER_STAGES], C[PEXP_INNER_STAGES][PEXP_INNER_STAGES];
  double H[PEXP_RODAS_DENSE_ROWS][PEXP_INNER_STAGES];
};

/* The first needs the Jacobian of the whole f. The second keeps its order with any operator. */
extern const pexp_rodas_table pexp_rodas5p, pexp_rodas4pw;

/* NULL if neither has that name. */
const pexp_rodas_table* pexp_rodas_find(const char* name);

/* Turns an error that a solve may leave into its residual, with two vectors of workspace. */
int pexp_scale_residual(pexp_stepper* s, const pexp_attempt* a, N_Vector unit, N_Vector image,
                        double* residual);

/* The steps in which the attempt's error dies out, by one solve with the factors for that shift. */
int pexp_measure_damping(pexp_stepper* s, const pexp_attempt* a, double shift, double residual,
                         N_Vector work[2], double* errors_last);

#endif
