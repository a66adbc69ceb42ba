add_library(pexprk_solver_support STATIC oracle.c samples.c subject.c triplets.c)
target_include_directories(pexprk_solver_support PUBLIC .)
target_link_libraries(pexprk_solver_support PUBLIC pexprk_test_support)

foreach(name bad_input choice polynomial rational reported shared user)
  pexprk_add_test(solver_${name} test_${name}.c)
  target_link_libraries(test_solver_${name} PRIVATE pexprk_solver_support)
endforeach()

# The static library also holds the private functions by which the integrator asks.
foreach(name properties cells)
  add_executable(test_solver_${name} test_${name}.c stepping.c)
  target_link_libraries(test_solver_${name} PRIVATE pexprk_static pexprk_private pexprk_solver_support)
  add_test(NAME pexprk_solver_${name} COMMAND test_solver_${name} ${seeds_${name}})
endforeach()
