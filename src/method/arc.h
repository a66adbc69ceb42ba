/* A piece of an attempt's path, as the parabola through three of its points, and the defect along
 * it. Places are fractions of the step, and sizes are in tolerance units. */
#ifndef PEXP_ARC_H
#define PEXP_ARC_H

#include "method/dense_output.h"

typedef struct {
  pexp_stepper* stepper;
  pexp_attempt path;
  pexp_anchor* anchor;
  double place[3];
  N_Vector y[3], slope[3];         /* the path and its derivative at those places */
  N_Vector own_y[3], own_slope[3]; /* borrowed as they are needed */
} pexp_arc;

/* Makes the first point the start of the attempt. pexp_arc_close is due even if that fails. The
 * anchor is used until then. */
int pexp_arc_open(pexp_arc* arc, pexp_stepper* s, const pexp_attempt* path, pexp_anchor* anchor);
void pexp_arc_close(pexp_arc* arc);

/* Spans the whole attempt, through its middle stage and its end. That needs no phi product. */
int pexp_arc_through_stages(pexp_arc* arc);

/* Spans from the first point to `end`, through points of the dense output. */
int pexp_arc_extend(pexp_arc* arc, double end);

/* Moves the first point: to the last, or to any place of the dense output. */
void pexp_arc_advance(pexp_arc* arc);
int pexp_arc_restart(pexp_arc* arc, double place);

/* Of the entry that does most: how far it moves, how far it is from the chord in the middle, and
 * how far it moves from there on. */
typedef struct {
  double move, bend, late_move;
} pexp_shape;

int pexp_arc_shape(pexp_arc* arc, pexp_shape* shape);

/* The size of the whole attempt's increment. */
int pexp_arc_whole_move(pexp_arc* arc, double* move);

/* The size of f less the slope, on the parabola. It is NaN where f refuses the point. */
int pexp_arc_defect(pexp_arc* arc, double place, double* size);

/* What the defect of the dense output itself at that place adds to the error in a time of
 * `duration`. It is exact only if it is above `enough`, and is NaN where f refuses the point. */
int pexp_path_error(pexp_stepper* s, const pexp_attempt* path, pexp_anchor* anchor, double place,
                    double duration, double enough, double* error);

#endif
