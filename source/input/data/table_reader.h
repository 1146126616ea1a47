#pragma once

#include "input/data/csv_samples.h"
#include "input/data/table_header.h"
#include "input/data/table_numbers.h"
#include "input/text_file.h"

namespace mlqs::detail
{
  /// Walks through the rows of a data file. Tables with and without a header build on it.
  class TableReader
  {
  protected:
    TableReader(std::string_view text, const DataRequest &request)
        : request(request)
        , lines(text)
        , numbers(request.file)
    {
    }

    /// Calls `read_rows`, and again if the numbers turn out to have thousands separators.
    template <typename Function>
    Samples read_settled(const Function &read_rows)
    {
      const LineReader start = lines;
      Samples samples = read_rows();
      if (!numbers.settle(separator))
        return samples;
      lines = start;
      return read_rows();
    }

    /// Throws InputError for this line, or else for the current one.
    [[noreturn]] void fail(const std::string &cause, std::size_t line = 0) const;

    /// Splits the next row that is no comment into `cells`, if there is one.
    bool next_row();

    /// Fills up the empty cells at the end of the row.
    void check_width(std::size_t width);

    /// NaN for a gap.
    double number(std::size_t column, const std::string &title);

    const DataRequest &request;
    LineReader lines;
    std::string_view header_line;
    char separator = ',';
    Cells cells;

  private:
    TableNumbers numbers;
    std::size_t n_separators = 0;
  };

  bool has_digit(std::string_view cell);
  bool is_numeric(std::string_view cell);

  /// Numbers and gaps alone, apart from a label in the first cell.
  bool looks_like_data(std::string_view line);

  /// Reads a table without a header: columns in their usual order, or a bare matrix.
  Samples read_bare_table(std::string_view text, const DataRequest &request);
} // namespace mlqs::detail
