add_library(pexprk_paper_printed STATIC printed.c library_table.c)
target_link_libraries(pexprk_paper_printed PUBLIC pexprk_test_support pexprk_paper_runs)

foreach(name coefficients conditions forms gray_scott hochbruck_ostermann stability)
  pexprk_add_test(paper_${name} test_${name}.c)
  target_link_libraries(test_paper_${name} PRIVATE pexprk_paper_printed)
endforeach()
target_sources(test_paper_forms PRIVATE forms.c toy.c)

add_test(NAME pexprk_paper_program
         COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:pexprk_paper>
                 -DFOLDER=${CMAKE_CURRENT_BINARY_DIR}/results -P ${CMAKE_CURRENT_SOURCE_DIR}/program.cmake)
