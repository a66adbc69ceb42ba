# Runs the experiment's program as a user would. Takes PROGRAM and FOLDER.
file(REMOVE_RECURSE ${FOLDER})

# expect(status pattern argument...), with ${launcher} in front.
function(expect status pattern)
  execute_process(COMMAND ${launcher} ${PROGRAM} --output ${FOLDER} --grid 12 ${ARGN}
                  RESULT_VARIABLE got OUTPUT_VARIABLE text ERROR_VARIABLE text)
  if(NOT got EQUAL status OR NOT text MATCHES "${pattern}")
    message(FATAL_ERROR "${ARGN}: wanted ${status} and \"${pattern}\", got ${got} and:\n${text}")
  endif()
endfunction()

function(expect_runs count)
  file(STRINGS ${FOLDER}/gray-scott-12.csv runs REGEX "^[a-z]+,[1-4],")
  list(LENGTH runs got)
  if(NOT got EQUAL count)
    message(FATAL_ERROR "the CSV file holds ${got} runs, not ${count}")
  endif()
endfunction()

expect(0 "--spacing" --help)
foreach(bad "--grid;2" "--grid;9x" "--splits;physics,nothing" "--orders;5" "--levels;0" "--spacing;2"
            "--reference;none" "--phi-tolerance;nan")
  list(GET bad 0 name)
  expect(2 "Bad value for ${name}" ${bad})
endforeach()
expect(2 "Unexpected argument" stray)

expect(0 "CVODE.*space +PEXPRK4 +4 +6.26e-03 +0.90" --levels 2)
expect_runs(36)
find_program(gnuplot gnuplot)
if(gnuplot)
  file(READ ${FOLDER}/gray-scott-12-errors.svg plot)
  file(SIZE ${FOLDER}/gray-scott-12-solution.png picture)
  if(NOT plot MATCHES "PEXPRK4.*explicit" OR picture LESS 1000)
    message(FATAL_ERROR "a plot is incomplete")
  endif()
endif()

set(launcher ${CMAKE_COMMAND} -E env PATH=${FOLDER})
expect(0 "kept from an earlier run.*gnuplot is not installed" --resume --splits full --levels 3)
expect_runs(39)
expect(0 "self-convergence" --resume --splits full --levels 1 --reference pexprk --reference-tolerance 1e-7)
expect_runs(3)
expect(0 "spacing 1.*physics +PEXPRK4 +8 +1.(8[5-9]|9[0-4])e-09" --spacing 1 --splits physics --levels 3)
