# The static library also holds the private functions.
add_executable(test_kernels test_kernels.c)
target_link_libraries(test_kernels PRIVATE pexprk_static pexprk_private pexprk_test_support)
add_test(NAME pexprk_kernels COMMAND test_kernels ${seeds_kernels})
# Threads that spin at each barrier would crawl beside another test.
set_tests_properties(pexprk_kernels PROPERTIES ENVIRONMENT OMP_WAIT_POLICY=passive)

add_executable(test_factors test_factors.c)
target_link_libraries(test_factors PRIVATE pexprk_static pexprk_private pexprk_test_support)
add_test(NAME pexprk_factors COMMAND test_factors)
