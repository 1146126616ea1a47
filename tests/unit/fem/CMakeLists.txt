mlqs_add_test(plain_assembly SOURCES plain_assembly.cc LIBRARIES mlqs_fem)
mlqs_add_test(fem
  SOURCES data.cc partition.cc shapes.cc sides_and_points.cc three_dimensions.cc time.cc
    ../../regression/solve_case.cc
  LIBRARIES mlqs_solve mlqs_input mlqs_file_support)
