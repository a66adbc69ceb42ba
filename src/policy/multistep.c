#include "policy/multistep.h"

#include <math.h>

/* The formula of order 5 is stable only while steps change slowly, and each change soon costs new
 * factors. The ages are like CVODE's. */
static const struct {
  double least_change, held, most_growth, sudden[2];
  long oldest, youngest; /* the latter for an operator that needs many corrections */
  int many, most_failures;
} policy = {0.95, 1.15, 1.3, {30, 5}, 50, 4, 3, 2};

double pexp_held_step(double wanted, double last) {
  return wanted > policy.least_change * last && wanted < policy.held * last ? last : wanted;
}

double pexp_multistep_size(double wanted, double last, double before) {
  return fmin(pexp_held_step(wanted, last), policy.most_growth * fmax(last, before));
}

/* Each further correction costs a solve, and a new operator waits until those have paid for it. */
bool pexp_multistep_keeps(long age, int corrections, double solves_in_set_up) {
  return age < policy.oldest &&
         (corrections < policy.many || age < policy.youngest || (double)age < solves_in_set_up);
}

/* The estimate holds for a smooth solution. A sudden failure tells of a switch, and among the
 * short first steps so does a smaller one. */
bool pexp_multistep_persists(int failures, double error, bool is_starting) {
  return !failures || (failures <= policy.most_failures && error < policy.sudden[is_starting]);
}
