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

# Goes in front of a test's command, which pexprk_mark_mpi_test then gives its environment.
set(pexprk_two_ranks ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 2 ${MPIEXEC_PREFLAGS})

# Lets Open MPI run as root and on few cores, and keeps it to shared memory and loopback.
function(pexprk_mark_mpi_test test)
  set(environment
      OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
      OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_pml=ob1
      OMPI_MCA_btl=self,vader OMPI_MCA_btl_vader_single_copy_mechanism=none
      OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_plm=isolated)
  set_property(TEST ${test} APPEND PROPERTY ENVIRONMENT ${environment})
  set_tests_properties(${test} PROPERTIES PROCESSORS 2 LABELS slow TIMEOUT 300)
endfunction()
