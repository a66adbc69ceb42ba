pexprk_add_test(accuracy test_accuracy.c cases.c ways.c)
