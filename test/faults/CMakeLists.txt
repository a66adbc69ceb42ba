# These tests count allocations through glibc.
include(CheckFunctionExists)
check_function_exists(__libc_memalign PEXPRK_HAVE_GLIBC_MALLOC)
if(NOT PEXPRK_HAVE_GLIBC_MALLOC)
  message(STATUS "pexprk: the tests of faults need glibc, and are left out")
  return()
endif()

find_package(Threads REQUIRED)
add_library(faults_heap OBJECT heap.c)
foreach(name callbacks sequences solver_sequences steady threads)
  pexprk_add_test(faults_${name} test_${name}.c)
  target_link_libraries(test_faults_${name} PRIVATE step_rig faults_heap Threads::Threads)
endforeach()

# --wrap reaches only what is linked statically: our library, and not SUNDIALS, whose constructors
# crash in places when memory runs out.
pexprk_sundials_target(arkode arkode)
get_target_property(arkode_type ${arkode} TYPE)
if(NOT arkode_type STREQUAL "STATIC_LIBRARY")
  add_executable(test_faults_memory test_memory.c)
  target_link_libraries(test_faults_memory PRIVATE pexprk::pexprk_static step_rig faults_heap)
  foreach(function malloc calloc realloc aligned_alloc)
    target_link_options(test_faults_memory PRIVATE "LINKER:--wrap=${function}")
  endforeach()
  add_test(NAME pexprk_faults_memory COMMAND test_faults_memory)
  set_tests_properties(pexprk_faults_memory PROPERTIES LABELS slow)
endif()
set_tests_properties(pexprk_faults_callbacks PROPERTIES LABELS slow)
