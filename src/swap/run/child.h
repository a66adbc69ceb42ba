/* One run of the program. */
#ifndef PEXP_CHILD_H
#define PEXP_CHILD_H

#include <stdbool.h>

/* As the shell and env(1) have them. */
enum { PEXP_OWN_FAILURE = 125, PEXP_CANNOT_RUN = 126, PEXP_NOT_FOUND = 127, PEXP_SIGNALLED = 128 };

typedef struct {
  int status;       /* as a shell would give it */
  bool started;     /* the program could be executed */
  bool interrupted; /* someone asked pexprk-run to stop */
  double seconds;
} pexp_outcome;

/* Signals are passed on to the program. Its standard input is `input`. */
pexp_outcome pexp_run_child(char* const* command, int input);

#endif
