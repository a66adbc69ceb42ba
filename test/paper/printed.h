/* The coefficients as the paper prints them, at a real z. Nothing here calls the library. */
#ifndef PRINTED_H
#define PRINTED_H

enum { MOST_STAGES = 5 };

typedef struct {
  int order; /* 2 to 4 */
  double c2; /* the free node of the third order; 0 for the paper's own choice */
} printed_method;

/* Stages count from 1, and row stages + 1 holds the weights. */
typedef struct {
  int stages;
  long double c[MOST_STAGES + 2], a[MOST_STAGES + 2][MOST_STAGES + 1];
} printed_table;

long double printed_phi(int k, long double z);

/* The Butcher tableau a and b, and the transformed alpha and beta. */
printed_table printed_original(printed_method method, long double z);
printed_table printed_transformed(printed_method method, long double z);

#endif
