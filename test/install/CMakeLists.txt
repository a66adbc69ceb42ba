# An add-on is installed with SUNDIALS, and not on its own.
if(NOT pexprk_top_level)
  return()
endif()

set(cases tree fetch minimal headers symbols readme)
find_program(PEXPRK_DPKG_SHLIBDEPS dpkg-shlibdeps)
if(PEXPRK_DPKG_SHLIBDEPS)
  list(APPEND cases package)
endif()

foreach(case ${cases})
  add_test(NAME pexprk_install_${case}
           COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/check.sh ${case} ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
  set_tests_properties(pexprk_install_${case} PROPERTIES LABELS slow TIMEOUT 600 ENVIRONMENT
                       "CMAKE=${CMAKE_COMMAND};CPACK=${CMAKE_CPACK_COMMAND};CC=${CMAKE_C_COMPILER}")
endforeach()
# The others must find SUNDIALS through the install.
set_property(TEST pexprk_install_fetch pexprk_install_minimal APPEND PROPERTY ENVIRONMENT SUNDIALS_DIR=${SUNDIALS_DIR})

# Gives the linter a compile command for the user's program.
add_library(pexprk_install_user OBJECT user/swapped.c)
target_link_libraries(pexprk_install_user PRIVATE pexprk::pexprk)
