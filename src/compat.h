/* The bridge between SUNDIALS 6 and 7. */
#ifndef PEXP_COMPAT_H
#define PEXP_COMPAT_H

#include <stdbool.h>
#include <stdio.h>
#include <sundials/sundials_config.h>
#include <sundials/sundials_context.h>
#include <sundials/sundials_logger.h>
#include <sundials/sundials_nvector.h>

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

static inline bool pexp_is_distributed(N_Vector v) {
  if (!v->ops->nvgetcommunicator) return false;
#if SUNDIALS_VERSION_MAJOR >= 7
  return N_VGetCommunicator(v) != SUN_COMM_NULL;
#else
  return N_VGetCommunicator(v) != NULL;
#endif
}

static inline void pexp_log_to(FILE* file, bool warning, const char* function, const char* text) {
  fprintf(file, "[pexprk %s] %s: %s\n", warning ? "WARNING" : "ERROR", function, text);
  fflush(file);
}

/* Sends a message where this SUNDIALS sends its own. ctx may be NULL. */
static inline void pexp_log(SUNContext ctx, bool warning, const char* function, const char* text) {
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNLogger logger = NULL;
  const SUNLogLevel level = warning ? SUN_LOGLEVEL_WARNING : SUN_LOGLEVEL_ERROR;
  if (ctx && (int)level <= SUNDIALS_LOGGING_LEVEL && !SUNContext_GetLogger(ctx, &logger) &&
      logger) {
    SUNLogger_QueueMsg(logger, level, "pexprk", function, "%s", text);
    SUNLogger_Flush(logger, level);
    return;
  }
#else
  (void)ctx;
#endif
  pexp_log_to(stderr, warning, function, text);
}

#endif
