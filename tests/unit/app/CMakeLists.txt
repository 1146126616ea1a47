mlqs_add_test(machine UNOPTIMISED SOURCES machine.cc LIBRARIES mlqs_app mlqs_file_support)

if(MLQS_WITH_DEALII)
  mlqs_add_test(program UNOPTIMISED
    SOURCES convergence.cc failures.cc memory.cc models.cc results.cc route.cc scaling.cc usage.cc
    LIBRARIES mlqs_app mlqs_program_support GTest::gmock)
  mlqs_add_test(ranks_program UNOPTIMISED SOURCES ranks.cc LIBRARIES mlqs::core mlqs_program_support)
endif()
