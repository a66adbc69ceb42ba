/* Requests served by a user's table of operations, through whichever product it has. */
#ifndef PEXP_USER_H
#define PEXP_USER_H

#include "expsol/core/engine.h"

/* The results of the user's product, before they are added to the outputs. */
typedef struct {
  pexp_buffer results;
  int count;
} pexp_user;

/* The flag and message for what a user's product returned. */
int pexp_user_flag(pexp_core* s, int flag);

/* S is only handed to the user's functions. */
int pexp_user_accumulate(SUNExpSolver S, pexp_core* s, pexp_user* user, const pexp_request* r);

void pexp_user_release(pexp_user* user);

#endif
