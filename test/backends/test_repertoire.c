/* A swapped program calls no operation of a foreign vector, and with no aliasing, that the stock
 * one does not. Whether those are missing, wrong or fatal then cannot matter. */
#include "driver.h"
#include "watched.h"

#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_band.h>

static const double pi = 3.14159265358979323846, rate = 400, tol = 1e-6, end = 0.2;

typedef enum { NO_SOLVER, BAND, GMRES } solver;
typedef enum { SCALAR, FIRST_STEP, FIXED, VECTOR, FUNCTION, SIGNS, OPTIONS } option;

typedef struct {
  package package;
  solver solver;
  option option;
  long n;
  flaw flaw;
} program;

/* Two modes of heat flow, all below 0. */
static double exact(long n, long i, double t) {
  double u = 0;
  for (int k = 1; k <= 3; k += 2) {
    const double angle = k * pi / (double)(n + 1);
    u -= sin(angle * (double)(i + 1)) * exp(2 * rate * (cos(angle) - 1) * t) / (k * k);
  }
  return u;
}

/* The cubic term vanishes on the solution, and keeps a step from being exact. */
static int heat(double t, N_Vector y, N_Vector f, void* data) {
  const long n = ((const program*)data)->n;
  const double* const u = watched_values(y);
  for (long i = 0; i < n; i++)
    watched_values(f)[i] = rate * ((i ? u[i - 1] : 0) - 2 * u[i] + (i + 1 < n ? u[i + 1] : 0)) -
                           (pow(u[i], 3) - pow(exact(n, i, t), 3));
  return 0;
}

static int weigh(N_Vector y, N_Vector w, void* data) {
  for (long i = 0; i < ((const program*)data)->n; i++)
    watched_values(w)[i] = 1 / (tol * (1 + fabs(watched_values(y)[i])));
  return 0;
}

static int set_option(driver* d, const program* p) {
  N_Vector v = N_VClone(d->y);
  for (long i = 0; i < p->n; i++) watched_values(v)[i] = p->option == SIGNS ? -1 : tol;
  const bool swapped = d->swapped;
  const int flag = p->option == FIRST_STEP ? DRIVE(d, SetInitStep, 1e-4)
                   : p->option == VECTOR   ? DRIVE(d, SVtolerances, tol, v)
                   : p->option == FUNCTION ? DRIVE(d, WFtolerances, weigh)
                   : p->option == SIGNS    ? DRIVE(d, SetConstraints, v)
                   : p->option != FIXED    ? 0
                   : p->package == ERKSTEP ? CALL(ERKStepSetFixedStep, d->mem, 1e-3)
                                           : CALL(ARKStepSetFixedStep, d->mem, 4e-3);
  N_VDestroy(v);
  return flag;
}

static int attach_solver(driver* d, const program* p) {
  SUNContext ctx = quiet_context();
  SUNMatrix A = p->solver == BAND ? SUNBandMatrix((sunindextype)p->n, 1, 1, ctx) : NULL;
  if (p->solver == NO_SOLVER) return 0;
  return driver_attach(
      d, A ? SUNLinSol_Band(d->y, A, ctx) : SUNLinSol_SPGMR(d->y, SUN_PREC_NONE, 20, ctx), A);
}

/* The largest error at two outputs, or infinity if a call fails. */
static double run(program p, bool swapped, watch* w) {
  *w = (watch){p.flaw};
  N_Vector y = watched_create(p.n, w);
  if (p.flaw != SOUND) y->ops->nvgetcommunicator = NULL; /* with one it counts as distributed */
  for (long i = 0; i < p.n; i++) watched_values(y)[i] = exact(p.n, i, 0);
  driver d = driver_open(p.package, swapped, heat, y, tol);
  const bool ready = d.mem && !DRIVE(&d, SetUserData, &p) && !DRIVE(&d, SetMaxNumSteps, 5000) &&
                     !set_option(&d, &p) && !attach_solver(&d, &p);
  double error = ready ? 0 : INFINITY;
  for (int k = 1; k <= 2 && ready; k++) {
    if (driver_evolve(&d, end * k / 2.1, false)) error = INFINITY;
    for (long i = 0; i < p.n; i++) {
      const double off = fabs(watched_values(y)[i] - exact(p.n, i, d.t));
      error = off <= error ? error : isnan(off) ? INFINITY : off;
    }
  }
  driver_close(&d);
  return error;
}

/* What nothing can stand in for: the operations behind the error weights, which a stock run may not
 * need, the length of the array that a matrix acts on, and the product that it takes once a
 * constraint is broken. */
static unsigned granted(program p, operation o) {
  if (o == SCALE) return APART | OVER_FIRST;
  if (o == PROD && p.option == SIGNS) return APART;
  return o <= WRMS_NORM || (o == LENGTH && p.solver == BAND) ? APART : 0;
}

/* Without a norm nothing can be judged, and the swapped run must fail rather than be wrong. */
static void compare(program p) {
  watch stock, ours;
  if (!(run(p, false, &stock) < 100 * tol) && CHECK(p.flaw != SOUND)) return;
  const double error = run(p, true, &ours);
  CHECK_MSG(p.flaw == NO_NORM ? isinf(error) : error < 20 * tol,
            "package %d, solver %d, option %d, %ld unknowns, flaw %d: error %g", p.package,
            p.solver, p.option, p.n, p.flaw, error);
  for (operation o = 0; o < OPERATIONS; o++)
    CHECK_MSG(
        !(ours.calls[o] & ~(stock.calls[o] | granted(p, o))),
        "package %d, solver %d, option %d, flaw %d: operation %d has aliasings %u, and not %u",
        p.package, p.solver, p.option, p.flaw, o, ours.calls[o], stock.calls[o]);
}

int main(void) {
  for (package p = 0; p < PACKAGES; p++)
    for (solver s = p == ERKSTEP ? NO_SOLVER : BAND; s <= (p == ERKSTEP ? NO_SOLVER : GMRES); s++)
      for (option o = 0; o < OPTIONS; o++) {
        if (o == FIXED && p == CVODE) continue;
        compare((program){p, s, o, 7, SOUND});
        for (flaw f = 0; f < FLAWS; f++)
          if (f == SOUND ||
              ((o == FIXED || (o == SCALAR && f != NO_NORM)) && (f != GHOST_COUNT || s != BAND)))
            compare((program){p, s, o, 50, f});
      }
  return check_summary();
}
