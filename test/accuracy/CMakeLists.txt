pexprk_add_test(accuracy test_accuracy.c cases.c ways.c)
pexprk_add_test(blind_spots test_blind_spots.c)
