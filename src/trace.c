#include "trace.h"

#include <stdarg.h>
#include <stdlib.h>

enum { LEVEL_OF_DECISIONS = 2, DECIMAL = 10 };

pexp_trace pexp_trace_open(void) {
  const char* const level = getenv("PEXPRK_VERBOSE");
  return (pexp_trace){.on = level && strtol(level, NULL, DECIMAL) >= LEVEL_OF_DECISIONS};
}

/* One call of fprintf for each line keeps the lines of threads and ranks whole. */
void pexp_trace_line(const pexp_trace* trace, const char* policy, const char* format, ...) {
  char text[PEXP_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  if (trace->has_time)
    fprintf(stderr, "[pexprk] t = %.9g, %s: %s\n", trace->t, policy, text);
  else
    fprintf(stderr, "[pexprk] %s: %s\n", policy, text);
}
