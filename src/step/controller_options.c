/* The choice of step controller. */
#include "step/object.h"

#include <math.h>
#include <string.h>

int PEXPStepSetAdaptivityMethod(void* mem, int method, int use_default_gains, int pq,
                                sunrealtype* gains) {
  static const double usual[][3] = {{0.58, 0.21, 0.1}, {0.8, 0.31},  {1},
                                    {0.367, 0.268},    {0.98, 0.95}, {0.367, 0.268, 0.95}};
  PEXP_ENTER(mem);
  if (method < ARK_ADAPT_PID || method > ARK_ADAPT_IMEX_GUS)
    return pexp_refuse(m, "there is no controller number %d", method);
  if (use_default_gains != 1 && !gains) return pexp_refuse(m, "the gains are NULL");
  PEXPStepSetAdaptivityFn(m, NULL, NULL);
  m->controller.law.method = method;
  m->controller.law.by_method_order = pq != 0;
  memcpy(m->controller.law.k, use_default_gains == 1 ? usual[method] : gains,
         sizeof m->controller.law.k);
  return ARK_SUCCESS;
}

int PEXPStepSetAdaptivityFn(void* mem, ARKAdaptFn adapt, void* data) {
  PEXP_ENTER(mem);
  m->controller.law.adapt = adapt;
  m->controller.law.adapt_data = data;
  m->controller.law.object = NULL;
  m->controller.law.method = pexp_default_controller.law.method;
  memcpy(m->controller.law.k, pexp_default_controller.law.k, sizeof m->controller.law.k);
  return ARK_SUCCESS;
}

#ifdef PEXPRK_HAVE_ADAPTCONTROLLER
int PEXPStepSetAdaptController(void* mem, SUNAdaptController controller) {
  PEXP_ENTER(mem);
  if (controller && SUNAdaptController_GetType(controller) != SUN_ADAPTCONTROLLER_H)
    return pexp_refuse(m, "the controller is not of type SUN_ADAPTCONTROLLER_H");
  PEXPStepSetAdaptivityFn(m, NULL, NULL);
  m->controller.law.object = controller;
  m->controller.object_stale = true;
  return ARK_SUCCESS;
}
#endif

/* Soderlind, "Digital filters in adaptive time-stepping", 2003: exponents of the last three errors
 * and of the last two step ratios. */
typedef struct {
  const char* name;
  double error[3], ratio[2];
} filter;

static const filter filters[] = {{"H0211", {0.5, 0.5, 0}, {-0.5, 0}},
                                 {"H211", {0.25, 0.25, 0}, {-0.25, 0}},
                                 {"H312", {0.125, 0.25, 0.125}, {-0.375, -0.125}},
                                 {"H0321", {1.25, 0.5, -0.75}, {0.25, 0.75}},
                                 {"Soderlind", {1.25, 0.5, -0.75}, {0.25, 0.75}}};

/* An ARKAdaptFn. Until it has a history it is the I controller. */
static int apply_filter(N_Vector y, sunrealtype t, sunrealtype h1, sunrealtype h2, sunrealtype h3,
                        sunrealtype e1, sunrealtype e2, sunrealtype e3, int order,
                        int estimate_order, sunrealtype* next, void* data) {
  (void)y, (void)t, (void)order;
  const filter* const f = data;
  const double power = -1.0 / (estimate_order + 1);
  if (h3 == 0)
    *next = h1 * pow(e1, power);
  else
    *next = h1 * pow(pow(e1, f->error[0]) * pow(e2, f->error[1]) * pow(e3, f->error[2]), power) *
            pow(h1 / h2, f->ratio[0]) * pow(h2 / h3, f->ratio[1]);
  return 0;
}

int PEXPStepSetAdaptControllerByName(void* mem, const char* name) {
  static const char* const built_in[] = {[ARK_ADAPT_PID] = "PID",
                                         [ARK_ADAPT_PI] = "PI",
                                         [ARK_ADAPT_I] = "I",
                                         [ARK_ADAPT_EXP_GUS] = "ExpGus",
                                         [ARK_ADAPT_IMP_GUS] = "ImpGus",
                                         [ARK_ADAPT_IMEX_GUS] = "ImExGus"};
  PEXP_ENTER(mem);
  if (!name) return pexp_refuse(m, "the controller's name is NULL");
  for (int i = ARK_ADAPT_PID; i <= ARK_ADAPT_IMEX_GUS; i++)
    if (!strcmp(name, built_in[i])) return PEXPStepSetAdaptivityMethod(m, i, 1, 0, NULL);
  for (size_t i = 0; i < sizeof filters / sizeof *filters; i++)
    if (!strcmp(name, filters[i].name))
      return PEXPStepSetAdaptivityFn(m, apply_filter, (void*)&filters[i]);
  return pexp_refuse(m, "unknown controller \"%.40s\"", name);
}
