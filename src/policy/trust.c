#include "policy/trust.h"

#include <math.h>

static const struct {
  double agreement;    /* relative: a hundred times the error of the central difference */
  double sparing;      /* the same for quotients that spare their second slope */
  double lacking;      /* the same, for a matrix of first-order quotients */
  double informative;  /* the ratio to rounding from which a product says anything */
  int most_mismatches; /* after which it never counts as exact */
  long longest_pause;  /* in steps; the pause is as long as the run so far, up to that */
  long failures;       /* of attempts, that end a pause */
  double reach;        /* of an explicit method on the negative real axis, with a margin */
  int strikes;         /* confirmed losses in a row, and the steps between them */
} policy = {1e-8, 1e-5, 2e-4, 1e3, 2, 20, 4, 1.5, 3};

bool pexp_trust_begin(pexp_trust* trust, long steps, long failures) {
  if (steps < trust->next_check && failures < trust->failures + policy.failures) return false;
  trust->next_check = steps + (steps < policy.longest_pause ? steps + 1 : policy.longest_pause);
  trust->failures = failures;
  trust->missed_rate = 0;
  return true;
}

void pexp_trust_note(pexp_trust* trust, int partition, const pexp_jacobian_probe* probe) {
  if (probe->missed_rate > trust->missed_rate) trust->suspect = partition;
  trust->missed_rate = fmax(trust->missed_rate, probe->missed_rate);
}

bool pexp_trust_judge(pexp_trust* trust, const pexp_jacobian_probe* probe,
                      const pexp_trace* trace) {
  if (trust->mismatches == policy.most_mismatches) return false;
  const bool informative = probe->compared && fmax(probe->product, probe->quotient) >
                                                  policy.informative * probe->rounding;
  trust->exact =
      informative &&
      probe->mismatch <=
          (probe->sparing ? policy.sparing : policy.agreement) * probe->product + probe->rounding;
  trust->mismatches += informative && !trust->exact;
  if (informative)
    PEXP_TRACE(trace, "jacobian", "%s, because it differs from a quotient by %.1e of its size",
               trust->exact ? "exact" : "not exact",
               probe->mismatch / fmax(probe->product, probe->quotient));
  else
    PEXP_TRACE(trace, "jacobian", "not known to be exact, because the check measured nothing");
  return trust->mismatches == policy.most_mismatches;
}

bool pexp_trust_lacks_entries(const pexp_jacobian_probe* probe) {
  return probe->compared &&
         probe->mismatch > policy.lacking * probe->product + policy.informative * probe->rounding;
}

bool pexp_trust_confirms(double first, double second) { return fabs(second - first) < first / 4; }

bool pexp_trust_is_lost(double missed_rate, double h) { return h * missed_rate > policy.reach; }

bool pexp_trust_gives_up(pexp_trust* trust, bool confirmed, long steps) {
  trust->strikes = confirmed ? trust->strikes + 1 : 0;
  if (confirmed) trust->next_check = steps + policy.strikes;
  return trust->strikes == policy.strikes;
}

double pexp_trust_error(double error, double undamped, pexp_damping_probe probe,
                        const pexp_trace* trace) {
  const double excess = (1 + probe.by_operator) / (1 + probe.by_f);
  if (!(excess > PEXP_NOTABLE_DAMPING)) return error;
  PEXP_TRACE(trace, "jacobian",
             "the estimate is raised, because the operator damps %.3g times as much as f", excess);
  /* f's rate is a mean, in which a few stiff modes hide those that it does not damp at all. So it
   * counts the less, the further the operator is out. */
  const double damping = probe.by_f * PEXP_NOTABLE_DAMPING / excess;
  return fmax(error, fmin(undamped / (2 + damping), excess * excess));
}
