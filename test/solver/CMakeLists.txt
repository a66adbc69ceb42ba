add_library(pexprk_solver_support STATIC oracle.c samples.c subject.c triplets.c)
target_include_directories(pexprk_solver_support PUBLIC .)
target_link_libraries(pexprk_solver_support PUBLIC pexprk_test_support)

foreach(name bad_input choice polynomial properties rational reported shared user)
  pexprk_add_test(solver_${name} test_${name}.c)
  target_link_libraries(test_solver_${name} PRIVATE pexprk_solver_support)
endforeach()
