# Each policy is shown to pay, in counted work, against its own switch.
pexprk_add_rig_tests(policy)
