file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(pexprk_test_support STATIC ${support_sources})
target_include_directories(pexprk_test_support PUBLIC support)
target_link_libraries(pexprk_test_support PUBLIC pexprk_problems)

# Under the sanitizers the seeded tests take fewer seeds.
if(CMAKE_BUILD_TYPE STREQUAL Sanitize)
  set(seeds_kernels 12)
  set(seeds_properties 0 56)
  set(seeds_cells 0 16)
  set(seeds_solver_rational 3)
  set(seeds_faults_sequences 200)
  set(seeds_step_blocks few)
endif()

# pexprk_add_test(name source...) builds test_<name> and registers it as pexprk_<name>.
function(pexprk_add_test name)
  add_executable(test_${name} ${ARGN})
  target_link_libraries(test_${name} PRIVATE pexprk_test_support)
  add_test(NAME pexprk_${name} COMMAND test_${name} ${seeds_${name}})
  set_tests_properties(pexprk_${name} PROPERTIES TIMEOUT 600)
endfunction()

# A test on the rig for each test_*.c of the present folder.
function(pexprk_add_rig_tests prefix)
  file(GLOB sources CONFIGURE_DEPENDS test_*.c)
  foreach(source ${sources})
    get_filename_component(name ${source} NAME_WE)
    string(REPLACE "test_" "${prefix}_" name ${name})
    pexprk_add_test(${name} ${source})
    target_link_libraries(test_${name} PRIVATE step_rig)
  endforeach()
endfunction()

foreach(folder architecture kernel accuracy paper solver step policy models faults backends swap contract launcher fortran install released benchmarks stiff)
  add_subdirectory(${folder})
endforeach()
