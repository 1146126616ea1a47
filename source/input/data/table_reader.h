#pragma once

#include "input/data/clock_times.h"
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

    double required_number(const TableHeader &header, std::size_t column);

    /// As number(), but a logger's word for a fault is a gap too.
    double reading(std::size_t column, const std::string &title);

    /// A spreadsheet's row of sums would pass for a reading.
    void refuse_total() const;

    /// The column that gives the weights of readings, or `npos`.
    struct Weights
    {
      std::size_t column;
      bool is_sigma;
    };

    /// Looks among the columns that are not `is_taken`.
    Weights weights_of(const TableHeader &header,
                       const std::vector<bool> &is_taken,
                       Samples &samples) const;
    double weight_in_row(const TableHeader &header, const Weights &weights);

    /// Where blanks separate, this joins the date and the time in a column to one cell.
    void join_clock_cells(std::size_t column, std::size_t width);

    /// The number in the column. A clock time gives 0, and is kept for count_clock_times(). Its
    /// date may be in `date_column`, unless that is `npos`.
    double time_in_row(const TableHeader &header, std::size_t column, std::size_t date_column);

    /// If the rows had clock times, gives each sample its time since the first row, and says so.
    bool count_clock_times(Samples &samples, bool is_in_sequence);

    /// Converts axis `d` from the unit in its title, or else in the row of units, to the case's.
    /// Warns, for this line, if either unit is not known.
    void convert_axis(Samples &samples,
                      std::size_t d,
                      const std::string &title,
                      std::string_view unit_cell,
                      std::size_t line) const;

    const DataRequest &request;
    LineReader lines;
    std::string_view header_line;
    char separator = ',';
    Cells cells;

  private:
    TableNumbers numbers;
    ClockTimes clock;
    std::size_t n_separators = 0;
  };

  bool has_digit(std::string_view cell);
  bool is_numeric(std::string_view cell);

  /// Numbers and gaps alone, apart from a label in the first cell.
  bool looks_like_data(std::string_view line);

  /// Reads a table without a header: columns in their usual order, or a bare matrix.
  Samples read_bare_table(std::string_view text, const DataRequest &request);
} // namespace mlqs::detail
