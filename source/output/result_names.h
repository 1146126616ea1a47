#pragma once

#include "problem/case.h"

// The names of the result files, relative to the output directory.
namespace mlqs::detail
{
  /// The folder for a value of beta, counted from 0: "beta-0001/" for a sweep in time, else "".
  std::string folder_name(const Case &problem, std::size_t beta_index);

  /// The fields of one solve or time step, without folder and extension: "solution", or
  /// "solution-0001" for the first beta of a steady sweep and for time step 1.
  std::string fields_name(const Case &problem, std::size_t beta_index, std::size_t step);

  /// "solution.0003.vtu", the piece of rank 3.
  std::string piece_name(const std::string &fields_name, unsigned int rank);

  /// A run may write a file, or a folder, of this name.
  bool is_result_name(const std::string &name);
  bool is_result_folder(const std::string &name);
} // namespace mlqs::detail
