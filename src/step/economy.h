/* When memory runs out, the integrator gives back all its workspace and goes on without one more of
 * the things that only make it faster. At the last level it has none of them, so a run that fits
 * under one limit fits under every larger one. */
#ifndef PEXP_ECONOMY_H
#define PEXP_ECONOMY_H

#include "step/object.h"

/* After ARK_MEM_FAIL in a call of Evolve: whether to make that call again. It goes on from the last
 * state that was good, or was returned. */
bool pexp_economise(pexp_step* m);

#endif
