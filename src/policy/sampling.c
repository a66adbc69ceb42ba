/* A solution that swings with amplitude A and turns by an angle a within an arc moves by about A a,
 * and bends by A a^2 / 8. A BDF method of order 5 turns by about A^(-1/6) in a step, so that it
 * sees whatever reaches A^(2/3) / 8 beyond its chords. The samples here are twice as close as that.
 */
#include "policy/sampling.h"

#include <math.h>

/* Fitted to the contact and saturation families of the random models. */
static const struct {
  double least_bend; /* below which the solution is straight, within its tolerance */
  double most_bend;  /* by the move, in one parabola; up to 1/4 it is monotone */
  double most_arcs;  /* in a step */
  int most_parts;
  double part_of_remainder; /* that the parabola's own error stays below */
  double tolerance;
} along = {2, 0.2, 1000, 32, 0.1, 2};

/* In a large system samples are a large part of the time, and the grid benchmarks set the price. */
typedef struct {
  double depth;    /* beyond the chords between samples, by A^(2/3) */
  double exponent; /* of A in the angle of an arc */
  double accuracy; /* of its points, by A^(2/3) */
  double growth;   /* of arc_time over an arc that was seen */
  double settling; /* the bend, by the move, of a decay that one parabola may stand for */
  double unseen;   /* of a step over arc_time, beyond which its stages may alias a swing */
} density;

static density density_for(double unknowns) {
  static const density small = {0.03, -1.0 / 9, 0, 2, 0, 1.5}, large = {0.5, 0, 0.05, 8, 0.55, 3};
  const double many = 256;
  return unknowns < many ? small : large;
}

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

/* The parabola errs by A a^3 / 125, which is within the depth for a below 1.6 A^(-1/9). */
bool pexp_sampling_accepts(pexp_sampling* state, pexp_shape shape, double duration,
                           double unknowns) {
  const double least_room = 0.125, settled_room = 1.5;
  const density d = density_for(unknowns);
  double room = INFINITY;
  if (shape.bend > along.least_bend) {
    const double by_move =
        along.most_bend * pow(amplitude_of(shape), d.exponent) * shape.move / shape.bend;
    room = fmax(fmax(by_move, sqrt(along.least_bend / shape.bend)), least_room);
    /* A transient that dies away passes no value that its parabola does not. */
    if (shape.bend <= d.settling * shape.move && shape.late_move <= shape.move / 3)
      room = fmax(room, settled_room);
  }
  /* An arc that was cut short says little against a longer one. */
  state->arc_time = fmax(fmin(room, d.growth) * duration, fmin(state->arc_time, room * duration));
  return room >= 1;
}

bool pexp_sampling_trusts_stages(const pexp_sampling* state, double h, double unknowns) {
  return state->arc_time == 0 || h <= density_for(unknowns).unseen * state->arc_time;
}

double pexp_sampling_accuracy(double move, double unknowns) {
  return density_for(unknowns).accuracy * pow(cbrt(move), 2);
}

int pexp_sampling_parts(pexp_shape shape, double unknowns) {
  if (!(shape.bend > along.least_bend)) return 2;
  const double depth = density_for(unknowns).depth * pow(cbrt(amplitude_of(shape)), 2);
  return 2 *
         (int)ceil(fmin(along.most_parts, sqrt(shape.bend / fmax(depth, along.least_bend))) / 2);
}

double pexp_sampling_longest_step(const pexp_sampling* state) {
  return state->arc_time > 0 ? along.most_arcs * state->arc_time : INFINITY;
}

bool pexp_sampling_is_too_long(double arcs) { return arcs > 4 * along.most_arcs; }

double pexp_sampling_alarm(double spacing, double remainder) {
  return fmax(along.tolerance / spacing, along.part_of_remainder * remainder);
}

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
