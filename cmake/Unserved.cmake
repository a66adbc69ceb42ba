# The functions of this SUNDIALS that take an integrator and have no row in the swap's lists: those of
# a later release, and the other steppers'. The compiler's preprocessor reads the headers and the lists,
# so that both are seen under this SUNDIALS' conditions. It runs as a step of the build, which gives it
# the library's own flags, and repeats it when a header or a list changes.

add_custom_target(pexprk_generated) # every such list, for the linter

# Sets `out` to the lines that include each header of a package.
function(pexprk_include_lines out package)
  set(lines "")
  foreach(folder ${ARGN})
    file(GLOB paths CONFIGURE_DEPENDS RELATIVE ${folder} ${folder}/${package}/*.h)
    list(FILTER paths EXCLUDE REGEX "xbraid|_impl\\.h$") # swap_arkode.h deals with XBraid
    list(TRANSFORM paths REPLACE ".+" "#include <\\0>\n")
    string(APPEND lines ${paths})
  endforeach()
  set(${out} "${lines}" PARENT_SCOPE)
endfunction()

# pexprk_find_unserved(target FOLDER f HEADERS folder... ARKODE library-target...)
# `target` writes the renames into f/include/pexprk, and the rows into f/src/swap.
function(pexprk_find_unserved target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" FOLDER "HEADERS;ARKODE")
  foreach(package arkode cvode cvodes)
    pexprk_include_lines(${package}_lines ${package} ${arg_HEADERS})
  endforeach()
  # CVODES' headers exclude CVODE's, so there are two of everything.
  set(headers "${arkode_lines}#ifdef SUNDIALS_CVODE\n${cvode_lines}#endif\n")
  set(cvodes_headers "#ifdef SUNDIALS_CVODES\n${cvodes_lines}#endif\n")
  foreach(prefix "" cvodes_)
    file(CONFIGURE OUTPUT ${arg_FOLDER}/src/swap/${prefix}all_headers.h
         CONTENT "#include <sundials/sundials_config.h>\n${${prefix}headers}")
    configure_file(${PROJECT_SOURCE_DIR}/cmake/scan.c.in ${arg_FOLDER}/${prefix}scan.c @ONLY)
  endforeach()

  add_library(${target}_scan OBJECT ${arg_FOLDER}/scan.c ${arg_FOLDER}/cvodes_scan.c)
  target_link_libraries(${target}_scan PRIVATE pexprk_private)
  target_include_directories(${target}_scan PRIVATE ${arg_FOLDER}/src)
  target_include_directories(${target}_scan SYSTEM PRIVATE ${arg_HEADERS})
  target_compile_options(${target}_scan PRIVATE -E -w)
  set_target_properties(${target}_scan PROPERTIES C_STANDARD 11 UNITY_BUILD OFF)

  list(TRANSFORM arg_ARKODE REPLACE ".+" "$<TARGET_FILE:\\0>" OUTPUT_VARIABLE libraries)
  set(script ${PROJECT_SOURCE_DIR}/cmake/WriteUnserved.cmake)
  set(written include/pexprk/swap_arkode_found.h include/pexprk/swap_cvode_found.h
              src/swap/unserved_list.h src/swap/cvodes_unserved_list.h)
  list(TRANSFORM written PREPEND ${arg_FOLDER}/)
  add_custom_command(OUTPUT ${arg_FOLDER}/written BYPRODUCTS ${written}
                     COMMAND ${CMAKE_COMMAND} "-DSCANS=$<TARGET_OBJECTS:${target}_scan>" "-DLIBRARIES=${libraries}"
                             -DNM=${CMAKE_NM} -DFOLDER=${arg_FOLDER} -P ${script}
                     COMMAND ${CMAKE_COMMAND} -E touch ${arg_FOLDER}/written
                     DEPENDS ${script} ${target}_scan $<TARGET_OBJECTS:${target}_scan> ${libraries}
                     COMMENT "Listing the functions of SUNDIALS that the swap does not serve" VERBATIM)
  add_custom_target(${target} DEPENDS ${arg_FOLDER}/written)
  add_dependencies(pexprk_generated ${target})
endfunction()
