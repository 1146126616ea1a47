# deal.II hands out variables, and from 9.5 on targets that lack its compiler flags. This wraps
# what a user of it needs in one target.
function(mlqs_wrap_dealii)
  # A deal.II that was built in one configuration serves both.
  set(debug DEBUG)
  set(release RELEASE)
  if(NOT DEAL_II_BUILD_TYPE MATCHES "Debug")
    set(debug RELEASE)
  elseif(NOT DEAL_II_BUILD_TYPE MATCHES "Release")
    set(release DEBUG)
  endif()
  if(NOT TARGET ${DEAL_II_TARGET_${release}})
    include(${DEAL_II_TARGET_CONFIG})
  endif()

  add_library(mlqs::dealii_dependency INTERFACE IMPORTED GLOBAL)
  target_link_libraries(mlqs::dealii_dependency INTERFACE
    $<IF:$<CONFIG:Debug>,${DEAL_II_TARGET_${debug}},${DEAL_II_TARGET_${release}}>)
  # From 9.5 on, deal.II's targets carry the directories and the definitions.
  if(DEAL_II_VERSION VERSION_LESS 9.5)
    target_include_directories(mlqs::dealii_dependency SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
    target_compile_definitions(mlqs::dealii_dependency INTERFACE ${DEAL_II_USER_DEFINITIONS}
      "$<IF:$<CONFIG:Debug>,${DEAL_II_USER_DEFINITIONS_${debug}},${DEAL_II_USER_DEFINITIONS_${release}}>")
  endif()

  # deal.II's headers refuse to compile for a narrower instruction set, or an older standard, than
  # the library has.
  separate_arguments(flags UNIX_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${release}}")
  foreach(flag IN LISTS flags)
    if(flag MATCHES "^-(m|xHost|xCORE)" AND NOT flag STREQUAL "-mllvm")
      target_compile_options(mlqs::dealii_dependency INTERFACE $<$<COMPILE_LANGUAGE:CXX>:${flag}>)
    elseif(flag MATCHES "^-std=[a-z]+\\+\\+(2[0-9])$")
      target_compile_features(mlqs::dealii_dependency INTERFACE cxx_std_${CMAKE_MATCH_1})
    endif()
  endforeach()

  # GNU ld takes a minute over deal.II's two hundred libraries, so deal.II names a faster linker.
  if(NOT CMAKE_LINKER_TYPE AND NOT CMAKE_EXE_LINKER_FLAGS MATCHES "-fuse-ld"
      AND DEAL_II_LINKER_FLAGS MATCHES "-fuse-ld=[a-z]+")
    target_link_options(mlqs::dealii_dependency INTERFACE ${CMAKE_MATCH_0})
  endif()
endfunction()

if(NOT TARGET mlqs::dealii_dependency)
  mlqs_wrap_dealii()
endif()
