# The interpreter that scripts/plot names. On Debian it is the one that has the packages.
set(MLQS_PYTHON /usr/bin/python3 CACHE FILEPATH "A Python with NumPy, Matplotlib and meshio")
add_test(NAME viewing COMMAND ${MLQS_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/test_viewing.py)
add_test(NAME plots COMMAND ${MLQS_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/test_plots.py)
set_tests_properties(viewing plots PROPERTIES ENVIRONMENT MLQS_PROGRAM=$<TARGET_FILE:mlqs>)
