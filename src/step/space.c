/* How much memory the object holds, in ARKODE's words: reals and integers. */
#include "step/object.h"

typedef struct {
  long reals, integers;
} space;

static long words(const N_Vector* vectors, int count) {
  long sum = 0;
  for (int i = 0; i < count; i++) sum += vectors[i] ? (long)pexp_vec_length(vectors[i]) : 0;
  return sum;
}

#define WORDS(...)                                                                                 \
  words((const N_Vector[]){__VA_ARGS__}, sizeof((const N_Vector[]){__VA_ARGS__}) / sizeof(N_Vector))

static space for_stepping(const pexp_step* m) {
  space s = {WORDS(m->y, m->y_old, m->returned, m->env.weights, m->env.flags,
                   m->tolerances.abstol_vector, m->problem.signs),
             2L * m->roots.count};
  s.reals += words(m->env.pool.vector, m->env.pool.count) + 4L * m->roots.count;
  for (const pexp_stages* z = m->stepper.stages; z < m->stepper.stages + m->problem.count; z++)
    s.reals += WORDS(z->f, z->f_end, z->rate, z->shift, z->shifted) + words(z->row, PEXP_ROWS);
  return s;
}

static space for_operators(const pexp_step* m) {
  space s = {0, 0};
  for (const pexp_partition* part = m->problem.partition;
       part < m->problem.partition + m->problem.count; part++) {
    const long n = WORDS(part->at.fi);
    s.reals += WORDS(part->at.fi, part->fi_end, part->work, part->moved, part->value) +
               (long)(part->room.numbers.bytes / sizeof(double)) + (part->own_matrix ? n * n : 0);
  }
  return s;
}

static space for_mass(const pexp_step* m) {
  const pexp_mass_matrix* const mass = &m->problem.mass;
  const pexp_csr* const M = mass->has_entries ? &mass->entries : NULL;
  const long entries = M && m->ready ? (long)pexp_csr_entries(M) : 0;
  return (space){(mass->given.solver ? 3 * WORDS(m->y) : 0) + entries,
                 entries ? entries + M->n + 1 : 0};
}

static int give(const char* function, void* mem, space (*measure)(const pexp_step*), long* reals,
                long* integers) {
  if (!pexp_is_step(mem)) return pexp_report_null(function);
  pexp_step* const m = mem;
  if (!reals || !integers)
    return pexp_report(m, function, pexp_fail(&m->env.message, ARK_ILL_INPUT, "an output is NULL"));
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
