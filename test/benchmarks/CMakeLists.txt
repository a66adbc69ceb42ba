add_library(pexprk_bench STATIC measure.c)
target_link_libraries(pexprk_bench PUBLIC pexprk_problems)
target_include_directories(pexprk_bench PUBLIC .)

add_executable(bench_integrators bench_integrators.c contenders.c peers.c sweep.c)
target_link_libraries(bench_integrators PRIVATE pexprk_bench)

# The static library also holds the private functions.
add_executable(bench_kernels bench_kernels.c measure.c)
target_link_libraries(bench_kernels PRIVATE pexprk_static pexprk_private pexprk_problems)

add_subdirectory(solvers)
