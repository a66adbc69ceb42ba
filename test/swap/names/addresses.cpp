// Links to every swapped function, and calls CVODE from C++ through a pointer.
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#include "all_functions.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <nvector/nvector_serial.h>
#include <pexprk/pexpstep.h>
#include <sundials/sundials_context.hpp>

static int decay(double, N_Vector y, N_Vector ydot, void*) {
  N_VScale(-1, y, ydot);
  return 0;
}

int main() {
  sundials::Context context;
  N_Vector y = N_VNew_Serial(1, context);
  N_VConst(1, y);
  void* mem = CVodeCreate(CV_BDF, context);
  CVodeInit(mem, decay, 0, y);
  CVodeSStolerances(mem, 1e-8, 1e-10);
  const volatile any_function wanted = reinterpret_cast<any_function>(&CVode);
  const auto* const found = std::find(std::begin(all_functions), std::end(all_functions), wanted);
  double t = 0;
  long steps = 0;
  if (found != std::end(all_functions))
    reinterpret_cast<decltype(&CVode)> (*found)(mem, 1, y, &t, CV_NORMAL);
  PEXPStepGetNumSteps(mem, &steps);
  const bool right = steps > 0 && std::fabs(NV_Ith_S(y, 0) - std::exp(-1)) < 1e-7;
  CVodeFree(&mem);
  N_VDestroy(y);
  return right ? 0 : 1;
}
