find_package(MPI REQUIRED COMPONENTS C)
find_path(HYPRE_HEADER_DIR HYPRE.h PATH_SUFFIXES hypre REQUIRED)
find_path(CHOLMOD_HEADER_DIR cholmod.h PATH_SUFFIXES suitesparse REQUIRED)
set(peer_libraries)
foreach(name HYPRE smumps dmumps cmumps zmumps cholmod fftw3)
  find_library(PEER_LIBRARY_${name} ${name} REQUIRED)
  list(APPEND peer_libraries ${PEER_LIBRARY_${name}})
endforeach()

# The peers that we wrote ourselves get all that this processor can do.
set(native_sources peers/geometric_multigrid.cc peers/sine_transform.cc time_sweeps.cc)
set_source_files_properties(${native_sources} PROPERTIES COMPILE_OPTIONS
  "-O3;-march=native;-fopenmp-simd;-ffp-contract=fast;$<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>")

add_library(measuring OBJECT measuring.cc)
target_include_directories(measuring PUBLIC .. ${PROJECT_SOURCE_DIR}/source)

# Trilinos and SuiteSparse come with deal.II.
add_executable(solver_bench solver_bench.cc contestants.cc peers/boomer_amg.cc peers/cholmod.cc
  peers/mumps.cc peers/structured_multigrid.cc peers/trilinos_ml.cc ${native_sources})
target_include_directories(solver_bench SYSTEM PRIVATE ${HYPRE_HEADER_DIR} ${CHOLMOD_HEADER_DIR})
target_link_libraries(solver_bench PRIVATE
  measuring mlqs_solve mlqs_input ${peer_libraries} MPI::MPI_C ${CMAKE_DL_LIBS})

add_executable(library_bench library_bench.cc)
target_link_libraries(library_bench PRIVATE measuring mlqs::dealii)
