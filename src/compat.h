/* The bridge between SUNDIALS 6 and 7. */
#ifndef PEXP_COMPAT_H
#define PEXP_COMPAT_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <sundials/sundials_config.h>
#include <sundials/sundials_context.h>
#include <sundials/sundials_logger.h>
#include <sundials/sundials_nvector.h>

#if SUNDIALS_VERSION_MAJOR >= 7
#include <sundials/priv/sundials_errors_impl.h>
#endif

#define PEXP_SUNDIALS_VERSION                                                                      \
  (SUNDIALS_VERSION_MAJOR * 10000 + SUNDIALS_VERSION_MINOR * 100 + SUNDIALS_VERSION_PATCH)

#ifndef SUNDIALS_DOUBLE_PRECISION
#error "pexprk needs a SUNDIALS built in double precision"
#endif

#define PEXP_MESSAGE_SIZE 400

#ifdef __GNUC__
#define PEXP_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#else
#define PEXP_PRINTF(format_index)
#endif

/* Whether an operation of an object is SUNDIALS' own function. Each of its libraries holds a copy
 * of the common modules, and a plug-in may use another copy than we do. All functions of that copy
 * are then shifted alike, by what one operation that users leave alone tells. */
#define PEXP_SHIFT(operation, function) ((uintptr_t)(operation) - (uintptr_t)(function))
#define PEXP_IS_STOCK(operation, function, shift)                                                  \
  ((operation) == (function) || PEXP_SHIFT(operation, function) == (shift))

static inline void pexp_log_to(FILE* file, bool warning, const char* function, const char* text) {
  fprintf(file, "[pexprk %s] %s: %s\n", warning ? "WARNING" : "ERROR", function, text);
  fflush(file);
}

/* Sends a warning where this SUNDIALS sends its own. ctx may be NULL. */
static inline void pexp_log_warning(SUNContext ctx, const char* function, const char* text) {
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNLogger logger = NULL;
  if (ctx && (int)SUN_LOGLEVEL_WARNING <= SUNDIALS_LOGGING_LEVEL &&
      !SUNContext_GetLogger(ctx, &logger) && logger) {
    SUNLogger_QueueMsg(logger, SUN_LOGLEVEL_WARNING, "pexprk", function, "%s", text);
    SUNLogger_Flush(logger, SUN_LOGLEVEL_WARNING);
    return;
  }
#else
  (void)ctx;
#endif
  pexp_log_to(stderr, true, function, text);
}

/* The same for an error. On SUNDIALS 7 it runs the context's handlers, the first of which logs it.
 */
static inline void pexp_log_error(SUNContext ctx, int flag, const char* function,
                                  const char* text) {
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNLogger logger = NULL;
  if (ctx) {
    char escaped[2 * PEXP_MESSAGE_SIZE] = {0}; /* SUNDIALS' own handler takes it for a format */
    for (size_t n = 0; *text && n + 2 < sizeof escaped; text++) {
      if (*text == '%') escaped[n++] = '%';
      escaped[n++] = *text;
    }
    SUNHandleErrWithMsg(0, function, "pexprk", escaped, flag, ctx);
    (void)SUNContext_GetLastError(ctx); /* which clears it, as SUNDIALS' integrators do */
    if (!SUNContext_GetLogger(ctx, &logger) && logger) SUNLogger_Flush(logger, SUN_LOGLEVEL_ERROR);
    return;
  }
#else
  (void)ctx, (void)flag;
#endif
  pexp_log_to(stderr, false, function, text);
}

#endif
