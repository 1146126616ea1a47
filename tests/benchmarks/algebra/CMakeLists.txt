add_executable(benchmark_algebra growth.cc heap_meter.cc)
target_link_libraries(benchmark_algebra PRIVATE mlqs::core)
