/* How much memory the object holds, in ARKODE's words: reals and integers. */
#include "step/state.h"

typedef struct {
  long reals, integers;
} space;

static long words(const N_Vector* vectors, int count) {
  long sum = 0;
  for (int i = 0; i < count; i++) sum += vectors[i] ? (long)N_VGetLength(vectors[i]) : 0;
  return sum;
}

#define WORDS(...)                                                                                 \
  words((const N_Vector[]){__VA_ARGS__}, sizeof((const N_Vector[]){__VA_ARGS__}) / sizeof(N_Vector))

static space for_stepping(const pexp_step* m) {
  space s = {WORDS(m->y, m->y_old, m->returned, m->stepper.weights, m->abstol_vector,
                   m->constraints, m->ballot),
             2L * m->roots.count};
  s.reals += words(m->scratch, 2) + words(m->dense.node, PEXP_WINDOW_NODES) + 4L * m->roots.count;
  for (const pexp_lane* lane = m->stepper.lane; lane < m->stepper.lane + m->stepper.count; lane++)
    s.reals += WORDS(lane->f, lane->f_end, lane->rate, lane->product) + words(lane->row, PEXP_ROWS);
  return s;
}

static space for_operators(const pexp_step* m) {
  space s = {0, 0};
  for (const pexp_partition* part = m->partition; part < m->partition + m->stepper.count; part++) {
    const long n = WORDS(part->fi_start);
    s.reals += WORDS(part->fi_start, part->fi_end, part->work, part->moved, part->value) +
               (long)(part->flat.bytes / sizeof(double)) + (part->own_matrix ? n * n : 0);
  }
  return s;
}

static space for_mass(const pexp_step* m) {
  const pexp_csr* const M = m->mass.view.matrix;
  const long entries = M && m->ready ? (long)pexp_csr_entries(M) : 0;
  return (space){words(m->mass.work, 3) + entries, entries ? entries + M->n + 1 : 0};
}

static int give(const char* function, void* mem, space (*measure)(const pexp_step*), long* reals,
                long* integers) {
  if (!pexp_is_step(mem)) return pexp_report_null(function);
  pexp_step* const m = mem;
  if (!reals || !integers)
    return pexp_report(m, function, pexp_fail(&m->message, ARK_ILL_INPUT, "an output is NULL"));
  const space s = measure(m);
  *reals = s.reals;
  *integers = s.integers;
  return ARK_SUCCESS;
}

int PEXPStepGetWorkSpace(void* mem, long int* reals, long int* integers) {
  return give(__func__, mem, for_stepping, reals, integers);
}

int PEXPStepGetLinWorkSpace(void* mem, long int* reals, long int* integers) {
  return give(__func__, mem, for_operators, reals, integers);
}

int PEXPStepGetMassWorkSpace(void* mem, long int* reals, long int* integers) {
  return give(__func__, mem, for_mass, reals, integers);
}
