# Every function of the installed headers is renamed, documented, and defined.
if(pexprk_add_on)
  set(headers ${CMAKE_SOURCE_DIR}/include)
else()
  set(headers ${pexprk_sundials_include})
endif()
add_test(NAME pexprk_swap_names COMMAND ${CMAKE_COMMAND} -DHEADERS=${headers}
         -DPROJECT=${PROJECT_SOURCE_DIR} -P ${CMAKE_CURRENT_SOURCE_DIR}/compare.cmake)

# A C++ program takes the address of each, and links without CVODE's library.
if(CMAKE_CXX_COMPILER_LOADED)
  include(declared.cmake)
  find_declared(${headers} names files)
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
