/* What the benchmarks share: the notice of which SUNDIALS they ran on. */
#ifndef MEASURE_H
#define MEASURE_H

#include "problem.h"

/* Prints the SUNDIALS version, and a warning unless it is an optimised 7. */
void describe_sundials(SUNContext ctx);

#endif
