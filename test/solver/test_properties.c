/* Random products against the oracle: no success with an error over ten tolerances, and few flags
 * where the tolerance is well above rounding. Each is asked for through the public function, and as
 * the integrator asks. The integrator gets no flag for rounding, and so only the fair cases.
 *
 * test_properties [first seed, count [solver number]] also lists every needless flag. */
#include "stepping.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
  long runs, fair, needless;
  double worst;
} tally;

/* Shift-and-invert is not meant for many oscillations, nor plain GMRES for stiff systems. */
static bool applies(const sample* p, solver_kind kind, operator_form form) {
  if (kind == DIAGONAL) return p->in_blocks;
  if (kind == CELLS) return p->A.n <= 100 || (p->in_blocks && form != AS_CSR && form != AS_CSC);
  if (kind == DENSE) return p->A.n <= 100;
  if (kind != RATIONAL) return true;
  if (form == AS_CALLBACK && (p->stiffness > 1e4 || p->A.n > 60)) return false;
  return !p->oscillates || p->A.n <= 40 || p->stiffness < 100;
}

static bool is_fair(const sample* p) {
  return p->tol > 1e3 * DBL_EPSILON * (10 + p->stiffness) * p->size;
}

/* A mode that the vectors lack can grow out of their rounding, by any algorithm. */
static bool amplifies_rounding(const sample* p) {
  bool amplifies = false;
  N_Vector noise = rough_vector(p->A.n, 1);
  for (int i = 0; i < p->times && p->family == GROWING; i++) {
    N_Vector grown = oracle_solve(&p->A, p->time[i], 1, &noise);
    const double gain = distance(grown, NULL, p->weights) / distance(noise, NULL, p->weights);
    for (int k = 0; k < p->vectors; k++)
      amplifies |= p->v[k] && !(DBL_EPSILON * gain * distance(p->v[k], NULL, p->weights) *
                                    pow(fabs(p->time[i]), k) <
                                p->tol);
    N_VDestroy(grown);
  }
  N_VDestroy(noise);
  return amplifies;
}

static int solve(subject* s, sample* p, bool stepping, double* error) {
  N_Vector* const w = N_VCloneVectorArray(p->times, s->w);
  SUNExpSolSetScalingVector(s->S, p->weights);
  const int flag = stepping ? stepping_solve(s, p, w)
                            : SUNExpSolSolve(s->S, p->times, p->time, p->vectors, p->v, w, p->tol);
  *error = 0;
  for (int i = 0; i < p->times; i++) {
    const double ratio = distance(w[i], p->exact[i], p->weights) / p->tol;
    if (!(ratio <= *error)) *error = isnan(ratio) ? INFINITY : ratio;
  }
  N_VDestroyVectorArray(w, p->times);
  return flag;
}

static void try_solver(sample* p, long seed, solver_kind kind, bool stepping, tally* count,
                       bool verbose) {
  const operator_form form = seed / FAMILIES % 2 ? AS_CALLBACK : (operator_form)(1 + seed / 14 % 4);
  if (!applies(p, kind, form)) return;
  subject s = subject_open(kind, form, &p->A);
  double error = 0;
  const int flag = solve(&s, p, stepping, &error);
  char text[200];
  snprintf(text, sizeof text,
           "seed %ld, %s%s (%s), family %d%s%s, n %ld, |tA| %.0e, tol %.0e: %s, error %.1e tol",
           seed, s.name, stepping ? " in a step" : "", SUNExpSolLastMethod(s.S), p->family,
           p->oscillates ? " oscillating" : "", p->weights ? " weighted" : "", p->A.n, p->stiffness,
           p->tol / p->size, SUNExpSolFlagName(flag), error);
  CHECK_MSG(flag > 0 || (flag == 0 && error <= 10), "%s", text);
  count->runs++;
  count->fair += is_fair(p);
  count->needless += flag && is_fair(p);
  if (!flag) count->worst = fmax(count->worst, error);
  if (verbose && flag && is_fair(p)) printf("needless: %s\n", text);
  subject_close(&s);
}

int main(int argc, char** argv) {
  const long first = argc > 2 ? strtol(argv[1], NULL, 10) : 0;
  const long seeds = argc > 2 ? strtol(argv[2], NULL, 10) : 280;
  const long only = argc > 3 ? strtol(argv[3], NULL, 10) : -1;
  tally count[2 * KINDS] = {{0}};
  for (long seed = first; seed < first + seeds; seed++) {
    sample p = sample_draw((uint64_t)seed);
    const int ways = is_fair(&p) && !amplifies_rounding(&p) ? 2 : 1;
    for (int i = 0; i < ways * KINDS; i++)
      if (only < 0 || only == i % KINDS)
        try_solver(&p, seed, i % KINDS, i >= KINDS, &count[i], argc > 2);
    sample_free(&p);
  }
  for (int i = 0; i < 2 * KINDS; i++) {
    const tally* const c = &count[i];
    const solver_kind kind = i % KINDS;
    printf("solver %d%s: %ld runs, worst success %.2g tol, %ld flags in %ld fair cases\n", kind,
           i >= KINDS ? " in a step" : "", c->runs, c->worst, c->needless, c->fair);
    CHECK_BELOW((double)c->needless, (kind == AUTO ? 0.005 : 0.02) * (double)c->fair + 0.5);
  }
  return check_summary();
}
