# The static library also holds the private functions.
add_executable(test_kernels test_kernels.c)
target_link_libraries(test_kernels PRIVATE pexprk_static pexprk_private pexprk_test_support)
add_test(NAME pexprk_kernels COMMAND test_kernels ${seeds_kernels})
# Threads that spin at each barrier would crawl beside another test.
set_tests_properties(pexprk_kernels PROPERTIES ENVIRONMENT OMP_WAIT_POLICY=passive)

foreach(name factors form_trials)
  add_executable(test_${name} test_${name}.c)
  target_link_libraries(test_${name} PRIVATE pexprk_static pexprk_private pexprk_test_support)
  add_test(NAME pexprk_${name} COMMAND test_${name})
endforeach()
