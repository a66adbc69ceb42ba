/* After the first steps, stepping allocates nothing: not for outputs, and not for roots. Only a
 * search for structure, or a change of the form or the kind of step, may. */
#include "heap.h"
#include "line.h"
#include "problem.h"

enum { FIRST_STEPS = 5, OUTPUTS = 50 };

/* The model problems' OpenMP regions allocate even on one thread, which is not PEXPStep's doing. */
static long excused;

static long allocations_so_far(void) { return heap_allocations() - excused; }

static int excuse(ARKRhsFn f, double t, N_Vector y, N_Vector slope, void* data) {
  const long before = heap_allocations();
  const int flag = f(t, y, slope, data);
  excused += heap_allocations() - before;
  return flag;
}

RHS(whole, return excuse(problem_rhs, t, state, slope, data))
RHS(reaction, return excuse(problem_reaction, t, state, slope, data))
RHS(transport, return excuse(problem_transport, t, state, slope, data))

static int transport_times(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector fy, void* data,
                           N_Vector tmp) {
  (void)y, (void)fy, (void)tmp;
  return transport(t, v, Jv, data);
}

static void check_steady(rig* r, double end, const char* name, int variant) {
  PEXPStepSetFindStructure(r->mem, SUNFALSE);
  PEXPStepSetPolicy(r->mem, "stand_in", SUNFALSE);
  PEXPStepSetPolicy(r->mem, "multistep", SUNFALSE);
  for (int i = 0; i < FIRST_STEPS; i++) CHECK(rig_step(r, end) >= 0);
  const double start = r->t;
  const long allocations = allocations_so_far(), steps = rig_count(r, PEXPStepGetNumSteps);
  int flag = 0;
  for (int i = 1; i <= OUTPUTS && flag >= 0; i += !flag) {
    flag = rig_evolve(r, start + (end - start) * i / OUTPUTS);
    if (i % 10 == 0) CHECK_OK(PEXPStepGetDky(r->mem, r->t, 1, r->y));
  }
  const long made = allocations_so_far() - allocations;
  CHECK_MSG(!flag && !made && rig_count(r, PEXPStepGetNumSteps) > steps,
            "%s %d: flag %d, %ld allocations in %ld steps", name, variant, flag, made,
            rig_count(r, PEXPStepGetNumSteps) - steps);
}

static void on_the_line(line_spec spec, int variant) {
  line l;
  CHECK_OK(line_open(&l, spec));
  if (variant % 2) CHECK_OK(line_add_hooks(&l));
  check_steady(&l.rig, 1.5, "line", variant);
  line_close(&l);
}

ROOTS(ticking, g[0] = sin(30 * t / ((const problem*)data)->t_end) + 0 * y[0])

/* Variants: 0 the Jacobian, 1 nothing, 2 a constant matrix beside fe, 3 the same by products. */
static void on_a_grid(const char* name, int variant) {
  rig r;
  problem* const p = problem_create(name, 14);
  N_Vector y = test_vector(p->size, NULL);
  p->initial(p, N_VGetArrayPointer(y));
  const bool split = variant >= 2;
  rig_adopt(
      &r, PEXPStepCreate(split ? reaction : NULL, split ? transport : whole, 0, y, test_context()),
      y);
  PEXPStepSetUserData(r.mem, p);
  PEXPStepSStolerances(r.mem, 1e-6, 1e-8);
  PEXPStepSetMaxNumSteps(r.mem, -1);
  if (split) PEXPStepSetLinear(r.mem, 0);
  if (variant % 2 == 0) {
    r.matrix = problem_sparse_matrix(p, test_context());
    PEXPStepSetPartitionJacFn(r.mem, 0, r.matrix,
                              split ? problem_transport_jacobian : problem_jacobian);
  }
  if (variant == 3) PEXPStepSetJacTimes(r.mem, NULL, transport_times);
  if (variant == 1 || variant == 2) PEXPStepRootInit(r.mem, 1, ticking);
  check_steady(&r, p->t_end, name, variant);
  rig_close(&r);
  problem_free(p);
}

int main(void) {
  const char* const grids[] = {"gray-scott", "allen-cahn", "brusselator", "advection"};
  int variant = 0;
  puts("allocations while stepping"); /* stdout allocates at its first use */
  for (line_source source = NOTHING_SET; source < SOURCES; source++) {
    on_the_line((line_spec){5, 1, 1e-6, WHOLE, source}, variant++);
    on_the_line((line_spec){25, 1, 1e-6, FE_AND_FI, source}, variant++);
    on_the_line((line_spec){60, 0.1, 1e-6, WHOLE, source}, variant++);
    if (source >= BAND_SOLVER) on_the_line((line_spec){200, 1e5, 1e-6, WHOLE, source}, variant++);
  }
  variant = 100;
  for (line_split split = ADDITIVE; split <= COMPONENTS; split++)
    for (int banded = 0; banded < 2; banded++)
      on_the_line((line_spec){70, 0.01, 1e-5, split, banded ? BAND : NOTHING_SET}, variant++);
  on_the_line((line_spec){30, 0.1, 1e-6, WHOLE, BAND, DIRECT_MASS, true}, variant++);
  on_the_line((line_spec){20, 0.01, 1e-6, WHOLE, TIMES, ITERATIVE_MASS}, variant++);
  for (int i = 0; i < 4 * COUNT_OF(grids); i++) on_a_grid(grids[i / 4], i % 4);
  on_a_grid("robertson", 0);
  on_a_grid("robertson", 1);
  return check_summary();
}
