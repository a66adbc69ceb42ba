# Every function of the installed headers is renamed, documented, and defined.
set(headers ${pexprk_sundials_headers})
set(libraries "")
foreach(package arkode cvode cvodes)
  pexprk_sundials_target(target ${package})
  if(target)
    get_target_property(type ${target} TYPE)
  endif()
  if(target AND type STREQUAL SHARED_LIBRARY)
    string(APPEND libraries $<TARGET_FILE:${target}>$<SEMICOLON>)
  endif()
endforeach()
add_test(NAME pexprk_swap_names COMMAND ${CMAKE_COMMAND} -DHEADERS=${headers} -DNM=${CMAKE_NM} "-DLIBRARIES=${libraries}"
         -DPROJECT=${PROJECT_SOURCE_DIR} -DFOUND=${pexprk_found} -P ${CMAKE_CURRENT_SOURCE_DIR}/compare.cmake)

# A C++ program takes the address of each, and links without CVODE's library.
if(CMAKE_CXX_COMPILER_LOADED)
  include(declared.cmake)
  find_declared(${headers} names files)
  list(REMOVE_ITEM names CVodeSetUseIntegratorFusedKernels)
  list(TRANSFORM names REPLACE ".+" "reinterpret_cast<any_function>(&\\0),\n")
  list(TRANSFORM files REPLACE ".+" "#include <\\0>\n")
  string(CONCAT text ${files} "using any_function = void (*)();\n"
         "static const any_function all_functions[] = {\n" ${names} "}")
  file(GENERATE OUTPUT all_functions.h CONTENT "${text};\n")
  add_executable(test_swap_addresses addresses.cpp)
  target_include_directories(test_swap_addresses SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(test_swap_addresses PRIVATE pexprk::swap_arkode pexprk::swap_cvode)
  add_test(NAME pexprk_swap_addresses COMMAND test_swap_addresses)
endif()

add_subdirectory(later)
