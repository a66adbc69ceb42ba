# The static library also holds the private functions.
add_executable(test_kernels test_kernels.c ../support/check.c ../../examples/problems/utilities.c)
target_include_directories(test_kernels PRIVATE ../support ../../examples/problems)
target_link_libraries(test_kernels PRIVATE pexprk_static pexprk_private)
add_test(NAME pexprk_kernels COMMAND test_kernels)
