#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// How the lines of a data file are cut into cells, and what the names of its columns mean.
namespace mlqs::detail
{
  using Cells = std::vector<std::string_view>;

  /// Quotes protect separators. With ' ' as the separator, any run of blanks separates. Empty
  /// cells at the end are dropped.
  void split_cells(std::string_view line, char separator, Cells &cells);

  /// The separator that cuts a row of numbers into cells.
  char separator_of(std::string_view row);

  /// It starts with '#' or '%', and not with a spreadsheet's error such as "#N/A".
  bool is_comment(std::string_view line);

  /// An empty cell, "NaN", "#DIV/0!" and the like.
  bool is_missing(std::string_view cell);

  /// What a logger writes in place of a reading, such as "OPEN" or "+OVER".
  bool is_fault(std::string_view cell);

  /// A cell's text, in which CSV doubles each quotation mark.
  std::string cell_text(std::string_view cell);

  /// The unit in a title such as "x [mm]", "t/min" or "time_h", or "".
  std::string unit_in_title(std::string_view title);

  /// The names of the columns of a table.
  class TableHeader
  {
  public:
    explicit TableHeader(std::vector<std::string> titles, char separator = ',');

    /// Any line, cut into names at this separator.
    static TableHeader cut(std::string_view line, char separator);

    /// The header that a line is, if it names the columns x and y. It may stand in a comment.
    static std::optional<TableHeader> from_line(std::string_view line, bool needs_y = true);

    /// Where blanks separate, they may also stand within a name. This joins such names, if that
    /// gives the header as many columns as its rows have.
    void fit_to(std::size_t n_columns, std::string_view line);

    /// The columns whose name, without its unit and its case, is this one. "x", "y" and "z" also
    /// find the other usual names of the coordinates.
    std::vector<std::size_t> find(std::string_view name) const;

    /// The column of the time. A "T" beside no other data is a temperature.
    std::optional<std::size_t> time_column() const;

    /// The same, or else a column such as "Timestamp", "Elapsed time", "time_min" or "Date".
    std::optional<std::size_t> logged_time_column() const;

    std::optional<std::size_t> date_column() const;

    /// The columns that may hold a measurement: no coordinates, indices or ParaView's additions.
    std::vector<std::size_t> data_columns() const;

    std::vector<std::string> titles;
    char separator;

  private:
    /// Finds the coordinates among names such as "measurement_xcoord" and "x_pos_mm".
    void find_wordy_axes();

    std::vector<std::string> keys;
  };
} // namespace mlqs::detail
