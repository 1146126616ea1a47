add_library(mlqs_dealii STATIC
  approximate_inverse.cc matrix_reference.cc preconditioner_base.cc preconditioners.cc
  renumbering.cc stencil_algebra.cc)
add_library(mlqs::dealii ALIAS mlqs_dealii)
target_include_directories(mlqs_dealii PRIVATE ${PROJECT_SOURCE_DIR}/source)
target_link_libraries(mlqs_dealii PUBLIC mlqs::core mlqs::dealii_dependency)
set_source_files_properties(stencil_algebra.cc PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
