#include "sweep.h"

#include "measure.h"

#include <math.h>
#include <nvector/nvector_serial.h>
#include <string.h>

#ifdef SUNDIALS_NVECTOR_OPENMP
#include <nvector/nvector_openmp.h>
#endif

const contender* find_contender(const char* name) {
  const contender* const lists[] = {pexprk_contenders, peer_contenders};
  for (int i = 0; i < 2; i++)
    for (const contender* c = lists[i]; c->name; c++)
      if (!strcmp(c->name, name)) return c;
  return NULL;
}

N_Vector new_state(const problem* p, SUNContext ctx) {
#ifdef SUNDIALS_NVECTOR_OPENMP
  if (p->threads > 1) return N_VNew_OpenMP((sunindextype)p->size, p->threads, ctx);
#endif
  N_Vector y = N_VNew_Serial((sunindextype)p->size, ctx);
  N_VEnableFusedOps_Serial(y, SUNTRUE);
  return y;
}

double run_once(trial* t, const contender* c, double patience) {
  t->problem.initial(&t->problem, N_VGetArrayPointer(t->y));
  const double start = seconds_now();
  t->deadline = start + patience;
  return c->run(t, c->variant) ? seconds_now() - start : -1;
}

N_Vector reference_solution(const problem* p, const contender* source, const char* folder,
                            SUNContext ctx) {
  char path[4096];
  snprintf(path, sizeof path, "%s/%s-%ld.reference", folder, p->name, p->n);
  trial t = {.problem = *p, .ctx = ctx, .y = new_state(p, ctx), .tol = p->cell ? 1e-10 : 1e-12};
  double* const data = N_VGetArrayPointer(t.y);
  FILE* file = fopen(path, "rb");
  const bool kept = file && fread(data, sizeof *data, (size_t)p->size, file) == (size_t)p->size;
  if (file) fclose(file);
  if (kept) return t.y;
  printf("  computing the reference with %s\n", source->name);
  fflush(stdout);
  if (run_once(&t, source, INFINITY) < 0) {
    N_VDestroy(t.y);
    return NULL;
  }
  file = fopen(path, "wb");
  if (file) fwrite(data, sizeof *data, (size_t)p->size, file);
  if (file) fclose(file);
  return t.y;
}

/* Short runs are repeated, and the best time counts. */
static double best_time(trial* t, const contender* c, double patience) {
  double best = run_once(t, c, patience), spent = best;
  for (int runs = 1; best > 0 && runs < 200 && spent + best < (runs < 3 ? 1.5 : 0.05); runs++) {
    const double again = run_once(t, c, INFINITY);
    best = fmin(best, again);
    spent += again;
  }
  return best;
}

static void record(const arena* a, const contender* c, const trial* t, double error,
                   double seconds) {
  if (a->verbose)
    printf("    %-18s tol %7.1e  error %8.2e  %9.3g s  %6ld steps  %7ld products\n", c->name,
           t->tol, error, seconds, t->steps, t->products);
  if (a->csv)
    fprintf(a->csv, "%s,%ld,%s,%g,%g,%g,%ld,%ld\n", t->problem.name, t->problem.n, c->name, t->tol,
            error, seconds, t->steps, t->products);
  fflush(NULL);
}

curve sweep(const arena* a, const contender* c, double goal, double patience) {
  trial t = {
      .problem = *a->problem, .ctx = a->ctx, .y = new_state(a->problem, a->ctx), .tol = 1e-3};
  curve result = {0};
  for (double error = INFINITY; error > goal && t.tol > 1e-13 && result.count < MAX_POINTS;) {
    const double start = seconds_now(), seconds = best_time(&t, c, patience);
    /* Chemistry can stall at a loose tolerance, and run well at a tighter one. */
    const bool may_recover = a->problem->cell && t.tol > 2e-4;
    if (seconds < 0 && seconds_now() - start >= patience && !may_recover) {
      result.gave_up = patience;
      break;
    }
    if (seconds >= 0) {
      result.error[result.count] = error = problem_error(a->problem, t.y, a->reference);
      result.seconds[result.count++] = seconds;
      record(a, c, &t, error, seconds);
    }
    t.tol /= error > fmax(3e-5, 30 * goal) ? 10 : sqrt(10);
  }
  N_VDestroy(t.y);
  return result;
}

double time_at(const curve* c, double error) {
  double best = INFINITY;
  for (int i = 0; i < c->count; i++) {
    if (c->error[i] > error) continue;
    best = fmin(best, c->seconds[i]);
    if (i == 0 || c->error[i - 1] <= error) continue;
    const double part = log(c->error[i - 1] / error) / log(c->error[i - 1] / c->error[i]);
    best = fmin(best, c->seconds[i - 1] * pow(c->seconds[i] / c->seconds[i - 1], part));
  }
  return best;
}
