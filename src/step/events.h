/* The one place that says what each event makes stale. */
#ifndef PEXP_EVENTS_H
#define PEXP_EVENTS_H

#include "step/object.h"

typedef enum {
  PEXP_USER_RAN,       /* a hook or the program itself, which may have changed the user's data */
  PEXP_STEP_BEGINS,    /* and reuses the vectors of the last */
  PEXP_COURSE_CHANGED, /* what lies beyond the last output was integrated on wrong premises */
  PEXP_STEP_REFUSED,   /* the last step, after it was accepted */
  PEXP_TURNED,         /* the direction */
  PEXP_OPTION_CHANGED, /* one that the workspace depends on */
  PEXP_STATE_REPLACED, /* by Reset or Resize */
  PEXP_RESTARTED,      /* by ReInit */
  PEXP_EVENTS
} pexp_event;

void pexp_invalidate(pexp_step* m, pexp_event event);

#endif
