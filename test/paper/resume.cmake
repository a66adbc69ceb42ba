# --resume on CSV files that a spreadsheet has saved again. program.cmake includes this.
set(csv ${FOLDER}/gray-scott-12.csv)
set(quick --resume --splits full --orders 2 --levels 2)

# Version 1 of the format, with errors that no run would give.
set(header "split,order,steps,h,rms_error,observed_order,cpu_seconds,reference,reference_tolerance,phi_tolerance")
set(stored "${header}
full,2,2,0.131072,1.250000e-01,nan,0.50,cvode,1e-11,1e-10
space,4,2,0.131072,7.500000e-01,nan,1.50,cvode,1e-11,1e-10
")

function(expect_resumed text)
  file(WRITE ${csv} "${text}")
  expect(0 "Resuming with 2 runs.*PEXPRK2 +2 +1.25e-01" ${quick})
  expect_runs(3)
  file(READ ${csv} saved)
  if(NOT saved MATCHES "^${header}\n.*\nspace,4,2,0.131072,7.500000e-01,nan,1.50,cvode,1e-11,1e-10\n$")
    message(FATAL_ERROR "a run is lost from:\n${text}\nThe file now holds:\n${saved}")
  endif()
endfunction()

function(expect_content path text)
  file(READ ${path} saved)
  if(NOT saved STREQUAL text)
    message(FATAL_ERROR "${path} holds:\n${saved}\nin place of:\n${text}")
  endif()
endfunction()

function(expect_refused old new cause)
  string(REPLACE "${old}" "${new}" text "${stored}")
  file(WRITE ${csv} "${text}")
  expect(1 "left as it is: ${cause}" ${quick})
  expect_content(${csv} "${text}")
endfunction()

expect_resumed("${stored}")
string(ASCII 239 187 191 mark)
string(REPLACE "\n" "\r\n" text "${mark}${stored},,,\n")
expect_resumed("${text}")
string(REPLACE "\n" "\r" text "${stored}")
expect_resumed("${text}")
string(REGEX REPLACE "([^,\n]+)" "\"\\1\"" text "${stored}")
expect_resumed("${text}")
string(REPLACE "," "\t" text "${stored}")
expect_resumed("${text}")
set(moved "phi_tolerance;Reference;steps;order;split;cpu_seconds;rms_error;reference_tolerance;note
1,00E-10;cvode;2;2;full;0,5;0,125;0,00000000001;\"a \"\"b\"\"; c\nd\"
1,00E-10;cvode;2;4;space;1,5;7,5E-01;1,00E-11;")
expect_resumed("${moved}")
expect_content(${csv}.2 "${moved}")

expect_refused(rms_error error "in row 1, no column is named rms_error")
expect_refused(",h," ",steps," "in row 1, two columns are named steps")
expect_refused(7.500000e-01 "#VALUE!" "in row 3, there is no valid number under rms_error")
expect_refused(space,4 space,9 "in row 3, there is an unknown value under order")
expect_refused(1.50,cvode,1e-11,1e-10 1.5 "in row 3, the fields are not as many")
expect_refused(space "\"space" "in row 3, a quote is not closed")
