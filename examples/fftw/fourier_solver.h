#ifndef FOURIER_SOLVER_H
#define FOURIER_SOLVER_H

#include <pexprk/sunexpsolver.h>

/* A solver for any operator with constant coefficients on a ring, for serial vectors like y. NULL
 * if memory is short. */
SUNExpSolver SUNExpSol_Fourier(N_Vector y, SUNContext ctx);

#endif
