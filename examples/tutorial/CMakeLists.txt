# The programs of docs/tutorial.md. All must print what stock CVODE does.
add_library(pexprk_plume OBJECT plume.c)
target_link_libraries(pexprk_plume PUBLIC m)
pexprk_link_modules(pexprk_plume nvecserial)

pexprk_add_example(split)
target_link_libraries(pexprk_example_split PUBLIC pexprk_plume)

if(NOT TARGET SUNDIALS::cvode_shared)
  return()
endif()
add_executable(pexprk_example_stock stock.c)
set_target_properties(pexprk_example_stock PROPERTIES OUTPUT_NAME stock)
target_link_libraries(pexprk_example_stock PRIVATE pexprk_plume SUNDIALS::cvode_shared)
set(stock $<TARGET_FILE:pexprk_example_stock>)
set(ways stock)
if(pexprk_has_launcher)
  set(swapped "$<TARGET_FILE:pexprk_run>;${stock}")
  list(APPEND ways swapped)
endif()
foreach(way ${ways})
  add_test(NAME pexprk_example_${way}
           COMMAND ${CMAKE_COMMAND} "-DCOMMAND=${${way}}" -DANSWER=${CMAKE_CURRENT_SOURCE_DIR}/split.out
                   -P ${PROJECT_SOURCE_DIR}/cmake/CompareOutput.cmake)
  set_tests_properties(pexprk_example_${way} PROPERTIES LABELS slow)
endforeach()
