if(NOT pexprk_has_Fortran)
  return()
endif()
pexprk_add_fortran_program(test_fortran test_module.F90)
add_test(NAME pexprk_fortran COMMAND test_fortran)
add_test(NAME pexprk_fortran_names
         COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} -DC=$<TARGET_FILE:pexprk> -DFORTRAN=$<TARGET_FILE:pexprk_fortran>
                 -P ${CMAKE_CURRENT_SOURCE_DIR}/names.cmake)
