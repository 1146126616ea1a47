set(pointwise newton/barrier.cc actuators/basis.cc  newton/line_search.cc newton/tangents.cc)
mlqs_add_layer(
  case_solver.cc field_problem.cc field_solver.cc forward_solver.cc plausibility.cc recorder.cc
  simulation.cc state_solver.cc stepper.cc actuators/amplitude_bounds.cc
  actuators/amplitude_problem.cc actuators/amplitude_solver.cc actuators/dense.cc
  actuators/reduced_model.cc actuators/response_in_time.cc actuators/steady_response.cc
  newton/convergence.cc newton/newton.cc readings/control_space.cc readings/readings_problem.cc
  readings/readings_solver.cc readings/sensitivities.cc ${pointwise})
target_link_libraries(mlqs_solve PUBLIC mlqs_fem)
mlqs_vectorize(${pointwise})

# Loops with conditions and square roots vectorise only if they need not trap or set errno.
target_compile_options(mlqs_solve PRIVATE -fno-trapping-math -fno-math-errno)
