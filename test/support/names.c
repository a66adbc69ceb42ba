#include "names.h"

#include "check.h"

SUNContext quiet_context(void) {
  SUNContext ctx = test_context();
#if SUNDIALS_VERSION_MAJOR >= 7
  static bool done;
  SUNLogger logger = NULL;
  if (done) return ctx;
  SUNContext_GetLogger(ctx, &logger);
  SUNLogger_SetErrorFilename(logger, "/dev/null");
  SUNLogger_SetWarningFilename(logger, "/dev/null");
  done = true;
#endif
  return ctx;
}
