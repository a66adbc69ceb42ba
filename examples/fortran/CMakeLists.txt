if(NOT pexprk_has_Fortran)
  return()
endif()

# SUNDIALS 7 gathered its basic modules into one, and changed the communicator's type.
function(pexprk_add_fortran_program target source)
  add_executable(${target} ${source})
  target_link_libraries(${target} PRIVATE pexprk::fortran)
  if(SUNDIALS_VERSION VERSION_LESS 7)
    target_compile_definitions(${target} PRIVATE SUNDIALS_6)
  endif()
  set_target_properties(${target} PROPERTIES Fortran_MODULE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${target}.modules)
endfunction()

pexprk_add_fortran_program(pexprk_example_fisher fisher.F90)
set_target_properties(pexprk_example_fisher PROPERTIES OUTPUT_NAME fisher)
add_test(NAME pexprk_example_fisher
         COMMAND ${CMAKE_COMMAND} -DCOMMAND=$<TARGET_FILE:pexprk_example_fisher>
                 -DANSWER=${CMAKE_CURRENT_SOURCE_DIR}/fisher.out -P ${PROJECT_SOURCE_DIR}/cmake/CompareOutput.cmake)
