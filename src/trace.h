/* With PEXPRK_VERBOSE=2, each decision of a policy is told on stderr, with its reason. */
#ifndef PEXP_TRACE_H
#define PEXP_TRACE_H

#include "compat.h"

typedef struct {
  bool on;
  bool has_time; /* an integrator's lines say when they hold */
  double t;
} pexp_trace;

/* A trace as the environment asks for it. */
pexp_trace pexp_trace_open(void);

void pexp_trace_line(const pexp_trace* trace, const char* policy, const char* format, ...)
    PEXP_PRINTF(3);

/* The arguments cost nothing while the trace is off. */
#define PEXP_TRACE(trace, ...) ((trace)->on ? pexp_trace_line(trace, __VA_ARGS__) : (void)0)

#endif
