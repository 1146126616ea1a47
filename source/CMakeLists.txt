# The layers, from the bottom up. A folder includes only those before it, which scripts/lint checks.
set(core_layers base qs factor grid stack)
set(dealii_layers adapters precondition control)
set(program_layers problem fem solve input output app)

# mlqs_add_layer(SOURCE...) makes the target mlqs_<folder>. The layers of a library are collected
# in one archive, and those of the program are archives of their own.
function(mlqs_add_layer)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME layer)
  if(layer IN_LIST program_layers)
    add_library(mlqs_${layer} STATIC ${ARGN})
    target_include_directories(mlqs_${layer} PUBLIC ${PROJECT_SOURCE_DIR}/source)
    target_link_libraries(mlqs_${layer} PUBLIC mlqs::core)
    return()
  endif()
  add_library(mlqs_${layer} OBJECT ${ARGN})
  target_include_directories(mlqs_${layer} PRIVATE
    ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/source)
  if(layer IN_LIST core_layers)
    target_sources(mlqs_core PRIVATE $<TARGET_OBJECTS:mlqs_${layer}>)
  else()
    target_link_libraries(mlqs_${layer} PRIVATE mlqs::dealii_dependency)
    target_sources(mlqs_dealii PRIVATE $<TARGET_OBJECTS:mlqs_${layer}>)
  endif()
endfunction()

# mlqs_vectorize(SOURCE...) is for files that pass over whole vectors in every iteration.
function(mlqs_vectorize)
  set_source_files_properties(${ARGN} PROPERTIES
    COMPILE_OPTIONS "-fopenmp-simd;-ffp-contract=fast;$<$<CONFIG:Release>:-O3>")
  # Clang warns of each `omp simd` loop that it leaves scalar.
  set_property(SOURCE ${ARGN} APPEND PROPERTY
    COMPILE_OPTIONS $<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>)
endfunction()

add_library(mlqs_core STATIC)
add_library(mlqs::core ALIAS mlqs_core)
target_include_directories(mlqs_core PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(mlqs_core PUBLIC cxx_std_17)
target_link_libraries(mlqs_core PUBLIC LAPACK::LAPACK Threads::Threads)
set(layers ${core_layers})

if(MLQS_WITH_DEALII)
  add_library(mlqs_dealii STATIC)
  add_library(mlqs::dealii ALIAS mlqs_dealii)
  target_link_libraries(mlqs_dealii PUBLIC mlqs::core mlqs::dealii_dependency)
  list(APPEND layers ${dealii_layers})
endif()

if(MLQS_BUILD_PROGRAM)
  list(APPEND layers ${program_layers})
elseif(MLQS_BUILD_TESTS)
  # The readers and the file handling need no deal.II, so they build quickly under sanitizers.
  list(APPEND layers problem input output app)
endif()

foreach(layer IN LISTS layers)
  add_subdirectory(${layer})
  # Most files take less time than the headers that they share, so a layer is compiled in one piece.
  # That gains little where the time goes into a file's own templates.
  if(NOT DEFINED CMAKE_UNITY_BUILD AND NOT layer MATCHES "^(qs|factor)$")
    set_target_properties(mlqs_${layer} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    # GCC takes the joined files for headers, and warns of their private types.
    target_compile_options(mlqs_${layer} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  endif()
endforeach()
