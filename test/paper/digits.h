#ifndef DIGITS_H
#define DIGITS_H

#include <math.h>

/* The place value of the last of the first `digits` digits of x. */
static inline double last_digit(double x, int digits) {
  return pow(10, floor(log10(x)) + 1 - digits);
}

#endif
