/* The plume on PEXPStep, with transport and chemistry as two partitions. */
#include "plume.h"

#include <pexprk/pexpstep.h>

int main(int argc, char** argv) {
  const double rtol = tolerance(argc, argv);
  SUNContext ctx;
  SUNContext_Create(SUN_COMM_NULL, &ctx);
  N_Vector y = clean_air(ctx);

  void* mem = PEXPStepCreatePartitioned(2, (ARKRhsFn[]){transport, chemistry}, 0, y, ctx);
  int flag = PEXPStepSStolerances(mem, rtol, rtol);
  if (!flag) flag = PEXPStepSetPartitionLinear(mem, 0, 0);
  if (!flag) flag = PEXPStepSetPartitionBlocks(mem, 1, SPECIES, 1);
  for (int k = 1; k <= REPORTS && !flag; k++) {
    sunrealtype t = 0;
    flag = PEXPStepEvolve(mem, (double)k * MINUTES / REPORTS, y, &t, ARK_NORMAL);
    report(t, y);
  }
  if (!flag) flag = save(y);

  PEXPStepFree(&mem);
  N_VDestroy(y);
  SUNContext_Free(&ctx);
  return flag != 0;
}
