# What the examples, tests and benchmarks share.
set(CMAKE_C_STANDARD 11)

# Links `program` to those of the named SUNDIALS modules that exist.
function(pexprk_link_modules program)
  foreach(module ${ARGN})
    pexprk_sundials_target(target ${module})
    if(target)
      target_link_libraries(${program} PUBLIC ${target})
    endif()
  endforeach()
endfunction()

# The model problems, with every SUNDIALS module that runs in one process.
file(GLOB problem_sources ${PROJECT_SOURCE_DIR}/examples/problems/*.c)
add_library(pexprk_problems STATIC ${problem_sources})
target_include_directories(pexprk_problems PUBLIC ${PROJECT_SOURCE_DIR}/examples/problems)
target_link_libraries(pexprk_problems PUBLIC pexprk::pexprk)
pexprk_link_modules(pexprk_problems cvode nvecopenmp nvecpthreads sunlinsolklu sunlinsoldense
                    sunlinsolband sunlinsolspgmr sunlinsolpcg)
if(pexprk_has_OpenMP)
  target_link_libraries(pexprk_problems PUBLIC OpenMP::OpenMP_C)
endif()
option(PEXPRK_NATIVE_PROBLEMS "Compile the model problems for this CPU, as benchmarks should" OFF)
if(PEXPRK_NATIVE_PROBLEMS)
  target_compile_options(pexprk_problems PRIVATE -march=native)
endif()
