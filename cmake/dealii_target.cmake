# deal.II 9.4 hands out variables, not usage requirements. This wraps them in a target.
if(NOT TARGET mlqs::dealii_dependency)
  if(NOT TARGET ${DEAL_II_TARGET_RELEASE})
    include(${DEAL_II_TARGET_CONFIG})
  endif()
  add_library(mlqs::dealii_dependency INTERFACE IMPORTED GLOBAL)
  target_include_directories(mlqs::dealii_dependency SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(mlqs::dealii_dependency INTERFACE ${DEAL_II_USER_DEFINITIONS}
    $<IF:$<CONFIG:Debug>,${DEAL_II_USER_DEFINITIONS_DEBUG},${DEAL_II_USER_DEFINITIONS_RELEASE}>)
  target_link_libraries(mlqs::dealii_dependency INTERFACE
    $<IF:$<CONFIG:Debug>,${DEAL_II_TARGET_DEBUG},${DEAL_II_TARGET_RELEASE}>)
endif()
