# pexprk as it is built on a SUNDIALS that also has the headers of this folder. Only the files that
# depend on them are compiled again.
if(NOT pexprk_has_launcher)
  return()
endif()
set(here ${CMAKE_CURRENT_SOURCE_DIR})
set(found ${CMAKE_CURRENT_BINARY_DIR}/found)

add_library(later_sundials SHARED mock.c)
target_include_directories(later_sundials PUBLIC ${here})
target_link_libraries(later_sundials PUBLIC ${pexprk_sundials_libraries})
pexprk_find_unserved(later_unserved FOLDER ${found} HEADERS ${pexprk_sundials_headers} ${here}
                     ARKODE ${pexprk_arkode_library} later_sundials)

function(add_later target name objects folder)
  add_library(${target} SHARED ${folder}/unserved.c ${folder}/cvodes_unserved.c
              "$<FILTER:$<TARGET_OBJECTS:${objects}>,EXCLUDE,unserved[^/]*$>")
  target_include_directories(${target} PRIVATE ${found}/src ${here})
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion $<$<BOOL:${PEXPRK_WERROR}>:-Werror>)
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} SOVERSION ${PROJECT_VERSION_MAJOR}
                        LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR} C_VISIBILITY_PRESET hidden
                        EXPORT_COMPILE_COMMANDS OFF)
  add_dependencies(${target} later_unserved ${objects})
endfunction()

add_later(later_pexprk pexprk pexprk_objects ${PROJECT_SOURCE_DIR}/src/swap)
target_link_libraries(later_pexprk PRIVATE pexprk_private ${pexprk_private_libraries} PUBLIC later_sundials m)
target_include_directories(later_pexprk INTERFACE ${PROJECT_SOURCE_DIR}/include ${found}/include)

add_later(later_preload pexprk_preload pexprk_preload ${PROJECT_SOURCE_DIR}/src/swap/preload)
target_include_directories(later_preload SYSTEM PRIVATE $<TARGET_PROPERTY:pexprk_objects,INCLUDE_DIRECTORIES>)
target_link_libraries(later_preload PRIVATE ${CMAKE_DL_LIBS} Threads::Threads m)

# pexprk-run takes the libraries that lie beside it.
add_executable(later_run $<TARGET_OBJECTS:pexprk_run>)
target_link_libraries(later_run PRIVATE m)
set_target_properties(later_run PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_dependencies(later_run pexprk_run later_preload)

foreach(way swapped stock)
  add_executable(later_${way} program.c)
  target_link_libraries(later_${way} PRIVATE later_pexprk)
endforeach()
target_compile_options(later_swapped PRIVATE "SHELL:-include pexprk/swap_arkode.h" "SHELL:-include pexprk/swap_cvode.h")
pexprk_link_modules(later_stock cvode)
add_test(NAME pexprk_swap_later_headers COMMAND later_swapped)
add_test(NAME pexprk_swap_later_launcher COMMAND later_run $<TARGET_FILE:later_stock>)
set_tests_properties(pexprk_swap_later_launcher PROPERTIES LABELS slow)
