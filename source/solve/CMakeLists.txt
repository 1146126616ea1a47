add_subdirectory(linear)
