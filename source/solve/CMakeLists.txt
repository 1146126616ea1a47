set(pointwise barrier.cc basis.cc case_solver.cc control_points.cc tangents.cc)
mlqs_add_layer(${pointwise}
  amplitude_problem.cc amplitude_solver.cc dense.cc field_problem.cc field_solver.cc
  forward_solver.cc newton.cc recorder.cc reduced_model.cc response_in_time.cc simulation.cc
  state_solver.cc steady_response.cc)
target_link_libraries(mlqs_solve PUBLIC mlqs_fem)
mlqs_vectorize(${pointwise})

# Loops with conditions and square roots vectorise only if they need not trap or set errno.
target_compile_options(mlqs_solve PRIVATE -fno-trapping-math -fno-math-errno)
