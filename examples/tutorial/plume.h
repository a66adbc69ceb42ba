/* A town's nitric oxide drifts on a shearing wind and eats the ozone, on a periodic square of 10
 * km. Concentrations are in ppb and time in minutes. The species of a cell are stored side by side.
 */
#ifndef PLUME_H
#define PLUME_H

#include <nvector/nvector_serial.h>

#ifndef SUN_COMM_NULL /* SUNDIALS 6 */
#define SUN_COMM_NULL NULL
#endif

enum { O, NO, NO2, O3, SPECIES };
enum { N = 96, UNKNOWNS = N * N * SPECIES, MINUTES = 60, REPORTS = 4 };

/* Each returns 0, as a right-hand side does. The last is the sum of the others. */
int transport(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data);
int chemistry(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data);
int plume(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data);

N_Vector clean_air(SUNContext ctx);

/* The relative tolerance on the command line [1e-5]. It exits if that is not a positive number. */
double tolerance(int argc, char** argv);

void report(sunrealtype t, N_Vector y);

/* Writes x, y, NO2 and O3 to plume.dat. Returns 0 if it could. */
int save(N_Vector y);

#endif
