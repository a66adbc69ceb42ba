/* Fits the constants of the cost model to this machine.
 *
 * Each case is timed, and the model is linear in its constants, so a model with one constant at 1
 * and the others at 0 gives that constant's count in the case. The fit is the nonnegative one of
 * Richardson and Lucy, started from the built-in constants and in relative terms. A constant that
 * no case counts, or that the cases cannot tell apart from another, stays near where it began. */
#include "expsol/auto/cost.h"
#include "expsol/solver.h"
#include "measure.h"

#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>

enum { MOST_CASES = 128, SWEEPS = 300 };

typedef enum { PRODUCT, SERIES, BASIS, FUNCTIONS, APPLICATION, CELLS, FACTORS, SOLVE, KINDS } kind;

static const char* const kind_names[KINDS] = {"product",     "series", "basis",   "functions",
                                              "application", "cells",  "factors", "solve"};

typedef struct {
  kind what;
  problem* model;
  SUNMatrix matrix;
  SUNExpSolver S;
  N_Vector v, w;
  SUNExpTerm term;
  long round;
} job;

typedef struct {
  double ns, count[PEXP_COSTS];
} observation;

static int times(void* data, N_Vector x, N_Vector y) { return problem_transport(0, x, y, data); }

/* Functions and factors are made anew for a time that moves a little. */
static void run(job* j) {
  pexp_core* const core = &j->S->state->core;
  const double moved = 1 + 1e-9 * (double)++j->round;
  SUNExpTerm term = j->term;
  term.time *= j->what == FUNCTIONS ? moved : 1;
  const double tol = 1e-8;
  const pexp_request r = {j->v, sqrt(N_VDotProd(j->v, j->v)), 1, 1, &term, &j->w, &tol, 1};
  if (j->what == PRODUCT)
    pexp_operator_times(&core->op, j->v, j->w);
  else if (j->what == FACTORS)
    pexp_shifted_prepare(&core->shifted, term.time * moved);
  else if (j->what == SOLVE)
    pexp_shifted_solve(&core->shifted, j->v, j->w, NULL, 0);
  else
    pexp_core_begin_call(core), pexp_solver_dispatch(j->S, &r);
}

static double time_of(job* j) {
  double best = INFINITY;
  for (int batch = 0; batch < 5; batch++) {
    const double start = seconds_now();
    long runs = 0;
    do run(j);
    while (++runs % (j->model->size < 1000 ? 50 : 1) || seconds_now() - start < 0.01);
    best = fmin(best, 1e9 * (seconds_now() - start) / (double)runs);
  }
  return best;
}

static double predict(const pexp_cost_constant* model, const job* j, double products) {
  pexp_solver* const s = j->S->state;
  const pexp_operator* const op = &s->core.op;
  const pexp_request r = {.terms = 1, .outputs = 1, .term = &j->term};
  const double n = op->length, product = pexp_cost_of_product(model, op);
  if (j->what == PRODUCT) return product;
  if (j->what == SERIES) return pexp_cost_of_series(model, op, &r, products, j->matrix).run;
  if (j->what == BASIS)
    return products * product +
           pexp_cost_of_basis(model, n, products, j->model->symmetric && n > 64);
  if (j->what >= FACTORS) {
    const pexp_cost cost = pexp_cost_of_factors(model, n, s->core.shifted.size);
    return j->what == FACTORS ? cost.setup : cost.run;
  }
  if (j->what == CELLS) {
    pexp_cells_work work;
    const pexp_request counted = {.terms = 1, .outputs = 1, .term = &j->term, .tol = &(double){1}};
    pexp_cells_count(&s->core, s->engines.state[s->kind], &counted, &work);
    work.degree = products;
    return pexp_cost_of_cells(model, &r, work).run;
  }
  pexp_blocks_work work =
      pexp_blocks_count(&s->core, s->engines.state[s->kind], &r, s->kind == PEXP_DENSE);
  work.new_times = j->what == FUNCTIONS;
  const pexp_cost cost = pexp_cost_of_blocks(model, op, &r, work, j->term.time * j->model->radius);
  return cost.setup + cost.run;
}

typedef enum { TRANSPORT, CALLBACK, REACTION } operator_kind;

static job open_job(kind what, const char* name, long n, operator_kind form, SUNContext ctx) {
  job j = {what, problem_create(name, n)};
  j.v = N_VNew_Serial((sunindextype)j.model->size, ctx);
  j.w = N_VClone(j.v);
  j.term = (SUNExpTerm){0, 1, 20 / j.model->radius, 1};
  j.model->initial(j.model, N_VGetArrayPointer(j.w));
  j.matrix = form == CALLBACK ? NULL : problem_sparse_matrix(j.model, ctx);
  if (j.matrix)
    (form == REACTION ? problem_reaction_jacobian : problem_transport_jacobian)(
        0, j.w, NULL, j.matrix, j.model, NULL, NULL, NULL);
  pexp_vec_noise(j.w, j.v);
  j.S = what <= SERIES     ? SUNExpSol_Chebyshev(j.v, ctx)
        : what == BASIS    ? SUNExpSol_Krylov(j.v, 0, ctx)
        : what >= FACTORS  ? SUNExpSol_Rational(j.v, NULL, ctx)
        : what == CELLS    ? SUNExpSol_Cells(j.v, ctx)
        : form == REACTION ? SUNExpSol_Diagonal(j.v, ctx)
                           : SUNExpSol_Dense(j.v, ctx);
  SUNExpSolSetATimes(j.S, j.model, times);
  SUNExpSolSetup(j.S, j.matrix);
  SUNExpSolApply(j.S, j.v, 1, &j.term, 1, &j.w, 1e-8);
  return j;
}

static observation observe(kind what, const char* name, long n, operator_kind form,
                           SUNContext ctx) {
  job j = open_job(what, name, n, form, ctx);
  observation o = {.ns = time_of(&j)};
  const pexp_core* const core = &j.S->state->core;
  const long before = core->op.products + core->stats.linear_solves;
  run(&j);
  const double products = (double)(core->op.products + core->stats.linear_solves - before);
  for (int i = 0; i < PEXP_COSTS; i++) {
    pexp_cost_constant unit[PEXP_COSTS] = {{0}};
    unit[i].ns = 1;
    o.count[i] = predict(unit, &j, products);
  }
  printf("  %-12s %-19s %7ld unknowns %-9s %10.3g ns, built-in model %10.3g\n", kind_names[what],
         name, j.model->size, form == CALLBACK ? "callback" : "", o.ns,
         predict(pexp_costs, &j, products));
  SUNExpSolFree(j.S);
  if (j.matrix) SUNMatDestroy(j.matrix);
  N_VDestroy(j.v);
  N_VDestroy(j.w);
  problem_free(j.model);
  return o;
}

static int observe_all(observation* o, SUNContext ctx) {
  static const char* const grids[] = {"allen-cahn", "advection", "variable-diffusion", "shuffled"};
  int count = 0;
  for (kind what = PRODUCT; what <= BASIS; what++)
    for (long n = 10; n <= 250; n *= 5) {
      for (int g = 0; g < 4; g++) o[count++] = observe(what, grids[g], n, TRANSPORT, ctx);
      o[count++] = observe(what, grids[0], n, CALLBACK, ctx);
    }
  for (kind what = FUNCTIONS; what <= APPLICATION; what++) {
    for (long n = 4; n <= 256; n *= 4) o[count++] = observe(what, "stiff-line", n, TRANSPORT, ctx);
    for (long n = 10; n <= 100; n *= 10)
      o[count++] = observe(what, "brusselator", n, REACTION, ctx);
  }
  for (long n = 10; n <= 100; n *= 10) {
    o[count++] = observe(CELLS, "oregonator", n, REACTION, ctx);
    o[count++] = observe(CELLS, "smog", n, REACTION, ctx);
  }
  for (kind what = FACTORS; what <= SOLVE; what++) {
    for (long n = 1000; n <= 100000; n *= 100)
      o[count++] = observe(what, "stiff-line", n, TRANSPORT, ctx);
    for (long n = 5; n <= 135; n *= 3) o[count++] = observe(what, grids[0], n, TRANSPORT, ctx);
  }
  return count;
}

static double ratio_of(const observation* o, const double* ns) {
  double predicted = 0;
  for (int i = 0; i < PEXP_COSTS; i++) predicted += o->count[i] * ns[i];
  return o->ns / predicted;
}

/* The factor by which the model is typically off: the geometric RMS of the ratios. */
static double misfit(const observation* o, int count, const double* ns) {
  double sum = 0;
  for (int c = 0; c < count; c++) sum += pow(log(ratio_of(&o[c], ns)), 2);
  return exp(sqrt(sum / count));
}

/* Each constant is scaled by the mean of measured over predicted, weighted by its share of each
 * case. */
static void improve(const observation* o, int count, double* ns, double* share) {
  double ratio[MOST_CASES];
  for (int c = 0; c < count; c++) ratio[c] = ratio_of(&o[c], ns);
  for (int i = 0; i < PEXP_COSTS; i++) {
    double sum = 0;
    share[i] = 0;
    for (int c = 0; c < count; c++) {
      const double part = o[c].count[i] * ns[i] / o[c].ns;
      share[i] += part;
      sum += part * ratio[c];
    }
    /* A twentieth of a case stands for the built-in value. */
    ns[i] *= (sum + 0.05 * pexp_costs[i].ns / ns[i]) / (share[i] + 0.05);
  }
}

int main(void) {
  static observation o[MOST_CASES];
  double ns[PEXP_COSTS], share[PEXP_COSTS];
  SUNContext ctx = new_context();
  describe_sundials(ctx);
  const int count = observe_all(o, ctx);
  for (int i = 0; i < PEXP_COSTS; i++) ns[i] = pexp_costs[i].ns;
  const double before = misfit(o, count, ns);
  for (int sweep = 0; sweep < SWEEPS; sweep++) improve(o, count, ns, share);
  printf("\n    built in  this machine  ns for each\n");
  for (int i = 0; i < PEXP_COSTS; i++)
    if (share[i] > 0)
      printf("  %10.3g  %12.3g  %s\n", pexp_costs[i].ns, ns[i], pexp_costs[i].per);
    else
      printf("  %10.3g  %12s  %s\n", pexp_costs[i].ns, "not measured", pexp_costs[i].per);
  printf(
      "Over %d cases the built-in model is typically off by %.2fx, and the fitted one by %.2fx.\n",
      count, before, misfit(o, count, ns));
  SUNContext_Free(&ctx);
  return 0;
}
