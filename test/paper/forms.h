/* One step of size h from (t, u), in each of the forms that the paper prints. */
#ifndef FORMS_H
#define FORMS_H

#include "printed.h"
#include "toy.h"

typedef vector form(const toy* problem, printed_method method, double t, double h, vector u);

/* For one part, or for components. */
form original_form;

/* For any parts. */
form transformed_form, residual_form;

/* The two formulas that spell out the second order for two parts. */
form second_order_form, second_order_residual_form;

#endif
