/* Two integrators on two threads give the same bits as each alone. */
#include "line.h"
#include "problem.h"

#include <pthread.h>

typedef struct {
  line line;
  line_spec spec;
  int flag;
} job;

/* Checks are for the main thread, and a context is for one thread. */
static void* run(void* data) {
  job* const j = data;
  j->spec.ctx = new_context();
  j->flag = line_open(&j->line, j->spec);
  if (!j->flag) j->flag = line_add_hooks(&j->line);
  for (int i = 1; i <= 20 && j->flag >= 0; i += !j->flag)
    j->flag = rig_evolve(&j->line.rig, 0.02 * i);
  return NULL;
}

static void finish(job* j) {
  CHECK(!j->flag && line_error(&j->line) < 10 * j->spec.tol);
  line_close(&j->line);
  SUNContext_Free(&j->spec.ctx);
}

int main(void) {
  const line_spec specs[] = {{10, 1, 1e-8},
                             {60, 0.1, 1e-6},
                             {60, 0.1, 1e-6, FE_AND_FI, CSR},
                             {100, 1e4, 1e-6, WHOLE, CSC},
                             {60, 0.01, 1e-6, ADDITIVE, BAND},
                             {20, 0.1, 1e-6, WHOLE, TIMES, DIRECT_MASS, true}};
  /* Each runs beside its like, and beside the next. The first pair is also the library's first use.
   */
  for (int pair = 0; pair < 2 * COUNT_OF(specs); pair++) {
    job beside[2], alone[2];
    pthread_t threads[2];
    for (int i = 0; i < 2; i++) {
      beside[i].spec = alone[i].spec = specs[(pair + i) / 2 % COUNT_OF(specs)];
      CHECK_OK(pthread_create(&threads[i], NULL, run, &beside[i]));
    }
    for (int i = 0; i < 2; i++) pthread_join(threads[i], NULL);
    for (int i = 0; i < 2; i++) {
      run(&alone[i]);
      CHECK_MSG(line_same(&beside[i].line, &alone[i].line), "pair %d", pair);
      finish(&beside[i]);
      finish(&alone[i]);
    }
  }
  return check_summary();
}
