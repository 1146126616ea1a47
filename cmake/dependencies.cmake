include(CheckCXXSymbolExists)
check_cxx_symbol_exists(_LIBCPP_VERSION cstddef MLQS_FOUND_LIBCXX)
if(MLQS_FOUND_LIBCXX)
  unset(MLQS_FOUND_LIBCXX CACHE)
  message(FATAL_ERROR "The kernels of mlqs need the <experimental/simd> of libstdc++ 11 or later; "
    "that of libc++ is incomplete. Use GCC, or Clang with -stdlib=libstdc++.")
endif()

find_package(LAPACK REQUIRED)
find_package(Threads REQUIRED)

if(MLQS_WITH_DEALII)
  find_package(deal.II 9.4 REQUIRED)
  include(${CMAKE_CURRENT_LIST_DIR}/dealii_target.cmake)
endif()
