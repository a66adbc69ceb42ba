add_library(pexprk_bench STATIC measure.c)
target_link_libraries(pexprk_bench PUBLIC pexprk_problems)
target_include_directories(pexprk_bench PUBLIC .)

add_executable(bench_integrators bench_integrators.c contenders.c peers.c sweep.c)
target_link_libraries(bench_integrators PRIVATE pexprk_bench)

add_subdirectory(solvers)
