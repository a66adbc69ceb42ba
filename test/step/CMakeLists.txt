# Objects, so that the tests of faults can link them with the static library.
add_library(step_rig OBJECT capture.c rig.c line.c line_model.c network.c)
target_include_directories(step_rig PUBLIC .)
target_link_libraries(step_rig PUBLIC pexprk_test_support)
pexprk_sundials_target(klu_solver sunlinsolklu)
if(klu_solver)
  target_compile_definitions(step_rig PUBLIC HAVE_KLU_SOLVER)
endif()

pexprk_add_rig_tests(step)
