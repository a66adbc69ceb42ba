/* An eigenvalue lambda of A is mu = 1 / (1 - gamma lambda) of B, so the negative axis is (0, 1]:
 *
 *   phi_k(t lambda) = F(mu) = phi_k((t / gamma) (1 - 1 / mu)).
 *
 * F is interpolated in Newton's form at Leja points of [0, 1] (Reichel, "Newton interpolation at
 * Leja points", 1990). The first two are 0 and 1. So at any degree the error vanishes for the
 * stiffest modes, where v is largest, and linear invariants are kept. With F_m the divided
 * differences at the first m nodes and at mu, the error after degree m is (F_m(mu) - F_m(node m))
 * p_m, and its factor is sampled around the region where eigenvalues may lie. */
#include "small/resolvent_series.h"

#include "small/phi.h"

#include <float.h>
#include <math.h>

enum { NODES = PEXP_SERIES_DEGREE + 1, SAMPLES = 8 };

const double pexp_series_node[NODES] = {
    0,      1,      0.5,    0.2112, 0.8295, 0.0804, 0.9351, 0.653,  0.3392, 0.0285,
    0.9764, 0.7398, 0.1437, 0.4222, 0.8875, 0.0102, 0.5805, 0.9917, 0.2692, 0.054,
    0.7862, 0.381,  0.9567, 0.1127, 0.6942, 0.0037, 0.9106, 0.5392, 0.1795, 0.9971,
    0.3014, 0.8566, 0.04,   0.6175, 0.4596, 0.9841, 0.0179, 0.2381, 0.7643, 0.0964,
    0.9462, 0.715,  0.1612, 0.8724, 0.0013, 0.4017, 0.968,  0.5595, 0.0663};

/* gamma lambda, for times near 7 gamma. */
static const double sample[SAMPLES][2] = {{0.3, 0},    {0, 0.3}, {0, 0.7},   {-0.4, 0.9},
                                          {-1.4, 1.1}, {-4, 3},  {-14, 8.5}, {-140, 85}};

/* F, and then its divided differences. */
typedef struct {
  double at_node[NODES];
  double complex at_sample[SAMPLES];
} values;

static double complex sample_at(int i) { return sample[i][0] + sample[i][1] * I; }

static void add_term(values* f, int k, double ratio, double weight) {
  double phi[SUNEXP_MAX_PHI + 1];
  double complex complex_phi[SUNEXP_MAX_PHI + 1];
  for (int m = 1; m < NODES; m++) {
    pexp_phi_real(ratio * (1 - 1 / pexp_series_node[m]), k, phi);
    f->at_node[m] += weight * phi[k];
  }
  for (int i = 0; i < SAMPLES; i++) {
    pexp_phi_complex(ratio * sample_at(i), k, complex_phi);
    f->at_sample[i] += weight * complex_phi[k];
  }
}

static void interpolate(values* f, pexp_resolvent_series* series) {
  double complex mu[SAMPLES];
  for (int i = 0; i < SAMPLES; i++) mu[i] = 1 / (1 - sample_at(i));
  for (int m = 0; m < NODES; m++) {
    const double node = pexp_series_node[m], d = f->at_node[m];
    double largest = 0;
    for (int j = m + 1; j < NODES; j++)
      f->at_node[j] = (f->at_node[j] - d) / (PEXP_SERIES_SCALE * (pexp_series_node[j] - node));
    for (int i = 0; i < SAMPLES; i++) {
      const double re = creal(f->at_sample[i]) - d, im = cimag(f->at_sample[i]);
      const double x = creal(mu[i]) - node, y = cimag(mu[i]);
      const double scale = 1 / (PEXP_SERIES_SCALE * (x * x + y * y));
      if (re * re + im * im > largest) largest = re * re + im * im;
      f->at_sample[i] = scale * (re * x + im * y) + scale * (im * x - re * y) * I;
    }
    series->coefficient[m] = d;
    series->tail[m] = sqrt(largest);
  }
}

static bool is_near(double a, double b) { return fabs(a - b) <= 4 * DBL_EPSILON * fabs(a); }

static bool is_same(const struct pexp_kept_series* kept, const SUNExpTerm* term, int terms) {
  if (kept->terms != terms || terms > PEXP_KEPT_TERMS) return false;
  for (int n = 0; n < terms; n++)
    if (kept->term[n].k != term[n].k || !is_near(kept->term[n].time, term[n].time) ||
        !is_near(kept->term[n].weight, term[n].weight))
      return false;
  return true;
}

/* The entry that has these terms, or else the oldest, made over to them. */
static struct pexp_kept_series* look_up(pexp_series_memory* memory, const SUNExpTerm* term,
                                        int terms, bool* found) {
  struct pexp_kept_series* oldest = memory->kept;
  for (struct pexp_kept_series* k = memory->kept; k < memory->kept + PEXP_KEPT_SERIES; k++) {
    *found = is_same(k, term, terms);
    if (*found) return k;
    if (k->last_use < oldest->last_use) oldest = k;
  }
  oldest->terms = terms;
  for (int n = 0; n < terms && n < PEXP_KEPT_TERMS; n++) oldest->term[n] = term[n];
  return oldest;
}

bool pexp_resolvent_series_of(pexp_series_memory* memory, const SUNExpTerm* term, int terms,
                              int output, double gamma, pexp_resolvent_series* series) {
  SUNExpTerm own[PEXP_KEPT_TERMS];
  int count = 0;
  double unit = 0;
  bool found = false;
  for (const SUNExpTerm* t = term; t < term + terms; t++)
    if (t->output == output && fabs(t->weight) > fabs(unit)) unit = t->weight;
  if (unit == 0) return false;
  for (const SUNExpTerm* t = term; t < term + terms; t++)
    if (t->output == output && count++ < PEXP_KEPT_TERMS)
      own[count - 1] = (SUNExpTerm){0, t->k, t->time / gamma, t->weight / unit};
  struct pexp_kept_series* const kept = look_up(memory, own, count, &found);
  kept->last_use = ++memory->clock;
  if (!found) {
    values f = {{0}, {0}};
    for (const SUNExpTerm* t = term; t < term + terms; t++)
      if (t->output == output) add_term(&f, t->k, t->time / gamma, t->weight / unit);
    interpolate(&f, &kept->series);
  }
  for (int m = 0; m < NODES; m++) {
    series->coefficient[m] = unit * kept->series.coefficient[m];
    series->tail[m] = fabs(unit) * kept->series.tail[m];
  }
  return true;
}
