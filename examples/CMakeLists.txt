# pexprk_add_example(name [launcher...]) builds name.c, and tests that it prints name.out.
function(pexprk_add_example name)
  set(target pexprk_example_${name})
  add_executable(${target} ${name}.c)
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name})
  target_link_libraries(${target} PUBLIC pexprk::pexprk)
  add_test(NAME ${target}
           COMMAND ${CMAKE_COMMAND} "-DCOMMAND=${ARGN};$<TARGET_FILE:${target}>"
                   -DANSWER=${CMAKE_CURRENT_SOURCE_DIR}/${name}.out -P ${PROJECT_SOURCE_DIR}/cmake/CompareOutput.cmake)
endfunction()

foreach(name first gray_scott partitioned phi_products)
  pexprk_add_example(${name})
endforeach()
target_link_libraries(pexprk_example_partitioned PUBLIC pexprk_problems)

add_subdirectory(paper)
add_subdirectory(fftw)
add_subdirectory(mpi)
add_subdirectory(fortran)
add_subdirectory(tutorial)
