#include "message.h"

#include <stdarg.h>

void pexp_message_set(pexp_message* message, const char* format, ...) {
  pexp_message fresh; /* the arguments may quote the old text */
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(fresh.text, sizeof fresh.text, format, arguments);
  va_end(arguments);
  *message = fresh;
}
