// Every sample file, saved again as editors and spreadsheets do, must read as the original.

#include "base/text.h"
#include "input/data/measured_field_reader.h"
#include "input/text_file.h"
#include "unit/input/reading.h"

#include <boost/algorithm/string.hpp>
#include <boost/locale/encoding_utf.hpp>

#include <random>

namespace
{
  using namespace mlqs::detail;
  using namespace mlqs::testing;
  using boost::replace_all_copy;
  using Variations = std::map<std::string, std::string>;

  std::vector<std::filesystem::path> samples(const std::string &extension)
  {
    std::vector<std::filesystem::path> files;
    for (const auto &entry :
         std::filesystem::recursive_directory_iterator(source_file("parameter_files")))
      if (entry.path().extension() == extension)
        files.push_back(entry.path());
    return files;
  }

  template <typename Unit>
  std::string encoded(const std::string &text, bool big_endian)
  {
    std::string bytes;
    for (const Unit unit : boost::locale::conv::utf_to_utf<Unit>(text))
      for (std::size_t i = 0; i < sizeof(Unit); ++i)
        bytes += static_cast<char>(unit >> 8 * (big_endian ? sizeof(Unit) - 1 - i : i));
    return bytes;
  }

  /// Applies `change` to every line that is neither empty nor a comment.
  template <typename Change>
  std::string each_line(const std::string &text, const Change &change)
  {
    std::string result;
    for (LineReader lines(text); !lines.at_end();)
    {
      const std::string line(lines.next());
      result += (trim(line).empty() || trim(line)[0] == '#' ? line : change(line)) + "\n";
    }
    return result;
  }

  Variations text_variations(const std::string &text)
  {
    const std::string windows = replace_all_copy(text, "\n", "\r\n");
    return {{"byte-order mark", "\ufeff" + text},
            {"UTF-16 LE", encoded<char16_t>("\ufeff" + windows, false)},
            {"UTF-16 BE", encoded<char16_t>("\ufeff" + text, true)},
            {"UTF-16 LE, unmarked", encoded<char16_t>(text, false)},
            {"UTF-16 BE, unmarked", encoded<char16_t>(text, true)},
            {"UTF-32", encoded<char32_t>("\ufeff" + text, false)},
            {"Windows-1252", "# 20 \xb0 \x96 caf\xe9\r\n" + replace_all_copy(windows, " ", "\xa0")},
            {"CRLF", windows},
            {"CR", replace_all_copy(text, "\n", "\r")},
            {"tabs", replace_all_copy(text, " ", "\t")},
            {"no-break spaces", replace_all_copy(text, " ", "\u00a0")},
            {"trailing spaces", replace_all_copy(text, "\n", " \t\n")},
            {"typographic minus", replace_all_copy(text, "-", "\u2212")},
            {"no final newline", std::string(trim(boost::trim_right_copy(text)))}};
  }

  /// Applies `change` to the name and to the value of each entry that fills one line.
  template <typename Change>
  std::string each_entry(const std::string &text, const Change &change)
  {
    return each_line(text,
                     [&](const std::string &line)
                     {
                       const std::string code(trim(line.substr(0, line.find('#'))));
                       const std::size_t equals = code.find('=');
                       return starts_with(code, "set ") && !ends_with(code, "\\")
                                  ? change(code.substr(0, equals), code.substr(equals + 1))
                                  : line;
                     });
  }

  std::map<std::string, std::string> meaning(const Reading &reading)
  {
    std::map<std::string, std::string> values;
    for (const auto &[path, setting] : reading.settings)
      values[path] = plain(trim(unquote(setting.value)));
    return values;
  }

  TEST(Samples, CasesSurviveEveryVariation)
  {
    ASSERT_FALSE(samples(".prm").empty());
    for (const std::filesystem::path &file : samples(".prm"))
    {
      using Text = const std::string &;
      const std::string text = read_file(file);
      const Reading original(text, {}, file);
      EXPECT_EQ(original.record.warnings, std::vector<std::string>()) << file;

      Variations variations = text_variations(text);
      variations["upper case"] = each_entry(text, [](Text name, Text value)
                                            { return boost::to_upper_copy(name) + "=" + value; });
      variations["quotes"] =
          each_entry(text, [](Text name, Text value)
                     { return name + "= \"" + std::string(trim(value)) + "\""; });
      variations["comments with backslashes"] =
          each_entry(text, [](Text name, Text value)
                     { return ("# C:\\\n" + name).append("=").append(value); });
      for (const auto &[name, bytes] : variations)
      {
        const Reading varied(bytes, {}, file);
        EXPECT_EQ(meaning(varied), meaning(original)) << file << ", " << name;
        EXPECT_EQ(varied.problem.objective.betas, original.problem.objective.betas);
        EXPECT_EQ(varied.problem.mesh.cells, original.problem.mesh.cells);
      }
    }
  }

  TEST(Samples, DataSurviveEveryVariation)
  {
    ASSERT_FALSE(samples(".csv").empty());
    for (const std::filesystem::path &file : samples(".csv"))
    {
      using Text = const std::string &;
      const auto read = [](Text bytes)
      {
        std::vector<std::array<double, 3>> rows;
        for (const Sample &sample : read_csv_samples(decode(bytes, "data"), {"data"}).rows)
          rows.push_back({sample.place[0], sample.place[1], sample.value});
        std::sort(rows.begin(), rows.end());
        return rows;
      };
      const std::string text = read_file(file);
      const auto original = read(text);

      std::vector<std::string> rows;
      each_line(text, [&rows](Text line) { return rows.emplace_back(line); });
      const auto header = std::find(rows.begin(), rows.end(), "x,y,value");
      ASSERT_NE(header, rows.end()) << file;
      std::shuffle(header + 1, rows.end(), std::mt19937(1));

      Variations variations = text_variations(replace_all_copy(text, ",", ", "));
      variations["shuffled"] = join(rows, "\n");
      variations["decimal commas"] = replace_all_copy(replace_all_copy(text, ",", ";"), ".", ",");
      variations["tab-separated"] = replace_all_copy(text, ",", "\t");
      variations["title and empty rows"] = "Run 7,,\n\n" + replace_all_copy(text, "\n", "\n,,\n");
      variations["upper case"] = boost::to_upper_copy(text);
      variations["quoted"] = each_line(
          text, [](Text line) { return '"' + replace_all_copy(line, ",", "\",\"") + '"'; });
      variations["columns reversed"] =
          each_line(text,
                    [](Text line)
                    {
                      const std::vector<std::string> fields = split(line, ",");
                      return join({fields.rbegin(), fields.rend()}, ",");
                    });
      variations["ParaView"] =
          replace_all_copy(each_line(text, [](Text line) { return line + ",0"; }), "x,y,value,0",
                           R"("Points:0","Points:1","T","Points:2")");
      for (const auto &[name, bytes] : variations)
        EXPECT_TRUE(read(bytes) == original) << file << ", " << name;
    }
  }
} // namespace
