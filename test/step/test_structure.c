/* The structure that is found from f alone, against patterns that are known and CVODE's answers. */
#include "network.h"

#include <stdlib.h>
#include <sunmatrix/sunmatrix_sparse.h>

static const double tol = 1e-6;

typedef struct {
  network w;
  rig r;
} flow;

static void open_flow(flow* f, network_spec spec, uint64_t seed) {
  f->w = network_create(spec, &seed);
  N_Vector y = network_start(&f->w);
  rig_adopt(&f->r, PEXPStepCreate(NULL, network_rhs, 0, y, test_context()), y);
  PEXPStepSetUserData(f->r.mem, &f->w);
  PEXPStepSStolerances(f->r.mem, tol, tol);
  PEXPStepSetMaxNumSteps(f->r.mem, -1);
}

static void close_flow(flow* f) {
  rig_close(&f->r);
  network_free(&f->w);
}

static PEXPStructureInfo run(flow* f, double end) {
  PEXPStructureInfo info = {0};
  CHECK_OK(rig_evolve(&f->r, end));
  CHECK_BELOW(network_error(&f->w, end, f->r.y), 20 * tol);
  CHECK_OK(PEXPStepGetStructure(f->r.mem, 0, &info));
  CHECK_EQ(f->r.warnings, 0);
  return info;
}

static long true_entries(const network* w) {
  SUNMatrix A = network_pattern(w);
  const long entries = SM_INDEXPTRS_S(A)[w->size];
  SUNMatDestroy(A);
  return entries;
}

/* Returns whether it searched to the end. A far first output makes the search worth its cost. */
static bool finds_every_entry(uint64_t seed) {
  flow f;
  const int number = (int)seed;
  seed = seed * 7919 + 1;
  const network_spec s = network_draw(&seed);
  open_flow(&f, s, seed);
  PEXPStepSetExplicitSteps(f.r.mem, SUNFALSE);
  CHECK_OK(rig_step(&f.r, 1e4));
  const PEXPStructureInfo info = run(&f, 2);
  const long in_cells = (long)f.w.size * (s.species > 1 ? 2 : 1), entries = true_entries(&f.w);
  CHECK_MSG(info.search_evals < 700, "seed %d: %ld calls", number, info.search_evals);
  if (info.entries) {
    CHECK_MSG(info.entries == entries && info.varying == (s.nonlinear_flux ? entries : in_cells),
              "seed %d: %ld of %ld entries, and %ld vary", number, info.entries, entries,
              info.varying);
    CHECK_MSG(s.nonlinear_flux ||
                  (info.cell_size == s.species &&
                   info.cell_stride == (s.interleaved || s.species == 1 ? 1 : f.w.cells)),
              "seed %d: cells of %ld, %ld apart", number, info.cell_size, info.cell_stride);
  }
  close_flow(&f);
  return info.entries;
}

static const network_spec mild = {PLANE, HELD, 2, true, .diffusion = 1e3, .reaction = 1};

static void the_form_suits_the_rates(void) {
  static const struct {
    double diffusion, reaction;
    bool nonlinear_flux;
    const char* form;
  } cases[] = {{1e3, 1, false, "constant part"},
               {1e3, 1e7, false, "transport and cells"},
               {1e-2, 1e7, false, "cells"},
               {1e3, 1, true, "whole Jacobian"}};
  for (int i = 0; i < COUNT_OF(cases); i++) {
    flow f;
    open_flow(&f,
              (network_spec){PLANE, NO_FLUX, 3, true, false, cases[i].nonlinear_flux,
                             cases[i].diffusion, cases[i].reaction},
              1);
    const char* const form = run(&f, 2).form;
    CHECK_MSG(!strcmp(form, cases[i].form), "case %d: %s", i, form);
    close_flow(&f);
  }
}

static void late_entries_are_added(void) {
  flow f;
  open_flow(&f, mild, 2);
  f.w.onset = 1;
  CHECK_EQ(run(&f, 0.9).entries, true_entries(&f.w));
  CHECK_EQ(run(&f, 3).entries, true_entries(&f.w) + f.w.size);
  close_flow(&f);
}

/* Returns the calls of f. */
static long run_with_switch(network_spec spec, network flaw, double end, bool on, bool finds) {
  flow f;
  open_flow(&f, spec, 3);
  f.w.mean_field = flaw.mean_field;
  f.w.noise = flaw.noise;
  CHECK_OK(PEXPStepSetFindStructure(f.r.mem, on));
  const PEXPStructureInfo info = run(&f, end);
  CHECK_EQ(info.entries > 0, finds);
  CHECK(finds || !strcmp(info.form, "as given"));
  CHECK(on || !info.search_evals);
  close_flow(&f);
  return f.w.calls;
}

static void it_pays_or_costs_little(void) {
  const network flaws[] = {{.mean_field = 1}, {.noise = 1e-10}, {.noise = 0}};
  for (int i = 0; i < COUNT_OF(flaws); i++) {
    const double end = i < 2 ? 2 : 1e-3;
    CHECK_BELOW(run_with_switch(mild, flaws[i], end, true, false),
                1.1 * run_with_switch(mild, flaws[i], end, false, false));
  }
  CHECK_BELOW(3 * run_with_switch(mild, flaws[2], 2, true, true),
              run_with_switch(mild, flaws[2], 2, false, false));
}

static void a_pattern_is_filled(void) {
  flow f;
  open_flow(&f, (network_spec){SHUFFLED_MESH, NO_FLUX, 2, false, true, true, 100, 10}, 4);
  f.r.matrix = network_pattern(&f.w);
  CHECK_OK(PEXPStepSetPartitionJacFn(f.r.mem, 0, f.r.matrix, NULL));
  const PEXPStructureInfo info = run(&f, 1);
  CHECK(info.entries == true_entries(&f.w) && info.search_evals <= 2 * info.colours + 10);
  close_flow(&f);
}

static int fussy_rhs(double t, N_Vector y, N_Vector f, void* data) {
  return N_VMin(y) < -1e-3 || N_VMaxNorm(y) > 1.5001 ? -1 : network_rhs(t, y, f, data);
}

static void probes_do_not_end_a_run(void) {
  flow f;
  open_flow(&f, (network_spec){PLANE, NO_FLUX, 3, true, .diffusion = 1e3, .reaction = 1}, 5);
  CHECK_OK(PEXPStepReInit(f.r.mem, NULL, fussy_rhs, 0, f.r.y));
  run(&f, 1);
  close_flow(&f);
}

static void statistics_tell(void) {
  char text[8000];
  flow f;
  FILE* const file = tmpfile();
  open_flow(&f, mild, 6);
  const PEXPStructureInfo info = run(&f, 2);
  const PEXPPartitionStats s = rig_stats(&f.r, 0);
  CHECK(info.search_evals > 0 && s.dq_evals >= info.search_evals &&
        s.fi_evals + s.dq_evals == f.w.calls);
  CHECK_OK(PEXPStepPrintAllStats(f.r.mem, file, SUN_OUTPUTFORMAT_TABLE));
  read_and_close(file, text, sizeof text);
  CHECK(strstr(text, info.form));
  close_flow(&f);
}

int main(int argc, char** argv) {
  const int trials = argc > 1 ? (int)strtol(argv[1], NULL, 10) : 30;
  int found = 0;
  for (int seed = 0; seed < trials; seed++) found += finds_every_entry(seed);
  printf("%d of %d patterns were found\n", found, trials);
  CHECK(found >= 0.9 * trials);
  the_form_suits_the_rates();
  late_entries_are_added();
  it_pays_or_costs_little();
  a_pattern_is_filled();
  probes_do_not_end_a_run();
  statistics_tell();
  return check_summary();
}
