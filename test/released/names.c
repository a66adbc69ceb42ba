/* names POLICY... runs a swapped integrator, and turns off each of those policies in it. It
 * prints the name of each environment variable that is read meanwhile. */
#include <arkode/arkode_arkstep.h>
#include <nvector/nvector_serial.h>
#include <pexprk/pexpstep.h>

#ifndef SUN_COMM_NULL
#define SUN_COMM_NULL NULL
#endif

char* getenv(const char* name) {
  puts(name);
  return NULL;
}

static int decay(double t, N_Vector y, N_Vector ydot, void* data) {
  N_VScale(-1, y, ydot);
  return 0;
}

int main(int argc, char** argv) {
  SUNContext ctx;
  SUNContext_Create(SUN_COMM_NULL, &ctx);
  N_Vector y = N_VNew_Serial(1, ctx);
  N_VConst(1, y);
  void* mem = ARKStepCreate(NULL, decay, 0, y, ctx);
  double t = 0;
  int flag = PEXPStepEvolve(mem, 1, y, &t, ARK_NORMAL);
  for (int i = 1; i < argc; i++) flag |= PEXPStepSetPolicy(mem, argv[i], SUNFALSE);
  PEXPStepFree(&mem);
  N_VDestroy(y);
  SUNContext_Free(&ctx);
  return flag != 0;
}
