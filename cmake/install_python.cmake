# The Python package, and mlqs-plot. That finds it by a relative path, so the prefix can move.
cmake_path(GET CMAKE_CURRENT_LIST_DIR PARENT_PATH checkout)
install(DIRECTORY ${checkout}/python DESTINATION ${CMAKE_INSTALL_DATADIR}/mlqs
  FILES_MATCHING PATTERN "*.py" PATTERN __pycache__ EXCLUDE)

file(RELATIVE_PATH python_folder
  ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/mlqs/python)
file(READ ${checkout}/scripts/plot launcher)
string(REPLACE "\"../python\"" "\"${python_folder}\"" launcher "${launcher}")
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/mlqs-plot "${launcher}")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${checkout}/scripts/plot)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/mlqs-plot TYPE BIN)
