#pragma once

#include "input/data/csv_samples.h"
#include "input/value_reader.h"

namespace mlqs::detail
{
  /// What the readers of a case's sections share. All members throw InputError.
  class CaseContext
  {
  public:
    /// Reads the constants, and the entries that decide which variables there are.
    CaseContext(Settings settings, ReadingRecord &record);

    ValueReader value(const std::string &path) const;
    SideSet sides(const ValueReader &value) const;

    /// The content of a data file that this value names, as it is and as text.
    std::string load_bytes(const std::filesystem::path &file, const ValueReader &value);
    std::string load(const std::filesystem::path &file, const ValueReader &value);
    DataRequest request_for(const std::filesystem::path &file, const Case::Mesh &mesh) const;

    /// Warns if the entry differs from its default.
    void warn_unused(const std::string &path, const std::string &reason);

    /// Refuses a constant or field that would hide a variable which the case needs.
    void refuse_variable_name(const ValueReader &value, const std::string &name) const;

    Constants constants;
    FormulaScope scope;
    ReadingRecord &record;

  private:
    Settings settings;
    Units units;
  };

  /// Refuses a number that is too small or too large to compute with.
  void check_scale(const ValueReader &value, double number);

  // The sections, in the order in which they must be read.
  void read_mesh_and_fields(CaseContext &in, Case &problem);
  void read_time(CaseContext &in, Case &problem);
  void read_equation(CaseContext &in, Case &problem);
  void read_boundary(CaseContext &in, Case &problem);
  void read_control(CaseContext &in, Case &problem);
  void read_given_amplitudes(CaseContext &in, Case &problem);
  void read_objective(CaseContext &in, Case &problem);
  void read_measured_targets(CaseContext &in, Case &problem);
} // namespace mlqs::detail
