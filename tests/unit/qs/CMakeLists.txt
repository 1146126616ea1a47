find_library(LAPACKE_LIBRARY lapacke REQUIRED)
mlqs_add_test(qs
  SOURCES arithmetic.cc construction.cc dense_reference.cc errors.cc factorizations.cc reduction.cc
    tuned_agreement.cc
  LIBRARIES mlqs::core ${LAPACKE_LIBRARY})
