# Each folder adds its own files to these targets.
add_library(mlqs_core STATIC)
add_library(mlqs::core ALIAS mlqs_core)
target_include_directories(mlqs_core
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_features(mlqs_core PUBLIC cxx_std_17)
target_link_libraries(mlqs_core PUBLIC LAPACK::LAPACK Threads::Threads)
add_subdirectory(qs)
add_subdirectory(factor)

if(MLQS_WITH_DEALII)
  add_subdirectory(precondition)
endif()
if(MLQS_BUILD_PROGRAM)
  add_subdirectory(fem)
  add_subdirectory(solve)
endif()
if(MLQS_BUILD_PROGRAM OR MLQS_BUILD_TESTS)
  add_subdirectory(io)
endif()
