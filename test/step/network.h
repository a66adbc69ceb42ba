/* Random reacting flows whose Jacobians' patterns are known: cells on a grid or a mesh, with
 * species that move between them and react within them. */
#ifndef NETWORK_H
#define NETWORK_H

#include "rig.h"

enum { MOST_SPECIES = 5 };

typedef enum { LINE, PLANE, CUBE, WIDE_PLANE, MESH, SHUFFLED_MESH, SHAPES } network_shape;
typedef enum { NO_FLUX, PERIODIC, HELD, BOUNDARIES } network_boundary;

typedef struct {
  network_shape shape;
  network_boundary boundary;
  int species;
  bool interleaved, uneven, nonlinear_flux;
  double diffusion, reaction; /* rates */
} network_spec;

typedef struct {
  int from, to; /* cells; `from` is -1 for a held boundary */
  double rate;
} network_link;

typedef struct {
  network_spec spec;
  int cells, links, size;
  network_link* link;
  /* Where none is 0: a term that joins far cells from that time on, a mean over all cells, and
   * noise. */
  double onset, mean_field, noise;
  uint64_t noise_state;
  long calls;
} network;

network_spec network_draw(uint64_t* seed);
network network_create(network_spec spec, uint64_t* seed);
void network_free(network* w);

int network_rhs(double t, N_Vector state, N_Vector ydot, void* data);
N_Vector network_start(const network* w);

/* A sparse matrix with the pattern of the Jacobian, and no values. */
SUNMatrix network_pattern(const network* w);

/* The largest difference from CVODE at a tight tolerance. */
double network_error(network* w, double t, N_Vector y);

#endif
