
# Fails if the smallest size of a table misses the paper's result.
add_test(NAME paper COMMAND ${PROJECT_SOURCE_DIR}/scripts/reproduce-paper --largest 12
  --program $<TARGET_FILE:mlqs> --output ${CMAKE_CURRENT_BINARY_DIR}/paper)
