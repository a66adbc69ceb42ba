# What a release promised still holds. It needs the repository's history, and is skipped without.
if(NOT pexprk_top_level OR NOT BUILD_SHARED_LIBS)
  return()
endif()
add_executable(released_names names.c)
target_link_libraries(released_names PRIVATE pexprk::swap_arkode)

foreach(release 8af50ef 6452045)
  add_test(NAME pexprk_released_${release}
           COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/check.sh ${release} ${PROJECT_SOURCE_DIR}
                   ${PROJECT_BINARY_DIR} $<TARGET_FILE:pexprk_paper> $<TARGET_FILE:released_names>)
  pexprk_mark_mpi_test(pexprk_released_${release})
  set_property(TEST pexprk_released_${release} APPEND PROPERTY ENVIRONMENT CMAKE=${CMAKE_COMMAND}
               CTEST=${CMAKE_CTEST_COMMAND} CC=${CMAKE_C_COMPILER})
  set_tests_properties(pexprk_released_${release} PROPERTIES SKIP_RETURN_CODE 77)
endforeach()
