# The rules of docs/architecture.md. Each check is also run on a sample that breaks it.
set(check bash ${CMAKE_CURRENT_SOURCE_DIR}/check.sh)
add_test(NAME pexprk_architecture_calls COMMAND ${check} calls $<TARGET_OBJECTS:pexprk_objects>
         COMMAND_EXPAND_LISTS)
add_test(NAME pexprk_architecture_sources COMMAND ${check} sources ${PROJECT_SOURCE_DIR})
add_test(NAME pexprk_architecture_checks_can_fail COMMAND ${check} samples ${CMAKE_C_COMPILER})
