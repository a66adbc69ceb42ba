/* PEXPStep against SUNDIALS' integrators, at equal measured error. */
#include "measure.h"
#include "sweep.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST = 8 };

typedef struct {
  const char* problem;
  long n;
  double goal; /* the smallest error compared */
  const char* reference;
  const char* ours[MOST];
  const char* peers[MOST]; /* the likely winner first, since it sets the patience for the others */
} match;

#define THREE_WAYS                                                                                 \
  { "pexprk-matrix", "pexprk-product", "pexprk-rhs" }
#define DIFFUSION_PEERS                                                                            \
  { "rkc", "cvode-cg", "imex-krylov", "cvode-gmres", "imex-klu", "cvode-klu", "erk4" }

#define CHEMISTRY                                                                                  \
  1e-5, "cvode-blocks", {"pexprk-blocks",    "pexprk-cell-jac", "pexprk-matrices",                 \
                         "pexprk-reactions", "pexprk-jacobian", "pexprk-rhs"},                     \
  {                                                                                                \
    "cvode-blocks", "cvode-klu", "dirk-blocks", "imex-blocks", "rkc", "strang"                     \
  }

static const match matches[] = {
    {"gray-scott", 300, 1e-8, "cvode-gmres", THREE_WAYS, DIFFUSION_PEERS},
    {"allen-cahn", 300, 1e-8, "cvode-gmres", THREE_WAYS, DIFFUSION_PEERS},
    {"brusselator", 300, 1e-8, "cvode-gmres", THREE_WAYS, DIFFUSION_PEERS},
    {"advection",
     300,
     1e-6,
     "erk5",
     THREE_WAYS,
     {"erk5", "erk4", "cvode-gmres", "imex-krylov", "rkc", "imex-klu", "cvode-klu"}},
    {"allen-cahn-3d",
     64,
     1e-6,
     "cvode-gmres",
     {"pexprk-matrix", "pexprk-rhs"},
     {"rkc", "cvode-cg", "imex-krylov", "cvode-gmres", "erk4"}},
    {"variable-diffusion",
     300,
     1e-6,
     "cvode-gmres",
     {"pexprk-matrix", "pexprk-rhs"},
     DIFFUSION_PEERS},
    {"shuffled", 300, 1e-6, "cvode-gmres", {"pexprk-matrix", "pexprk-rhs"}, DIFFUSION_PEERS},
    {"wave", 300, 1e-6, "erk5", {"pexprk-matrix", "pexprk-rhs"}, {"erk5", "erk4", "cvode-gmres"}},
    {"stiff-line",
     100000,
     1e-6,
     "cvode-band",
     {"pexprk-matrix", "pexprk-rhs"},
     {"cvode-band", "imex-band"}},
    {"robertson", 3, 1e-6, "cvode-dense", {"pexprk-jacobian", "pexprk-rhs"}, {"cvode-dense"}},
    {"plate-and-wire",
     300,
     1e-6,
     "cvode-klu",
     {"pexprk-components", "pexprk-rhs"},
     {"imex-klu", "cvode-klu", "cvode-cg", "imex-krylov", "rkc"}},
    {"smog", 40, CHEMISTRY},
    {"smog", 128, CHEMISTRY},
    {"smog-wall", 36, CHEMISTRY},
    {"fast-brusselator", 120, CHEMISTRY},
    {"oregonator", 100, CHEMISTRY},
    {"graded",
     120,
     1e-5,
     "cvode-klu",
     {"pexprk-matrix", "pexprk-jacobian", "pexprk-rhs"},
     {"cvode-klu", "imex-klu", "rkc"}},
};

typedef struct {
  const char *folder, *only_problem, *only_contender;
  long n;
  int threads;
  double goal;
  bool verbose;
} options;

/* Times are compared at 1e-6 unless the goal is looser, and at 1e-8 if it reaches that. */
static double error_number(int e, double goal) { return e ? 1e-8 : fmax(1e-6, goal); }

static void print_times(const char* name, const curve* c, double goal, const double* best_peer) {
  printf("  %-18s", name);
  for (int e = 0; e < 2 && error_number(e, goal) >= goal; e++) {
    const double seconds = time_at(c, error_number(e, goal));
    if (isfinite(seconds))
      printf("  %9.3g s", seconds);
    else if (c->gave_up > 0)
      printf("  > %7.3g s", c->gave_up);
    else
      printf("  not reached");
    if (best_peer && isfinite(best_peer[e] + seconds))
      printf(" %6.2fx", best_peer[e] / seconds);
    else
      printf("        ");
  }
  printf("\n");
}

static const contender* admitted(const options* o, const char* name) {
  return !o->only_contender || strstr(o->only_contender, name) ? find_contender(name) : NULL;
}

/* A peer is stopped once it is far behind the best. CVODE with GMRES is the yardstick for a program
 * that gives nothing but f, so there it always reaches the first error. */
static void run_peers(const arena* a, const match* m, const options* o, double goal, double* best) {
  const double first = error_number(0, goal);
  for (const char* const* name = m->peers; *name; name++) {
    const contender* const peer = admitted(o, *name);
    if (!peer) continue;
    const bool yardstick = !strcmp(*name, "cvode-gmres") && m->ours[2];
    const double longest = a->problem->cell ? 2e-4 * (double)a->problem->size : 120;
    const double patience = fmin(longest, fmax(3 * best[0], 1.5 * best[goal < first]));
    curve c = sweep(a, peer, goal, patience);
    const bool rerun = yardstick && !isfinite(time_at(&c, first));
    if (rerun) c = sweep(a, peer, first, 120);
    for (int e = 0; e < 2; e++) best[e] = fmin(best[e], time_at(&c, error_number(e, goal)));
    print_times(*name, &c, rerun ? first : goal, NULL);
  }
}

static bool run_match(const match* m, const options* o, FILE* csv, SUNContext ctx) {
  problem* const p = problem_create(m->problem, o->n ? o->n : m->n);
  const contender* const source = find_contender(m->reference);
  const double goal = o->goal > 0 ? o->goal : m->goal;
  if (!p) return false;
  printf("\n%s, n = %ld: seconds to an RMS error of %.0e%s, and speed against the best peer\n",
         p->name, p->n, error_number(0, goal), goal <= error_number(1, goal) ? " and of 1e-8" : "");
  const arena a = {
      p, ctx,
      reference_solution(p, source ? source : find_contender("cvode-gmres"), o->folder, ctx), csv,
      o->verbose};
  double best[] = {INFINITY, INFINITY};
  p->threads = o->threads;
  if (a.reference) run_peers(&a, m, o, goal, best);
  for (const char* const* name = m->ours; *name && a.reference; name++) {
    if (!admitted(o, *name)) continue;
    const curve c =
        sweep(&a, find_contender(*name), goal, fmin(120, fmax(2, 10 * best[goal < 1e-6])));
    print_times(*name, &c, goal, best);
  }
  if (a.reference) N_VDestroy(a.reference);
  problem_free(p);
  return a.reference;
}

static bool parse(int argc, char** argv, options* o) {
  for (int i = 1; i < argc; i++) {
    const char *const flag = argv[i], *const value = argv[i + 1];
    if (!strcmp(flag, "--verbose")) {
      o->verbose = true;
      continue;
    }
    if (++i == argc) return false;
    if (!strcmp(flag, "--problem"))
      o->only_problem = value;
    else if (!strcmp(flag, "--only"))
      o->only_contender = value;
    else if (!strcmp(flag, "--out"))
      o->folder = value;
    else if (!strcmp(flag, "--n"))
      o->n = strtol(value, NULL, 10);
    else if (!strcmp(flag, "--threads"))
      o->threads = (int)strtol(value, NULL, 10);
    else if (!strcmp(flag, "--goal"))
      o->goal = strtod(value, NULL);
    else
      return false;
  }
  return o->threads >= 1;
}

static const char usage[] =
    "usage: bench_integrators [--problem NAME] [--only NAME,NAME] [--n N] [--threads T]\n"
    "                         [--goal ERROR] [--out FOLDER] [--verbose]\n"
    "Sweeps tolerances and prints the time to equal error. FOLDER takes work-precision.csv and\n"
    "keeps the reference solutions.\n";

int main(int argc, char** argv) {
  options o = {.folder = ".", .threads = 1};
  char path[4096];
  const bool parsed = parse(argc, argv, &o);
  snprintf(path, sizeof path, "%s/work-precision.csv", o.folder);
  FILE* const csv = parsed ? fopen(path, "w") : NULL;
  if (!csv) {
    fputs(parsed ? "cannot write to the output folder\n" : usage, stderr);
    return 2;
  }
  SUNContext ctx = new_context();
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext_ClearErrHandlers(ctx); /* a peer that is stopped would report an error */
#endif
  describe_sundials(ctx);
  fputs("problem,n,integrator,tolerance,error,seconds,steps,products\n", csv);
  int ran = 0, failed = 0;
  for (const match* m = matches; m < matches + sizeof matches / sizeof *matches; m++) {
    if (o.only_problem && strcmp(o.only_problem, m->problem) != 0) continue;
    if (o.n && o.only_problem && ran) continue;
    ran++;
    failed += !run_match(m, &o, csv, ctx);
  }
  fclose(csv);
  SUNContext_Free(&ctx);
  if (!ran || failed) fputs("a problem is unknown, or has no reference solution\n", stderr);
  return !ran || failed;
}
