/* Failures that many parts of a SUNExpSolver share. Each sets the message and yields the flag. */
#ifndef PEXP_FLAGS_H
#define PEXP_FLAGS_H

#include "message.h"

#include <pexprk/sunexpsolver.h>

static inline int pexp_no_room(pexp_message* message, const char* purpose) {
  return pexp_fail(message, SUNEXP_MEM_FAIL, "out of memory for %s", purpose);
}

static inline int pexp_product_not_finite(pexp_message* message) {
  return pexp_fail(message, SUNEXP_NOT_FINITE, "a product with the operator gave NaN or Inf");
}

static inline int pexp_result_overflows(pexp_message* message) {
  return pexp_fail(message, SUNEXP_OVERFLOW, "the result overflows");
}

#endif
