#pragma once

#include "input/parameter_text.h"

#include <memory>

namespace dealii
{
  class ParameterHandler;
}

namespace mlqs::detail
{
  /// The entries in deal.II's ParameterHandler. A run takes its values from here and prints them
  /// from here, so the two cannot differ.
  class Parameters
  {
  public:
    /// Declares every entry with its default.
    Parameters();
    ~Parameters();

    void set(const Setting &setting);

    /// Every value, with the origin that it was set with.
    Settings settings() const;

    /// Every value as a parameter file, without comments.
    std::string values_as_prm() const;

    /// Every entry with its documentation, as "prm", "json" or "markdown".
    std::string reference(const std::string &format) const;

    dealii::ParameterHandler &handler() { return *store; }

  private:
    std::unique_ptr<dealii::ParameterHandler> store;
    std::map<std::string, std::pair<Origin, std::filesystem::path>> origins;
  };
} // namespace mlqs::detail
