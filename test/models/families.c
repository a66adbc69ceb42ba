#include "families.h"

#include "check.h"

#include <math.h>

#define PI 3.14159265358979323846
#define MODEL(name)                                                                                \
  static int name(const cell* c, double t, const double* y, double* f, double(*J)[MOST_SPECIES])

double between(uint64_t* state, double low, double high) {
  return low + (high - low) * random_unit(state);
}

double decades(uint64_t* state, double low, double high) {
  return exp(between(state, log(low), log(high)));
}

/* --- A spring or a pendulum against a wall that is linear, Hertzian or exponential --- */

MODEL(contact) {
  const double w2 = c->p[0] * c->p[0], K = c->p[2] * w2, depth = y[0] - c->p[1], d = fmax(depth, 0);
  const double steep = exp(fmin(200 * depth, 300));
  const double force[] = {K * d, K * d * sqrt(d), w2 * steep, K * d};
  const double stiffness[] = {K * (d > 0), 1.5 * K * sqrt(d), 200 * w2 * steep, K * (d > 0)};
  const double a = 0.3; /* the pendulum's amplitude */
  const bool pendulum = c->variant == 3;
  f[0] = y[1];
  f[1] = -w2 * (pendulum ? sin(a * y[0]) / a : y[0]) - force[c->variant];
  J[0][1] = 1;
  J[1][0] = -w2 * (pendulum ? cos(a * y[0]) : 1) - stiffness[c->variant];
  return 0;
}

static cell draw_contact(uint64_t* s) {
  const double w = decades(s, 0.1, 10);
  return (cell){"contact",
                2,
                (int)between(s, 0, 4),
                {w, between(s, 0.3, 0.98), decades(s, 1e2, 1e4)},
                0,
                between(s, 8, 30) / w,
                {0, w},
                0.1,
                0.03 / w,
                .f = contact};
}

/* --- A PI controller whose actuator saturates, or a chain whose middle is drained above a level
 * --- */

MODEL(saturation) {
  const double limit = c->p[0];
  if (c->variant == 2) {
    f[0] = -c->p[1] * y[0];
    f[1] = c->p[1] * y[0] - y[1] - 50 * fmax(y[1] - c->p[3], 0);
    f[2] = 50 * fmax(y[1] - c->p[3], 0);
    J[1][0] = -(J[0][0] = -c->p[1]);
    J[1][1] = -1 - (J[2][1] = 50 * (y[1] > c->p[3]));
    return 0;
  }
  const double u = c->p[2] * (1 - y[0]) + c->p[1] * y[1],
               soft = pow(1 + pow(u / limit, 40), -0.025);
  const double gain = c->variant ? pow(soft, 41) : fabs(u) < limit;
  f[0] = -0.1 * y[0] + (c->variant ? u * soft : fmax(-limit, fmin(limit, u)));
  f[1] = 1 - y[0];
  J[0][0] = -0.1 - gain * c->p[2];
  J[0][1] = gain * c->p[1];
  J[1][0] = -1;
  return 0;
}

static cell draw_saturation(uint64_t* s) {
  const int variant = (int)between(s, 0, 3);
  const double k = decades(s, 1.5, 8), peak = pow(k, 1 / (1 - k));
  return (cell){
      "saturation",
      2 + (variant == 2),
      variant,
      {between(s, 0.5, 0.98) * sqrt(k), k, between(s, 0, 0.2), between(s, 0.5, 0.97) * peak},
      0,
      between(s, 10, 60),
      {variant == 2},
      0.1,
      0.03,
      .f = saturation};
}

/* --- A rectifier, with an exponential or an ideal diode --- */

MODEL(diode) {
  const double drop = c->p[0] * sin(c->p[1] * t) - y[0], C = 1e-4,
               growth = exp(fmin(drop / 0.0272, 300));
  f[0] = ((c->variant ? fmax(drop, 0) : 1e-14 * (growth - 1)) - y[0] / c->p[2]) / C;
  J[0][0] = (-(c->variant ? drop > 0 : 1e-14 * growth / 0.0272) - 1 / c->p[2]) / C;
  return 0;
}

static cell draw_diode(uint64_t* s) {
  const double period = 1 / between(s, 40, 70);
  return (cell){"diode",
                1,
                (int)between(s, 0, 2),
                {between(s, 2, 12), 2 * PI / period, decades(s, 300, 3000)},
                0,
                between(s, 2, 12) * period,
                {0},
                0.1,
                period / 200,
                .f = diode};
}

/* --- Pulses that are square, half sines or bells, on a linear or a quadratic decay --- */

MODEL(pulses) {
  double source = c->p[2] * sin(5 * (t - c->t0) / c->span);
  for (int i = 0; i < 3; i++) {
    const double x = (t - c->p[3 + 3 * i]) / c->p[4 + 3 * i], inside = x >= 0 && x <= 1;
    const double shape[] = {inside, inside * sin(PI * x), exp(-20 * (x - 0.5) * (x - 0.5))};
    source += c->p[5 + 3 * i] * shape[c->variant];
  }
  f[0] = (source - c->p[0] * y[0] - c->p[1] * y[0] * fabs(y[0])) / c->span;
  f[1] = source / c->span;
  J[0][0] = (-c->p[0] - 2 * c->p[1] * fabs(y[0])) / c->span;
  return 0;
}

static cell draw_pulses(uint64_t* s) {
  const double span = decades(s, 1e-2, 1e5), t0 = random_unit(s) < 0.3 ? 10 * span : 0;
  cell c = {"pulses",
            2,
            (int)between(s, 0, 3),
            {decades(s, 0.1, 1e4), random_unit(s) < 0.5 ? 0 : 3, random_unit(s) < 0.5 ? 0 : 1},
            t0,
            span,
            {1, 1},
            0.1,
            span / 500,
            .promised = true,
            .f = pulses};
  for (int i = 0; i < 3; i++) {
    c.p[3 + 3 * i] = t0 + between(s, 0.05, 0.9) * span;
    c.p[4 + 3 * i] = decades(s, 0.0101, 0.08) * span;
    c.p[5 + 3 * i] = i && random_unit(s) < 0.5 ? 0 : decades(s, 1, 100);
  }
  return c;
}

/* --- A fast equilibrium, linear or of a dimer, that is drained slowly --- */

MODEL(equilibrium) {
  const double k = c->p[0], slow = c->p[2], order = 1 + c->variant, a = c->variant ? y[0] : 1;
  const double r = k * (a * y[0] - c->p[1] * y[1]);
  f[0] = -order * r;
  f[1] = r - slow * y[1];
  f[2] = slow * y[1];
  J[0][0] = -order * (J[1][0] = k * order * a);
  J[0][1] = order * k * c->p[1];
  J[1][1] = -k * c->p[1] - slow;
  J[2][1] = slow;
  return 0;
}

static cell draw_equilibrium(uint64_t* s) {
  const double slow = decades(s, 1e-3, 1);
  return (cell){"equilibrium",
                3,
                (int)between(s, 0, 2),
                {decades(s, 1e4, 1e12), between(s, 0.3, 3), slow},
                0,
                between(s, 2, 10) / slow,
                {1},
                1e-3,
                INFINITY,
                .f = equilibrium};
}

/* --- A flame, or a thermal runaway, after a long rest --- */

MODEL(ignition) {
  if (!c->variant) {
    f[0] = y[0] * y[0] * (1 - y[0]);
    J[0][0] = y[0] * (2 - 3 * y[0]);
    return 0;
  }
  const double k = exp(c->p[0] * (1 - 1 / y[0])), slope = k * y[1] * c->p[0] / (y[0] * y[0]);
  f[0] = -(f[1] = -k * y[1]);
  J[0][0] = -(J[1][0] = -slope);
  J[0][1] = -(J[1][1] = -k);
  return 0;
}

static cell draw_ignition(uint64_t* s) {
  const double first = decades(s, 1e-5, 1e-2), E = between(s, 10, 30), after = between(s, 1.6, 4);
  if (random_unit(s) < 0.5)
    return (cell){"ignition",    1,       0,          {0},      0,
                  after / first, {first}, first / 10, INFINITY, .f = ignition};
  return (cell){"ignition", 2, 1, {E}, 0, after / E, {1, 1}, 1e-3, INFINITY, .f = ignition};
}

/* --- Roots and powers from the edge of their domain, below or above, where f gives NaN, refuses or
 * fails --- */

MODEL(powers) {
  const double side = c->p[3], edge = side < 0, q = c->p[0];
  const double least = c->lenient ? 0 : -INFINITY;
  const double a = fmax(least, side * (y[0] - edge)), b = fmax(least, side * (y[1] - edge));
  if (c->variant && (a < 0 || b < 0)) return c->variant == 1 ? 1 : -1;
  f[0] = side * (c->p[1] - pow(a, q));
  f[1] = side * (pow(a, q) - c->p[2] * pow(b, q));
  J[0][0] = -(J[1][0] = q * pow(a, q - 1));
  J[1][1] = -c->p[2] * q * pow(b, q - 1);
  return 0;
}

static cell draw_powers(uint64_t* s) {
  const double exponents[] = {0.5, 0.75, 1.5, 2.5}, side = random_unit(s) < 0.7 ? 1 : -1;
  return (cell){"powers",
                2,
                (int)between(s, 0, 3),
                {exponents[(int)between(s, 0, 4)], between(s, 0.3, 1), between(s, 0.5, 2), side},
                0,
                decades(s, 1, 50),
                {side < 0, side < 0},
                1e-2,
                INFINITY,
                .promised = true,
                .singular = true,
                .f = powers};
}

/* --- A stiff node that follows a sine, with a linear or a cubic conductance --- */

MODEL(forced) {
  const double gap = c->p[1] * sin(c->p[2] * t) - y[0], x = c->variant * gap / c->p[1];
  f[0] = c->p[0] * gap * (1 + x * x);
  J[0][0] = -c->p[0] * (1 + 3 * x * x);
  return 0;
}

static cell draw_forced(uint64_t* s) {
  const double w = decades(s, 1, 400), amplitude = decades(s, 1, 700);
  const double t0 = random_unit(s) < 0.5 ? 0 : decades(s, 1, 1e5) / w;
  return (cell){"forced",
                1,
                (int)between(s, 0, 2),
                {decades(s, 1e2, 1e6) * w, amplitude, w},
                t0,
                between(s, 3, 30) / w,
                {0},
                amplitude * decades(s, 1e-2, 1),
                INFINITY,
                1e-13 * t0 * w,
                .f = forced};
}

/* --- A rate that jumps at a level of the state, or a spring with a dead band --- */

MODEL(threshold) {
  if (c->variant) {
    const double beyond = fmax(fabs(y[0]) - c->p[0], 0);
    f[0] = y[1];
    f[1] = -y[0] - (beyond > 0) * copysign(c->p[1], y[0]);
    J[1][0] = -(J[0][1] = 1);
    return 0;
  }
  f[0] = 1 + c->p[1] * (y[0] > c->p[2]) - y[0];
  f[1] = y[0] * y[0] - y[1];
  J[0][0] = J[1][1] = -1;
  J[1][0] = 2 * y[0];
  return 0;
}

static cell draw_threshold(uint64_t* s) {
  const int variant = (int)between(s, 0, 2);
  return (cell){"threshold",
                2,
                variant,
                {between(s, 0.2, 0.95), decades(s, 0.1, 10), fmax(0, between(s, -0.3, 0.9))},
                0,
                between(s, 3, 15),
                {0, variant},
                0.1,
                0.01,
                .f = threshold};
}

/* --- A model that reads its state in single precision --- */

MODEL(noisy) {
  const double a = (float)y[0], b = (float)y[1];
  f[0] = 0.5 * b - a * a + 1 + cos(t);
  f[1] = c->p[0] * (a - b);
  J[0][0] = -2 * a;
  J[0][1] = 0.5;
  J[1][1] = -(J[1][0] = c->p[0]);
  return 0;
}

static cell draw_noisy(uint64_t* s) {
  return (cell){
      "noisy",  2,    0,         {decades(s, 0.1, 1e3)}, 0, between(s, 2, 10), {1, 1}, 0.1,
      INFINITY, 1e-5, .f = noisy};
}

cell draw_cell(int family, uint64_t* state) {
  static cell (*const draw[FAMILIES])(uint64_t*) = {
      draw_contact,  draw_saturation, draw_diode,  draw_pulses,    draw_equilibrium,
      draw_ignition, draw_powers,     draw_forced, draw_threshold, draw_noisy};
  return draw[family](state);
}
