#include "stepping.h"

#include "expsol/stepping.h"

#include <float.h>
#include <math.h>

/* The stepper asks for three digits of f, however loose the tolerance. */
static int add_vector(subject* s, const sample* p, int k, N_Vector* w) {
  SUNExpTerm terms[SAMPLE_TIMES];
  double tol[SAMPLE_TIMES];
  const double norm = distance(p->v[k], NULL, p->weights);
  for (int i = 0; i < p->times; i++) {
    terms[i] = (SUNExpTerm){i, k, p->time[i], pow(p->time[i], k)};
    const double size = fabs(terms[i].weight) / tgamma(k + 1) * norm;
    tol[i] = fmax(DBL_MIN, fmin(p->tol / p->vectors, 1e-3 * size));
  }
  const pexp_request r = {p->v[k], norm, p->times, p->times, terms, w, tol};
  return norm > 0 ? pexp_stepping_accumulate(s->S, &r) : 0;
}

int stepping_solve(subject* s, const sample* p, N_Vector* w) {
  double horizon = 0;
  for (int i = 0; i < p->times; i++)
    horizon = fabs(p->time[i]) > fabs(horizon) ? p->time[i] : horizon;
  int flag = pexp_stepping_setup(s->S, (pexp_entries){.matrix = s->matrix}, NULL, true);
  if (!flag && p->weights && horizon != 0) flag = pexp_stepping_reserve(s->S, horizon);
  for (int repeat = 0; repeat < PEXP_MAX_REPEATS && (repeat ? flag == PEXP_REPEAT : !flag);
       repeat++) {
    flag = 0;
    for (int i = 0; i < p->times; i++) N_VConst(0, w[i]);
    for (int k = 0; k < p->vectors && !flag; k++) flag = p->v[k] ? add_vector(s, p, k, w) : 0;
  }
  return flag == PEXP_REPEAT ? SUNEXP_CONV_FAIL : flag;
}
