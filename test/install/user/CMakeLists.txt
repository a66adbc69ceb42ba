# A user's project. The tests copy it out of the checkout, with examples/gray_scott.c.
cmake_minimum_required(VERSION 3.18)
project(user C)

if(PEXPRK_URL)
  include(FetchContent)
  FetchContent_Declare(pexprk GIT_REPOSITORY ${PEXPRK_URL} GIT_TAG main)
  FetchContent_MakeAvailable(pexprk)
else()
  find_package(pexprk 1 REQUIRED)
endif()

add_executable(on_default gray_scott.c)
target_link_libraries(on_default PRIVATE pexprk::pexprk)
add_executable(on_static gray_scott.c)
target_link_libraries(on_static PRIVATE pexprk::pexprk_static)

foreach(package arkode cvode)
  add_executable(swapped_${package} swapped.c)
  target_compile_definitions(swapped_${package} PRIVATE ON_${package})
  target_link_libraries(swapped_${package} PRIVATE pexprk::swap_${package})
endforeach()
