find_package(MPI REQUIRED COMPONENTS C)
find_path(HYPRE_HEADER_DIR HYPRE.h PATH_SUFFIXES hypre REQUIRED)
set(peer_libraries)
foreach(name HYPRE smumps dmumps cmumps zmumps fftw3)
  find_library(PEER_LIBRARY_${name} ${name} REQUIRED)
  list(APPEND peer_libraries ${PEER_LIBRARY_${name}})
endforeach()

# The peers that we wrote ourselves get all that this processor can do.
set(native_sources peers/geometric_multigrid.cc peers/sine_transform.cc peers/streaming.cc)
set_source_files_properties(${native_sources} PROPERTIES COMPILE_OPTIONS
  "-O3;-march=native;-fopenmp-simd;-ffp-contract=fast;$<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>")

# Trilinos comes with deal.II.
add_executable(solver_bench solver_bench.cc contestants.cc isolation.cc
  peers/boomer_amg.cc peers/mumps.cc peers/trilinos_ml.cc ${native_sources})
target_include_directories(solver_bench PRIVATE ..)
target_include_directories(solver_bench SYSTEM PRIVATE ${HYPRE_HEADER_DIR})
target_link_libraries(solver_bench PRIVATE
  mlqs_solve mlqs_input ${peer_libraries} MPI::MPI_C ${CMAKE_DL_LIBS})

add_executable(bare_dealii bare_dealii.cc)
target_link_libraries(bare_dealii PRIVATE mlqs::dealii_dependency)
