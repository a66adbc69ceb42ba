# Runs COMMAND, a list, which must succeed and print exactly the file ANSWER. The examples print
# far fewer digits than they compute, so the text is the same on every machine.
execute_process(COMMAND ${COMMAND} RESULT_VARIABLE status OUTPUT_VARIABLE got)
file(READ ${ANSWER} wanted)
if(NOT status EQUAL 0 OR NOT got STREQUAL wanted)
  message(FATAL_ERROR "exit status ${status}, with the output\n${got}\nin place of\n${wanted}")
endif()
