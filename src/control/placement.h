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

/* A step of about the size h from t, inside a fixed one that ends at t_end. `whole` is the size of
 * that one if t is its start, and otherwise 0. */
pexp_placed pexp_place_inner_step(double t, double h, double t_end, double whole);

#endif
