/* One step, of any kind: its set-up, its attempts, and what follows when one is accepted. */
#ifndef PEXP_ADVANCE_H
#define PEXP_ADVANCE_H

#include "step/object.h"

/* With `land`, a step that would pass tout ends there. */
int pexp_advance(pexp_step* m, double tout, bool land);

#endif
