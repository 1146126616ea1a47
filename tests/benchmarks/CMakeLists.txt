add_subdirectory(algebra)
