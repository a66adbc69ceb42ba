# Hard models through the swap.
pexprk_sundials_target(cvode cvode)
if(NOT cvode)
  return()
endif()
pexprk_add_test(models_random test_random.c trial.c families.c)
