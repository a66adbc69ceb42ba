add_library(pexprk_bench STATIC measure.c)
target_link_libraries(pexprk_bench PUBLIC pexprk_problems)
target_include_directories(pexprk_bench PUBLIC .)

add_library(pexprk_contenders STATIC contenders.c peers.c block_preconditioner.c strang.c sweep.c)
if(PEXPRK_NATIVE_PROBLEMS)
  target_compile_options(pexprk_contenders PRIVATE -march=native)
endif()
target_link_libraries(pexprk_contenders PUBLIC pexprk_bench)

add_executable(bench_integrators bench_integrators.c)
target_link_libraries(bench_integrators PRIVATE pexprk_contenders)

include(CheckSymbolExists)
check_symbol_exists(mallinfo2 malloc.h PEXPRK_HAVE_MALLINFO2)
if(PEXPRK_HAVE_MALLINFO2)
  add_executable(bench_scaling bench_scaling.c)
  target_link_libraries(bench_scaling PRIVATE pexprk_contenders)
endif()

# The static library also holds the private functions.
foreach(name kernels costs)
  add_executable(bench_${name} bench_${name}.c measure.c)
  target_link_libraries(bench_${name} PRIVATE pexprk_static pexprk_private pexprk_problems)
endforeach()

add_subdirectory(solvers)
