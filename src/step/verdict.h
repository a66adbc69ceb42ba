/* What follows from an attempt: the size of the next, perhaps another method, or the end of the
 * call. */
#ifndef PEXP_VERDICT_H
#define PEXP_VERDICT_H

#include "step/inspect.h"

/* A step's failed attempts, by their kind. */
typedef struct {
  int error_tests, retries, constraints;
  int features; /* findings of the search, and attempts that were then aimed at a switch */
} pexp_failures;

/* Each sets clock.next_h, or returns a fatal flag. */
int pexp_after_success(pexp_step* m, const pexp_failures* failed, double error);
int pexp_after_error_test(pexp_step* m, pexp_failures* failed, double error);
int pexp_after_finding(pexp_step* m, pexp_failures* failed, pexp_finding finding);
int pexp_after_constraints(pexp_step* m, pexp_failures* failed, double shrink);

/* `flag` is a recoverable one, whose message stands. It came from the attempt, or from the set-up.
 */
int pexp_after_retry_flag(pexp_step* m, pexp_failures* failed, int flag, bool attempted);

#endif
