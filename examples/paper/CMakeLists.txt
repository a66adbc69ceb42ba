# The splits and the reference are a library, which the tests of the paper's tables share.
add_library(pexprk_paper_runs STATIC splits.c reference.c)
target_include_directories(pexprk_paper_runs PUBLIC .)
target_link_libraries(pexprk_paper_runs PUBLIC pexprk_problems)

add_executable(pexprk_paper main.c options.c results.c resume.c csv.c plots.c)
target_link_libraries(pexprk_paper PRIVATE pexprk_paper_runs)
set_target_properties(pexprk_paper PROPERTIES OUTPUT_NAME paper)
