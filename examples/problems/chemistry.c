/* The reactions of one cell, and their Jacobians by columns. */
#include "chemistry.h"

#include <math.h>

static double plume(double x, double y) {
  return exp(-50 * ((x - 0.3) * (x - 0.3) + (y - 0.4) * (y - 0.4)));
}

/* --- Verwer's air pollution model, from the Bari test set. Species count from 1 here. --- */

enum { SMOG_SPECIES = 20, SMOG_REACTIONS = 25 };

static const struct {
  double k;
  int in[2], out[3];
} reaction[SMOG_REACTIONS] = {
    {0.35, {1}, {2, 3}},       {26.6, {2, 4}, {1}},      {12300, {5, 2}, {1, 6}},
    {8.6e-4, {7}, {5, 5, 8}},  {8.2e-4, {7}, {8}},       {15000, {7, 6}, {5, 8}},
    {1.3e-4, {9}, {5, 8, 10}}, {24000, {9, 6}, {11}},    {16500, {11, 2}, {1, 10, 12}},
    {9000, {11, 1}, {13}},     {0.022, {13}, {1, 11}},   {12000, {10, 2}, {1, 14}},
    {1.88, {14}, {5, 7}},      {16300, {1, 6}, {15}},    {4.8e6, {3}, {4}},
    {3.5e-4, {4}, {16}},       {0.0175, {4}, {3}},       {1e8, {16}, {6, 6}},
    {4.44e11, {16}, {3}},      {1240, {17, 6}, {5, 18}}, {2.1, {19}, {2}},
    {5.78, {19}, {1, 3}},      {0.0474, {1, 4}, {19}},   {1780, {19, 1}, {20}},
    {3.12, {20}, {1, 19}}};

static inline void add_rate(int r, double rate, double* restrict f) {
  for (int i = 0; i < 2; i++)
    if (reaction[r].in[i]) f[reaction[r].in[i] - 1] -= rate;
  for (int i = 0; i < 3; i++)
    if (reaction[r].out[i]) f[reaction[r].out[i] - 1] += rate;
}

static inline double factor_of(int r, int which, const double* y) {
  return reaction[r].in[which] ? y[reaction[r].in[which] - 1] : 1;
}

/* Unrolled, these are the loops that a mechanism compiler writes. */
static void smog_reaction(const double* restrict y, double* restrict f) {
#pragma GCC unroll 25
  for (int r = 0; r < SMOG_REACTIONS; r++)
    add_rate(r, reaction[r].k * factor_of(r, 0, y) * factor_of(r, 1, y), f);
}

static void smog_jacobian(const double* restrict y, double* restrict J) {
#pragma GCC unroll 25
  for (int r = 0; r < SMOG_REACTIONS; r++) {
    const long a = reaction[r].in[0] - 1, b = reaction[r].in[1] - 1;
    add_rate(r, reaction[r].k * factor_of(r, 1, y), J + a * SMOG_SPECIES);
    if (b >= 0) add_rate(r, reaction[r].k * y[a], J + b * SMOG_SPECIES);
  }
}

static void smog_initial(double x, double y, double* u) {
  for (int s = 0; s < SMOG_SPECIES; s++) u[s] = 0;
  u[1] = 0.02 + 0.2 * plume(x, y);
  u[3] = 0.04;
  u[6] = 0.02 + 0.1 * y;
  u[7] = 0.3;
  u[8] = 0.01;
  u[16] = 0.007 * (1 + plume(x, y));
}

const chemistry smog_chemistry = {
    SMOG_SPECIES, 60, 4.5e11, 1, {1e-2}, {2e-3}, 1e-2, smog_initial, smog_reaction, smog_jacobian};

/* --- The Brusselator of Abdulle and Vilmart's test of PIROCK --- */

static const double B = 2e7;

static void brusselator_reaction(const double* restrict y, double* restrict f) {
  const double uuv = y[0] * y[0] * y[1];
  f[0] += 1.3 + uuv - (B + 1) * y[0];
  f[1] += B * y[0] - uuv;
}

static void brusselator_jacobian(const double* restrict y, double* restrict J) {
  J[0] = 2 * y[0] * y[1] - (B + 1);
  J[1] = B - 2 * y[0] * y[1];
  J[3] = -(J[2] = y[0] * y[0]);
}

static void brusselator_initial(double x, double y, double* u) {
  u[0] = 22 * y * pow(1 - y, 1.5);
  u[1] = 27 * x * pow(1 - x, 1.5);
}

const chemistry fast_brusselator_chemistry = {2,
                                              2,
                                              2.1e7,
                                              2,
                                              {1e-2, 1},
                                              {0.1, 0.1},
                                              0,
                                              brusselator_initial,
                                              brusselator_reaction,
                                              brusselator_jacobian};

/* --- The Oregonator, as an excitable medium --- */

static const double q = 2e-3;

static void oregonator_reaction(const double* restrict y, double* restrict f) {
  const double a = y[0], b = y[1], c = y[2];
  f[0] += 1e5 * (1.6 * c - q * a - a * b);
  f[1] += 100 * (q * a - a * b + b * (1 - b));
  f[2] += b - c;
}

static void oregonator_jacobian(const double* restrict y, double* restrict J) {
  const double a = y[0], b = y[1];
  J[0] = -1e5 * (q + b);
  J[1] = 100 * (q - b);
  J[3] = -1e5 * a;
  J[4] = 100 * (1 - a - 2 * b);
  J[5] = 1;
  J[6] = 1.6e5;
  J[8] = -1;
}

static void oregonator_initial(double x, double y, double* u) {
  u[1] = 0.0087 + 0.8 * plume(x, y);
  u[2] = 0.0087 + 0.1 * y * y;
  u[0] = 1.6 * u[2] / (q + u[1]);
}

const chemistry oregonator_chemistry = {3,
                                        0.5,
                                        1.1e5,
                                        3,
                                        {100, 1, 0.2},
                                        {2.5e-3, 2.5e-3, 1.5e-3},
                                        0,
                                        oregonator_initial,
                                        oregonator_reaction,
                                        oregonator_jacobian};

/* --- A double well --- */

static void well_reaction(const double* restrict y, double* restrict f) {
  f[0] += 10 * y[0] * (1 - y[0] * y[0]);
}

static void well_jacobian(const double* restrict y, double* restrict J) {
  J[0] = 10 - 30 * y[0] * y[0];
}

static void well_initial(double x, double y, double* u) {
  const double pi = 3.14159265358979323846;
  u[0] = 0.05 + 0.3 * cos(3 * pi * x) * cos(2 * pi * y) + 0.2 * cos(5 * pi * x * y);
}

const chemistry well_chemistry = {
    1, 1, 20, 1, {1}, {0.02}, 0, well_initial, well_reaction, well_jacobian};
