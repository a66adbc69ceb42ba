/* p23 is the paper's phi_{2,3} = phi_2(c_3 z), and p2 is phi_2(z). */
#include "printed.h"

#include <math.h>

typedef long double real;

/* The series near 0, where the recurrence cancels. */
real printed_phi(int k, real z) {
  if (fabsl(z) >= 1) return k ? (printed_phi(k - 1, z) - printed_phi(k - 1, 0)) / z : expl(z);
  real term = 1, sum = 0;
  for (int i = 1; i <= k; i++) term /= i;
  for (int i = k + 1; sum + term != sum; i++) {
    sum += term;
    term *= z / i;
  }
  return sum;
}

static printed_table second_original(real z) {
  const real p1 = printed_phi(1, z), p2 = printed_phi(2, z);
  return (printed_table){2, {0, 0, 1, 1}, {[2] = {0, p1}, {0, p1 - p2, p2}}};
}

static printed_table third_original(real c2, real z) {
  const real c3 = 2.0L / 3, p1 = printed_phi(1, z), p2 = printed_phi(2, z);
  const real p12 = printed_phi(1, c2 * z), p13 = printed_phi(1, c3 * z);
  const real p23 = printed_phi(2, c3 * z);
  return (printed_table){3,
                         {0, 0, c2, c3, 1},
                         {[2] = {0, c2 * p12},
                          {0, 2 * p13 / 3 - 4 / (9 * c2) * p23, 4 / (9 * c2) * p23},
                          {0, p1 - 3 * p2 / 2, 0, 3 * p2 / 2}}};
}

/* The paper leaves a52 undefined; it is Hochbruck and Ostermann's. */
static printed_table fourth_original(real z) {
  const real p1 = printed_phi(1, z), p2 = printed_phi(2, z), p3 = printed_phi(3, z);
  const real p12 = printed_phi(1, z / 2), p13 = p12, p14 = p1, p15 = p12;
  const real p23 = printed_phi(2, z / 2), p24 = p2, p25 = p23;
  const real a52 = p25 / 2 - p3 + p24 / 4 - printed_phi(3, z / 2) / 2, a54 = p25 / 4 - a52;
  return (printed_table){5,
                         {0, 0, 0.5, 0.5, 1, 0.5, 1},
                         {[2] = {0, p12 / 2},
                          {0, p13 / 2 - p23, p23},
                          {0, p14 - 2 * p24, p24, p24},
                          {0, p15 / 2 - 2 * a52 - a54, a52, a52, a54},
                          {0, p1 - 3 * p2 + 4 * p3, 0, 0, -p2 + 4 * p3, 4 * p2 - 8 * p3}}};
}

printed_table printed_original(printed_method method, real z) {
  if (method.order == 3) return third_original(method.c2 > 0 ? method.c2 : 2.0L / 3, z);
  return method.order == 2 ? second_original(z) : fourth_original(z);
}

static void transform_second(real z, printed_table* t) {
  const real p1 = printed_phi(1, z), p2 = printed_phi(2, z);
  t->a[2][1] = p1;
  t->a[3][1] = p1 - z * p2 * p1;
  t->a[3][2] = p2;
}

/* The paper's example for any table of three stages. */
static void transform_three_stages(real z, printed_table* t) {
  const real c2 = t->c[2], c3 = t->c[3], a32 = t->a[3][2], b2 = t->a[4][2], b3 = t->a[4][3];
  const real p1 = printed_phi(1, z), p12 = printed_phi(1, c2 * z), p13 = printed_phi(1, c3 * z);
  t->a[2][1] = c2 * p12;
  t->a[3][1] = c3 * p13 - c2 * z * a32 * p12;
  t->a[4][1] = p1 - b3 * (z * c3 * p13 - c2 * z * z * a32 * p12) - b2 * z * c2 * p12;
  t->a[4][2] = -b3 * z * a32 + b2;
}

static void transform_third(real z, printed_table* t) {
  const real p1 = printed_phi(1, z), p2 = printed_phi(2, z);
  const real p12 = printed_phi(1, 2 * z / 3), p13 = p12, p23 = printed_phi(2, 2 * z / 3);
  t->a[2][1] = 2 * p12 / 3;
  t->a[3][1] = 2 * (3 * p13 - 2 * z * p12 * p23) / 9;
  t->a[3][2] = 2 * p23 / 3;
  t->a[4][1] = z * p2 * (2 * z * p12 * p23 - 3 * p13) / 3 + p1;
  t->a[4][2] = -z * p2 * p23;
  t->a[4][3] = 3 * p2 / 2;
}

/* Four brackets that the paper prints several times are named q, r, s and w. */
static void transform_fourth(real z, printed_table* t) {
  const real p1 = printed_phi(1, z), p2 = printed_phi(2, z), p3 = printed_phi(3, z);
  const real p12 = printed_phi(1, z / 2), p13 = p12, p14 = p1, p15 = p12;
  const real p23 = printed_phi(2, z / 2), p24 = p2, p25 = p23;
  const real p34 = p3, p35 = printed_phi(3, z / 2);
  const real q = p24 + p25 - 2 * (2 * p34 + p35);
  const real r = p24 * (z * q + 1) + 2 * (p25 - 2 * p34 - p35);
  const real s = -p24 * (z * q + 1) - 2 * p25 + 4 * p34 + 2 * p35;
  const real w = 2 * z * p14 * q + z * p13 * s + z * p12 * (z * p23 - 1) * r + 4 * p15;
  t->a[2][1] = p12 / 2;
  t->a[3][1] = (p13 - z * p12 * p23) / 2;
  t->a[4][1] = z * p24 * (p12 * (z * p23 - 1) - p13) / 2 + p14;
  t->a[5][1] = w / 8;
  t->a[3][2] = p23;
  t->a[4][2] = (1 - z * p23) * p24;
  t->a[4][3] = p24;
  t->a[5][2] = -(z * p23 - 1) * r / 4;
  t->a[5][3] = (z * q * p24 + p24 + 2 * p25 - 4 * p34 - 2 * p35) / 4;
  t->a[5][4] = (-p24 - p25 + 4 * p34 + 2 * p35) / 4;
  t->a[6][1] =
      p1 -
      z * ((p2 - 2 * p3) * w - (p2 - 4 * p3) * (z * p24 * (p12 * (z * p23 - 1) - p13) + 2 * p14)) /
          2;
  t->a[6][2] = z * (z * p23 - 1) * (4 * (p2 - 2 * p3) * r - 4 * (p2 - 4 * p3) * p24) / 4;
  t->a[6][3] = z * (p2 - 4 * p3) * p24 + z * (p2 - 2 * p3) * s;
  t->a[6][4] = z * (p2 - 2 * p3) * q - p2 + 4 * p3;
  t->a[6][5] = 4 * (p2 - 2 * p3);
}

printed_table printed_transformed(printed_method method, real z) {
  printed_table t = printed_original(method, z);
  if (method.order == 2) transform_second(z, &t);
  if (method.order == 3) (method.c2 > 0 ? transform_three_stages : transform_third)(z, &t);
  if (method.order == 4) transform_fourth(z, &t);
  return t;
}
