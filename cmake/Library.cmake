# The library, shared and static from one set of objects, and the two swap targets.
file(GLOB_RECURSE pexprk_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/*.c)
list(FILTER pexprk_sources EXCLUDE REGEX "/src/swap/(preload|run)/[^/]*$")
set(pexprk_avx2 ${PROJECT_SOURCE_DIR}/src/kernel/avx2.c)
set(pexprk_avx512 ${PROJECT_SOURCE_DIR}/src/kernel/avx512.c)
set(pexprk_gnu_like OFF)
if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang|IntelLLVM")
  set(pexprk_gnu_like ON)
endif()

# What the library's sources, and the tests of its private parts, are compiled with.
add_library(pexprk_private INTERFACE)
target_include_directories(pexprk_private INTERFACE ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(pexprk_private INTERFACE ${pexprk_sundials_libraries})
set(pexprk_private_libraries ${LAPACK_LIBRARIES})

if(pexprk_gnu_like AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  target_compile_definitions(pexprk_private INTERFACE PEXPRK_X86)
  set_source_files_properties(${pexprk_avx2} PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
  set_source_files_properties(${pexprk_avx512} PROPERTIES COMPILE_OPTIONS "-mavx512f;-mfma")
else()
  list(REMOVE_ITEM pexprk_sources ${pexprk_avx2} ${pexprk_avx512})
endif()
set_property(SOURCE ${pexprk_avx2} ${pexprk_avx512} ${PROJECT_SOURCE_DIR}/src/kernel/portable.c
             APPEND PROPERTY COMPILE_OPTIONS ${PEXPRK_KERNEL_OPTIONS})
if(pexprk_has_KLU)
  target_compile_definitions(pexprk_private INTERFACE PEXPRK_HAVE_KLU)
  target_include_directories(pexprk_private SYSTEM INTERFACE ${PEXPRK_KLU_INCLUDE_DIR})
  list(APPEND pexprk_private_libraries ${PEXPRK_KLU_LIBRARY})
  if(PEXPRK_LDL_LIBRARY AND PEXPRK_AMD_LIBRARY AND PEXPRK_LDL_INCLUDE_DIR)
    target_compile_definitions(pexprk_private INTERFACE PEXPRK_HAVE_LDL)
    list(APPEND pexprk_private_libraries ${PEXPRK_LDL_LIBRARY} ${PEXPRK_AMD_LIBRARY})
  endif()
endif()
if(pexprk_has_OpenMP)
  target_link_libraries(pexprk_private INTERFACE OpenMP::OpenMP_C)
  list(APPEND pexprk_private_libraries ${OpenMP_C_LIBRARIES})
endif()
if(pexprk_has_MPI) # for its header alone: the library makes no MPI call
  target_compile_definitions(pexprk_private INTERFACE PEXPRK_HAVE_MPI)
  target_include_directories(pexprk_private SYSTEM INTERFACE ${MPI_C_INCLUDE_DIRS})
endif()

set(pexprk_found ${PROJECT_BINARY_DIR}/found)
pexprk_find_unserved(pexprk_unserved FOLDER ${pexprk_found} HEADERS ${pexprk_sundials_headers} ARKODE ${pexprk_arkode_library})

add_library(pexprk_objects OBJECT ${pexprk_sources})
target_link_libraries(pexprk_objects PRIVATE pexprk_private)
target_include_directories(pexprk_objects PRIVATE ${pexprk_found}/src)
add_dependencies(pexprk_objects pexprk_unserved)
set_target_properties(pexprk_objects PROPERTIES C_STANDARD 11 C_STANDARD_REQUIRED ON
                      C_VISIBILITY_PRESET hidden POSITION_INDEPENDENT_CODE ON)
if(pexprk_gnu_like)
  # A parent project with no build type would leave the kernels unoptimised.
  target_compile_options(pexprk_objects PRIVATE -Wall -Wextra -Wconversion -fno-math-errno
                         $<$<BOOL:${PEXPRK_WERROR}>:-Werror> $<$<CONFIG:>:-O3>)
endif()

if(PEXPRK_COVERAGE)
  target_compile_options(pexprk_objects PRIVATE --coverage)
  add_link_options(--coverage)
endif()

function(pexprk_add_library name type)
  add_library(${name} ${type} $<TARGET_OBJECTS:pexprk_objects>)
  add_library(pexprk::${name} ALIAS ${name})
  target_include_directories(${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                            $<BUILD_INTERFACE:${pexprk_found}/include>
                                            $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  foreach(module ${pexprk_sundials_modules})
    pexprk_sundials_target(target ${module})
    target_link_libraries(${name} PUBLIC $<BUILD_INTERFACE:${target}> $<INSTALL_INTERFACE:SUNDIALS::${module}>)
  endforeach()
  target_link_libraries(${name} PUBLIC m PRIVATE ${pexprk_private_libraries})
  set_target_properties(${name} PROPERTIES OUTPUT_NAME pexprk VERSION ${PROJECT_VERSION}
                        SOVERSION ${PROJECT_VERSION_MAJOR} INSTALL_RPATH_USE_LINK_PATH ON)
endfunction()

if(BUILD_SHARED_LIBS)
  pexprk_add_library(pexprk SHARED)
  pexprk_add_library(pexprk_static STATIC)
  set(pexprk_targets pexprk pexprk_static)
else()
  pexprk_add_library(pexprk STATIC)
  add_library(pexprk_static INTERFACE)
  add_library(pexprk::pexprk_static ALIAS pexprk_static)
  target_link_libraries(pexprk_static INTERFACE pexprk)
  set(pexprk_targets pexprk pexprk_static)
endif()

foreach(package arkode cvode)
  add_library(swap_${package} INTERFACE)
  add_library(pexprk::swap_${package} ALIAS swap_${package})
  target_link_libraries(swap_${package} INTERFACE pexprk)
  target_compile_options(swap_${package} INTERFACE
                         "$<$<COMPILE_LANGUAGE:C,CXX>:SHELL:-include pexprk/swap_${package}.h>")
  list(APPEND pexprk_targets swap_${package})
endforeach()
