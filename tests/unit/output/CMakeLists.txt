mlqs_add_test(output UNOPTIMISED
  SOURCES drawn_mesh.cc output_directory.cc
  LIBRARIES mlqs_output mlqs_file_support)
