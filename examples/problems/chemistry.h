/* What happens in one cell of a reacting flow on the unit square. */
#ifndef CHEMISTRY_H
#define CHEMISTRY_H

enum { MOST_SPECIES_OF_CELL = 20 };

typedef struct chemistry {
  int species;
  double t_end;
  double fastest; /* rate */
  int listed;     /* species in the next two; the others are like the first */
  double scale[3], diffusion[3];
  double wind; /* along x */
  void (*initial)(double x, double y, double* u);
  void (*add_reaction)(const double* y, double* f);
  void (*jacobian)(const double* y, double* J); /* by columns, into zeros */
} chemistry;

extern const chemistry smog_chemistry, fast_brusselator_chemistry, oregonator_chemistry,
    well_chemistry;

static inline double chemistry_scale(const chemistry* c, int s) {
  return c->scale[s < c->listed ? s : 0];
}
static inline double chemistry_diffusion(const chemistry* c, int s) {
  return c->diffusion[s < c->listed ? s : 0];
}

#endif
