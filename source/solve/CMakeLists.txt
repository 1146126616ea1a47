set(pointwise barrier.cc case_solver.cc control_points.cc tangents.cc)
mlqs_add_layer(${pointwise}
  field_problem.cc field_solver.cc
  forward_solver.cc newton.cc recorder.cc simulation.cc
  state_solver.cc)
target_link_libraries(mlqs_solve PUBLIC mlqs_fem)
mlqs_vectorize(${pointwise})

# Loops with conditions and square roots vectorise only if they need not trap or set errno.
target_compile_options(mlqs_solve PRIVATE -fno-trapping-math -fno-math-errno)
