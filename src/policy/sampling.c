/* A solution that swings with amplitude A and turns by an angle a within an arc moves by about A a,
 * and bends by A a^2 / 8. A BDF method of order 5 turns by about A^(-1/6) in a step, so that it
 * sees whatever reaches A^(2/3) / 8 beyond its chords. The samples here are twice as close as that.
 */
#include "policy/sampling.h"

#include <math.h>

/* Fitted to the contact and saturation families of the random models, within the cost that the grid
 * benchmarks allow. */
static const struct {
  double depth;      /* beyond the chords between samples, by A^(2/3) */
  double accuracy;   /* of the points of an arc, by that depth */
  double least_bend; /* below which the solution is straight, within its tolerance */
  double most_bend;  /* by the move, in one parabola; up to 1/4 it is monotone */
  double settling;   /* the same for a transient that dies away */
  double late;       /* and the part of its move that is left at the middle */
  double crowd;      /* the root of the number of unknowns up to which one entry counts in full */
  double most_arcs;  /* in a step */
  int most_parts;
  double part_of_remainder; /* that the parabola's own error stays below */
  double tolerance;
  double notable; /* the part of it from which the errors of samples are added up */
} along = {0.03, 0.1, 2, 0.2, 0.55, 0.45, 8, 1000, 32, 0.1, 2, 0.15};

/* Ratios of times. An entry near 0 has a large weight, and can make a swing look straighter than it
 * is; so what has been seen is extrapolated little, lest the stages alias a swing. */
static const struct {
  double least, usual;        /* of arc_time to the arc that was seen */
  double ample, most;         /* the room from which it may be more, and how much */
  double unseen, most_unseen; /* of a step to arc_time: in a small system, and in a large one */
} growth = {0.125, 2, 8, 3, 1.5, 4.1};

/* The first is the promise. A forcing that has changed suddenly is likely to do so again, and is
 * then looked for more closely; fitted to the diode family. */
static const struct {
  double part_of_run, part_of_calm;
  double sudden; /* the error of an attempt */
} in_time = {0.01, 0.03, 100};

static double amplitude_of(pexp_shape shape) {
  const double bend_per_square = 8;
  return fmax(fmax(shape.move, shape.bend),
              shape.move * shape.move / (bend_per_square * shape.bend));
}

/* The error test is on the root mean square, in which one entry of many counts for little. */
static double dilution_of(double unknowns) { return fmax(1, sqrt(unknowns) / along.crowd); }

static pexp_shape diluted(pexp_shape shape, double unknowns) {
  const double dilution = dilution_of(unknowns);
  return (pexp_shape){shape.move / dilution, shape.bend / dilution, shape.late_move / dilution};
}

/* How much longer the arc could be. The parabola errs by A a^3 / 125, which is within the depth for
 * a below 1.6 A^(-1/9). A transient that dies away passes no value that its parabola does not. */
static double room_of(pexp_shape shape) {
  const double ninth = 1.0 / 9;
  if (!(shape.bend > along.least_bend)) return INFINITY;
  const double by_move =
      along.most_bend * pow(amplitude_of(shape), -ninth) * shape.move / shape.bend;
  return fmax(fmax(by_move, sqrt(along.least_bend / shape.bend)), growth.least);
}

/* That is relied on only where the search would be dear. */
static bool dies_away(pexp_shape shape, double unknowns) {
  return dilution_of(unknowns) > 4 && shape.bend <= along.settling * shape.move &&
         shape.late_move <= along.late * shape.move;
}

bool pexp_sampling_accepts(pexp_sampling* state, pexp_shape shape, double duration,
                           double unknowns) {
  const double room =
      fmax(room_of(diluted(shape, unknowns)), dies_away(shape, unknowns) ? growth.most : 0);
  const double most = room >= growth.ample || room == growth.most ? growth.most : growth.usual;
  /* An arc that was cut short says little against a longer one. */
  state->arc_time = fmax(fmin(room, most * fmax(1, state->steps_in_arc)) * duration,
                         fmin(state->arc_time, room * duration));
  return room >= 1;
}

bool pexp_sampling_trusts_stages(const pexp_sampling* state, double h, double unknowns) {
  const double unseen = fmin(growth.unseen * sqrt(sqrt(dilution_of(unknowns))), growth.most_unseen);
  return state->arc_time == 0 || h <= unseen * state->arc_time;
}

static double depth_for(double amplitude) {
  return fmax(along.depth * pow(cbrt(amplitude), 2), along.least_bend);
}

double pexp_sampling_accuracy(double move, double unknowns) {
  const double dilution = dilution_of(unknowns);
  return dilution > 1 ? along.accuracy * dilution * depth_for(move / dilution) : 0;
}

double pexp_sampling_widest_gap(pexp_shape shape, double unknowns) {
  shape = diluted(shape, unknowns);
  if (!(shape.bend > along.least_bend)) return 1;
  return fmax(1.0 / along.most_parts, sqrt(depth_for(amplitude_of(shape)) / shape.bend));
}

int pexp_sampling_parts(pexp_shape shape, double unknowns) {
  return 2 * (int)ceil(1 / pexp_sampling_widest_gap(shape, unknowns) / 2);
}

double pexp_sampling_longest_step(const pexp_sampling* state) {
  return state->arc_time > 0 ? along.most_arcs * state->arc_time : INFINITY;
}

/* An arc turns by about 1.6 A^(-1/9), and a method of order 4 by A^(-1/5) in a step. */
double pexp_sampling_split_step(pexp_sampling* state, bool moves_state) {
  const double parts = 5;
  state->steps_in_arc = moves_state ? parts : 1;
  return state->arc_time / state->steps_in_arc;
}

bool pexp_sampling_is_too_long(double arcs) { return arcs > 4 * along.most_arcs; }

double pexp_sampling_alarm(double spacing, double remainder) {
  return fmax(along.tolerance / spacing, along.part_of_remainder * remainder);
}

bool pexp_sampling_is_notable(double error) { return error > along.notable * along.tolerance; }

double pexp_sampling_tolerance(void) { return along.tolerance; }

double pexp_sampling_spacing(const pexp_sampling* state, double t, double h, double target) {
  const double elapsed = fabs(t - state->t_origin);
  const double run = fmax(isfinite(target) ? fabs(target - state->t_origin) : 0, fmax(elapsed, h));
  const double calm = fmax(fabs(t - state->t_feature) + h, state->longest_calm);
  return fmin(in_time.part_of_run * run, state->forced ? in_time.part_of_calm * calm : INFINITY);
}

void pexp_sampling_note_failure(pexp_sampling* state, double t, double error) {
  if (error < in_time.sudden) return;
  state->longest_calm = fmax(state->longest_calm, fabs(t - state->t_feature));
  state->t_feature = t;
}
