# The module fpexpstep_mod, which is written from the C headers at configure time.

# Sets `out` to the file of a SUNDIALS library. Debian's Fortran targets cannot be linked, since they
# name a folder that does not exist.
function(pexprk_fortran_library out module)
  set(${out} "" PARENT_SCOPE)
  foreach(target SUNDIALS::${module}_mod_static SUNDIALS::${module}_mod_shared)
    if(TARGET ${target})
      get_target_property(file ${target} LOCATION)
      set(${out} ${file} PARENT_SCOPE)
    endif()
  endforeach()
endfunction()

set(found OFF)
if(PEXPRK_WITH_FORTRAN AND NOT pexprk_add_on)
  include(CheckLanguage)
  check_language(Fortran)
  pexprk_fortran_library(farkode farkode)
  find_path(PEXPRK_SUNDIALS_MODULE_DIR farkode_mod.mod NO_DEFAULT_PATH
            PATHS ${pexprk_sundials_include}/../fortran ${pexprk_sundials_include}/sundials/fortran
            DOC "The folder of SUNDIALS' Fortran modules")
  if(CMAKE_Fortran_COMPILER AND farkode AND PEXPRK_SUNDIALS_MODULE_DIR)
    enable_language(Fortran)
    # Only the compiler that wrote a module can read it.
    file(WRITE ${PROJECT_BINARY_DIR}/fortran/reads.f90 "use farkode_mod\nend\n")
    try_compile(found ${PROJECT_BINARY_DIR}/fortran ${PROJECT_BINARY_DIR}/fortran/reads.f90
                CMAKE_FLAGS -DINCLUDE_DIRECTORIES=${PEXPRK_SUNDIALS_MODULE_DIR})
  elseif(NOT CMAKE_Fortran_COMPILER)
    unset(CMAKE_Fortran_COMPILER CACHE) # so that one that is installed later is found
  endif()
endif()
pexprk_state_option(Fortran ${found} "the module fpexpstep_mod is not built")
if(NOT pexprk_has_Fortran)
  return()
endif()

include(${PROJECT_SOURCE_DIR}/fortran/generate.cmake)
pexprk_write_fortran_module(${PROJECT_BINARY_DIR}/fortran/fpexpstep_mod.f90)

set(pexprk_module_dir ${CMAKE_INSTALL_INCLUDEDIR}/pexprk/fortran)
add_library(pexprk_fortran ${PROJECT_BINARY_DIR}/fortran/fpexpstep_mod.f90)
add_library(pexprk::fortran ALIAS pexprk_fortran)
target_include_directories(pexprk_fortran PUBLIC $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/fortran>
                           $<INSTALL_INTERFACE:${pexprk_module_dir}> ${PEXPRK_SUNDIALS_MODULE_DIR})
target_link_libraries(pexprk_fortran PUBLIC pexprk)
foreach(module farkode fnvecserial fnvecmanyvector fsunmatrixdense fsunmatrixband fsunmatrixsparse fcore)
  pexprk_fortran_library(file ${module})
  target_link_libraries(pexprk_fortran PUBLIC ${file})
endforeach()
if(CMAKE_Fortran_COMPILER_ID STREQUAL GNU)
  target_compile_options(pexprk_fortran PRIVATE -std=f2008 -Wall -Wextra -Wconversion
                         $<$<BOOL:${PEXPRK_WERROR}>:-Werror>)
endif()
set_target_properties(pexprk_fortran PROPERTIES EXPORT_NAME fortran VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR} POSITION_INDEPENDENT_CODE ON
                      Fortran_MODULE_DIRECTORY ${PROJECT_BINARY_DIR}/fortran
                      INSTALL_RPATH $ORIGIN INSTALL_RPATH_USE_LINK_PATH ON)
list(APPEND pexprk_targets pexprk_fortran)
