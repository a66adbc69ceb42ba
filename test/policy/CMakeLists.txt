# Each policy is shown to pay, in counted work, against its own switch.
file(GLOB policy_tests CONFIGURE_DEPENDS test_*.c)
foreach(source ${policy_tests})
  get_filename_component(name ${source} NAME_WE)
  string(REPLACE "test_" "policy_" name ${name})
  pexprk_add_test(${name} ${source})
  target_link_libraries(test_${name} PRIVATE step_rig)
endforeach()
