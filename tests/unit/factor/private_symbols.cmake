# Fails if OBJECT exports code whose name does not contain its instruction set, SET.
execute_process(COMMAND ${NM} --defined-only --extern-only ${OBJECT}
  OUTPUT_VARIABLE listing COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL " [TW] [^\n]+" functions "${listing}")
if(NOT functions)
  message(FATAL_ERROR "${OBJECT} exports no function.")
endif()
list(FILTER functions EXCLUDE REGEX "${SET}|__clang_call_terminate")
if(functions)
  message(FATAL_ERROR "The ${SET} kernels share these functions with other code: ${functions}")
endif()
