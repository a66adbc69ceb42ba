/* The text that goes with a flag, written where the cause is known and reported further up. */
#ifndef PEXP_MESSAGE_H
#define PEXP_MESSAGE_H

#include "compat.h"

typedef struct {
  char text[PEXP_MESSAGE_SIZE];
} pexp_message;

void pexp_message_set(pexp_message* message, const char* format, ...) PEXP_PRINTF(2);

/* Sets the message and yields the flag. */
#define pexp_fail(message, flag, ...) (pexp_message_set(message, __VA_ARGS__), (flag))

/* Returns from the calling function if `call` gives a flag. */
#define PEXP_TRY(call)                                                                             \
  do {                                                                                             \
    const int tried_flag = (call);                                                                 \
    if (tried_flag) return tried_flag;                                                             \
  } while (0)

#endif
