/* Where a step ends, given the size that the controller asks for and the times ahead. */
#ifndef PEXP_PLACEMENT_H
#define PEXP_PLACEMENT_H

#include "control/controller.h"

typedef struct {
  double t, direction;
  double h;       /* the size asked for */
  double elapsed; /* the time integrated so far */
  double tout;
  bool land;   /* tout is worth ending a step on */
  bool chosen; /* the size is the user's first step */
  bool has_stop;
  double t_stop;
} pexp_course;

typedef struct {
  double h, t_end; /* h has no sign */
} pexp_placed;

pexp_placed pexp_place_step(const pexp_controller* c, const pexp_course* course);

#endif
