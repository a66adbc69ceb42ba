#include "chemistry.h"
#include "stiff_set.h"

#include <math.h>
#include <string.h>

static const double pi = 3.14159265358979323846;

#define EQUATIONS(name)                                                                            \
  static void name(double t __attribute__((unused)), const double* y, double* f)
#define START(name, ...)                                                                           \
  static void name##_start(double* y) {                                                            \
    memcpy(y, (const double[]){__VA_ARGS__}, sizeof((const double[]){__VA_ARGS__}));               \
  }

START(rest, 0)

EQUATIONS(hires) {
  const double binding = 280 * y[5] * y[7];
  f[0] = -1.71 * y[0] + 0.43 * y[1] + 8.32 * y[2] + 0.0007;
  f[1] = 1.71 * y[0] - 8.75 * y[1];
  f[2] = -10.03 * y[2] + 0.43 * y[3] + 0.035 * y[4];
  f[3] = 8.32 * y[1] + 1.71 * y[2] - 1.12 * y[3];
  f[4] = -1.745 * y[4] + 0.43 * y[5] + 0.43 * y[6];
  f[5] = -binding + 0.69 * y[3] + 1.71 * y[4] - 0.43 * y[5] + 0.69 * y[6];
  f[6] = binding - 1.81 * y[6];
  f[7] = -f[6];
}
START(hires, 1, 0, 0, 0, 0, 0, 0, 0.0057)

EQUATIONS(pollution) {
  memset(f, 0, 20 * sizeof *f);
  smog_chemistry.add_reaction(y, f);
}
START(pollution, 0, 0.2, 0, 0.04, 0, 0, 0.1, 0.3, 0.01, [16] = 0.007)

static double diode(double u) { return 40.67286402e-9 * (exp(17.7493332 * u) - 1); }

EQUATIONS(ring) {
  const double C = 1.6e-8, Cs = 2e-12, Cp = 1e-8, R = 25e3, Rp = 50;
  const double Lh = 4.45, L1 = 2e-3, L2 = 5e-4, R1 = 36.3, R2 = 17.3, Ri = 50, Rc = 600;
  const double signal = 0.5 * sin(2e3 * pi * t), carrier = y[6] + 2 * sin(2e4 * pi * t);
  const double q[] = {diode(y[2] - y[4] - carrier), diode(y[5] - y[3] - carrier),
                      diode(y[3] + y[4] + carrier), diode(carrier - y[2] - y[5])};
  f[2] = (y[9] - q[0] + q[3]) / Cs;
  f[3] = (q[1] - q[2] - y[10]) / Cs;
  f[4] = (y[11] + q[0] - q[2]) / Cs;
  f[5] = (q[3] - q[1] - y[12]) / Cs;
  f[6] = (q[0] + q[1] - q[2] - q[3] - y[6] / Rp) / Cp;
  for (ptrdiff_t k = 0; k < 2; k++) {
    const double *const u = y + 2 + 2 * k, *const current = y + 9 + 2 * k;
    f[k] = (y[7 + k] + (current[1] - current[0]) / 2 + y[13 + k] - y[k] / R) / C;
    f[7 + k] = -y[k] / Lh;
    f[9 + 2 * k] = (y[k] / 2 - u[0] - R2 * current[0]) / L2;
    f[10 + 2 * k] = (u[1] - y[k] / 2 - R2 * current[1]) / L2;
    f[13 + k] = ((k ? 0 : signal) - y[k] - (R1 + (k ? Rc : Ri)) * y[13 + k]) / L1;
  }
}

/* Antibodies u and tissue v at z = j / 200. */
EQUATIONS(akzo) {
  for (int j = 1; j <= 200; j++, y += 2, f += 2) {
    const double z = j / 200.0 - 1, a = z * z * z / 8, b = z * z * z * z / 16;
    const double before = j > 1 ? y[-2] : t <= 5 ? 2 : 0, after = j < 200 ? y[2] : y[0];
    f[1] = -100 * y[0] * y[1];
    f[0] = 100 * a * (after - before) + 4e4 * b * (before - 2 * y[0] + after) + f[1];
  }
}

static void akzo_start(double* y) {
  for (int i = 1; i < 400; i += 2) y[i] = 1;
}

EQUATIONS(pleiades) {
  memcpy(f, y + 14, 14 * sizeof *f);
  memset(f + 14, 0, 14 * sizeof *f);
  for (int i = 0; i < 7; i++)
    for (int j = 0; j < 7; j++) {
      const double dx = y[j] - y[i], dy = y[7 + j] - y[7 + i], square = dx * dx + dy * dy;
      const double pull = i == j ? 0 : (j + 1) / (square * sqrt(square));
      f[14 + i] += pull * dx;
      f[21 + i] += pull * dy;
    }
}
START(pleiades, 3, 3, -1, -3, 2, -2, 2, 3, -3, 2, 0, 0, -4, 4, [19] = 1.75, -1.5, [24] = -1.25, 1)

/* z'' = C v + D u, where C u = D v + z'^2. C and D are tridiagonal, with the cosines and sines of
 * the angles between segments; v is the elastic and the outer force. Index 0 and 41 are padding. */
EQUATIONS(beam) {
  enum { N = 40 };
  const double *const z = y - 1, force = t <= pi ? 1.5 * sin(t) * sin(t) : 0;
  double s[N + 2] = {0}, c[N + 2] = {0}, v[N + 2] = {0}, u[N + 2] = {0}, pivot[N + 2] = {1};
  for (int i = 1; i <= N; i++) {
    const double before = i > 1 ? z[i - 1] : -z[1], after = i < N ? z[i + 1] : z[N];
    if (i > 1) s[i] = sin(z[i] - before), c[i] = cos(z[i] - before);
    v[i] =
        N * N *
        (N * N * (before - 2 * z[i] + after) + (force > 0 ? force * (cos(z[i]) + sin(z[i])) : 0));
  }
  for (int i = 1; i <= N; i++) {
    const double multiplier = c[i] / pivot[i - 1];
    pivot[i] = 1 + (i > 1) + (i == N) - multiplier * c[i];
    u[i] = s[i + 1] * v[i + 1] - s[i] * v[i - 1] + z[N + i] * z[N + i] + multiplier * u[i - 1];
  }
  for (int i = N; i >= 1; i--) u[i] = (u[i] + c[i + 1] * u[i + 1]) / pivot[i];
  for (int i = 1; i <= N; i++) {
    f[i - 1] = z[N + i];
    f[N + i - 1] = (1 + (i > 1) + (i == N)) * v[i] - c[i] * v[i - 1] - c[i + 1] * v[i + 1] -
                   s[i] * u[i - 1] + s[i + 1] * u[i + 1];
  }
}

EQUATIONS(van_der_pol) {
  f[0] = y[1];
  f[1] = 1000 * (1 - y[0] * y[0]) * y[1] - y[0];
}
START(van_der_pol, 2)

EQUATIONS(oregonator) {
  f[0] = 77.27 * (y[1] + y[0] * (1 - 8.375e-6 * y[0] - y[1]));
  f[1] = (y[2] - (1 + y[0]) * y[1]) / 77.27;
  f[2] = 0.161 * (y[0] - y[2]);
}
START(oregonator, 1, 2, 3)

EQUATIONS(robertson) {
  f[0] = -0.04 * y[0] + 1e4 * y[1] * y[2];
  f[2] = 3e7 * y[1] * y[1];
  f[1] = 0.04 * y[0] - 1e4 * y[1] * y[2] - f[2];
}
START(robertson, 1)

/* The last line is the form that the test set recommends against cancellation. */
EQUATIONS(e5) {
  f[0] = -7.89e-10 * y[0] - 1.1e7 * y[0] * y[2];
  f[1] = 7.89e-10 * y[0] - 1.13e9 * y[1] * y[2];
  f[3] = 1.1e7 * y[0] * y[2] - 1.13e3 * y[3];
  f[2] = f[1] - f[3];
}
START(e5, 1.76e-3)

/* The deflection at a point of the 8 x 5 grid or beyond it. The edges are clamped. */
static double deflection(const double* y, int i, int j) {
  return i >= 0 && i < 8 && j >= 0 && j < 5 ? y[i + 8 * j] : 0;
}

EQUATIONS(plate) {
  const double dx = 2.0 / 9, stiffness = 100 / (dx * dx * dx * dx);
  for (int k = 0, i = 0, j = 0; k < 40; k++, i = k % 8, j = k / 8) {
    const double x = t - (i + 1) * dx;
    const double load =
        j % 2 ? 200 * (exp(-5 * (x - 2) * (x - 2)) + exp(-5 * (x - 5) * (x - 5))) : 0;
    double bending = (20 - (i % 7 == 0) - (j % 4 == 0)) * y[k];
    for (int d = -1; d <= 1; d += 2)
      bending += deflection(y, i + 2 * d, j) + deflection(y, i, j + 2 * d) +
                 2 * (deflection(y, i + d, j - 1) + deflection(y, i + d, j + 1)) -
                 8 * (deflection(y, i + d, j) + deflection(y, i, j + d));
    f[k] = y[40 + k];
    f[40 + k] = load - 1000 * y[40 + k] - stiffness * bending;
  }
}

EQUATIONS(cusp) {
  for (int k = 0; k < 96; k += 3) {
    const double x = y[k], a = y[k + 1], b = y[k + 2], u = (x - 0.7) * (x - 1.3), v = u / (u + 0.1);
    f[k] = -1e4 * (x * x * x + a * x + b);
    f[k + 1] = b + 0.07 * v;
    f[k + 2] = (1 - a * a) * b - a - 0.4 * x + 0.035 * v;
    for (int i = k; i < k + 3; i++)
      f[i] += 32 * 32 / 144.0 * (y[(i + 93) % 96] - 2 * y[i] + y[(i + 3) % 96]);
  }
}

static void cusp_start(double* y) {
  for (int i = 1; i <= 32; i++) {
    y[3 * i - 2] = -2 * cos(pi * i / 16);
    y[3 * i - 1] = 2 * sin(pi * i / 16);
  }
}

EQUATIONS(brusselator) {
  const double wall[] = {1, 3}, diffusion = 501.0 * 501 / 50;
  for (int k = 0; k < 1000; k += 2) {
    const double *const before = k ? y + k - 2 : wall, *const after = k < 998 ? y + k + 2 : wall;
    const double u = y[k], v = y[k + 1];
    f[k] = 1 + u * u * v - 4 * u + diffusion * (before[0] - 2 * u + after[0]);
    f[k + 1] = 3 * u - u * u * v + diffusion * (before[1] - 2 * v + after[1]);
  }
}

static void brusselator_start(double* y) {
  for (int i = 1; i <= 500; i++) {
    y[2 * i - 2] = 1 + 0.5 * sin(2 * pi * i / 501);
    y[2 * i - 1] = 3;
  }
}

/* The values are those that the two sources publish. */
const stiff_problem stiff_set[] = {
    {"hires",
     8,
     0,
     321.8122,
     1e-4,
     hires,
     hires_start,
     {0,
      1,
      {0.7371312573325668e-3, 0.1442485726316185e-3, 0.5888729740967575e-4, 0.1175651343283149e-2,
       0.2386356198831331e-2, 0.6238968252742796e-2, 0.2849998395185769e-2,
       0.2850001604814231e-2}}},
    {"pollution",
     20,
     0,
     60,
     1e-4,
     pollution,
     pollution_start,
     {1,
      3,
      {0.1342484130422339, 0.2018977262302196e-6, 0.3245075353396018, 0.1135863833257075e-7,
       0.1396921016840158e-4, 0.6899219696263405e-2, 0.5682943292316392e-4}}},
    {"ring-modulator",
     15,
     0,
     1e-3,
     1,
     ring,
     rest_start,
     {0,
      2,
      {-0.2339057358486745e-1, 0.2582956709291169, -0.4039455665149794, 0.1106761861269975,
       -0.2840029933642329e-7, 0.7929487196960840e-3, -0.7941401968526521e-3,
       0.2390059075236570e-4}}},
    {"medical-akzo",
     400,
     2,
     20,
     1e-3,
     akzo,
     akzo_start,
     {78, 54, {0.2339942217046434e-3, 0.3576835958481664e-3}}},
    {"pleiades",
     28,
     0,
     3,
     1,
     pleiades,
     pleiades_start,
     {0,
      4,
      {0.3706139143970502, 0.3425581707156584, -0.3271380973972550e1, -0.2429682344935824,
       -0.2590065597810775e1, 0.5952396354208710, 0.3667922227200571}}},
    {"beam",
     80,
     0,
     5,
     1,
     beam,
     rest_start,
     {4,
      7,
      {-0.4790616859743763e-1, -0.1056682200378002, -0.1442826441015242, -0.1661669673440852,
       -0.1751778187863392, -0.1767201761075488}}},
    {"van-der-pol",
     2,
     0,
     2000,
     1,
     van_der_pol,
     van_der_pol_start,
     {0, 1, {0.1706167732170469e1, -0.8928097010248125e-3}}},
    {"oregonator",
     3,
     0,
     360,
     1,
     oregonator,
     oregonator_start,
     {0, 1, {0.1000814870318523e1, 0.1228178521549917e4, 0.1320554942846706e3}}},
    {"robertson",
     3,
     0,
     1e11,
     1e-6,
     robertson,
     robertson_start,
     {0, 1, {0.2083340149701255e-7, 0.8333360770334713e-13, 0.9999999791665050}}},
    {"e5",
     4,
     0,
     1e13,
     1e-18,
     e5,
     e5_start,
     {1, 1, {0.8867655517642120e-22, 0.8854814626268838e-22}}},
    {"plate",
     80,
     0,
     7,
     1e-3,
     plate,
     rest_start,
     {0,
      11,
      {0.490143813851336e-3, 0.3323989552181772e-2, 0.4509194826194244e-2, 0.980081485560611e-3,
       -0.6302661811097914e-2, -0.7253301886026949e-2, -0.6456510337516159e-2,
       -0.6973399942926759e-2}}},
    {"cusp",
     96,
     0,
     1.1,
     1,
     cusp,
     cusp_start,
     {0,
      1,
      {-1.335038235173363825, -0.141920661299976116, 2.189999851122752954, -1.290165517136865728,
       0.292210513241939329, 2.524498007953815718}}},
    {"brusselator",
     1000,
     2,
     10,
     1,
     brusselator,
     brusselator_start,
     {0,
      7,
      {0.9949197002317599, 3.0213845767604077, 0.9594350193986054, 3.0585989778165419,
       0.9243010095428502, 3.0952478919989637, 0.8897959106772672, 3.1310118289054731}}},
    {NULL}};
