#include "base/text.h"
#include "input/data/field_file.h"
#include "problem/formula/path.h"
#include "unit/input/reading.h"

#include <png.h>

#include <cmath>
#include <random>

namespace
{
  using namespace mlqs::detail;
  using namespace mlqs::testing;
  using Lines = std::vector<std::string>;

  /// A case on the unit square, beside a file named "data".
  Reading with_file(const std::string &bytes, const std::string &text, const Lines &settings = {})
  {
    const Scratch scratch;
    scratch.write("data", bytes);
    return Reading(text + "\nset Problem = forward", settings, scratch.path() / "case.prm");
  }

  Reading with_field(const std::string &bytes, const std::string &options = "", Lines settings = {})
  {
    settings.emplace_back("Equation/Source = g");
    return with_file(bytes, "set Fields = g = data " + options, settings);
  }

  Formula
  field_of(const std::string &bytes, const std::string &options = "", const Lines &settings = {})
  {
    const Reading reading = with_field(bytes, options, settings);
    EXPECT_EQ(reading.record.warnings, Lines());
    return reading.problem.equation.source;
  }

  Formula
  with_table(const std::string &bytes, const std::string &formula, const std::string &options = "")
  {
    return with_file(bytes, "set Tables = k = data " + options,
                     {"Equation/Source = " + formula, "Time/End time = 1"})
        .problem.equation.source;
  }

  void expect_refusals(const Refusals &refusals)
  {
    for (const auto &refusal : refusals)
      EXPECT_TRUE(mentions(input_error_of([&] { with_field(refusal.first); }), refusal.second))
          << refusal.first;
  }

  const Lines in_time{"Time/End time = 800"};

  TEST(Series, OfAnyLengthVaryInTimeAlone)
  {
    for (const int n : {2, 3, 25, 2000})
    {
      std::string text = "t,value\n";
      for (int i = 0; i < n; ++i)
        text.append(join({to_text(800. * i / (n - 1)), to_text(20 + 80. * i / (n - 1))}, ","))
            .append("\n");
      const Formula oven = field_of(text, "", in_time);
      EXPECT_FALSE(oven.depends_on_space());
      EXPECT_NEAR(oven({0, 0.5, 0}, 800), 100, 1e-12);
      EXPECT_NEAR(oven({1, 0.5, 0}, 100), 30, 1e-12);
    }
    EXPECT_EQ(field_of("t,value\n0,20\n", "", in_time)({}, 5), 20);
  }

  TEST(Series, AreReadInEveryDialect)
  {
    for (const char *text :
         {"t,T\n0,20\n800,100", "Oven run at time of test\n\ntime;Temp\ns;C\n0;20,0\n800;100\n",
          "# time [s] T [deg C]\n0 20\n800 100", "value\tt\n100\t800\n20\t0\n",
          ",t,other,g\n0,0,1,20\n1,800,1,100\n", "t,value,note\n0,20,door shut\n800,100\n"})
      EXPECT_DOUBLE_EQ(field_of(text, "", in_time)({}, 200), 40) << text;
    EXPECT_EQ(field_of("x,value\n0,1\n1,3\n")(0.25, 7), 1.5);
    EXPECT_EQ(field_of("y,value\n0,1\n1,3\n")(7, 0.25), 1.5);
    EXPECT_EQ(field_of("x,t,T\n0,0,0\n1,0,1\n0,800,8\n1,800,9\n", "", in_time)({0.5, 7, 0}, 400),
              4.5);
  }

  TEST(Series, SayWhereTheyEndAndWhatTheySkip)
  {
    const std::string text = "t,value\n0,20\n400,60\n";
    EXPECT_TRUE(mentions(input_error_of([&] { field_of(text, "", in_time)({}, 500); }),
                         {"t from 0 to 400", "[hold]"}));
    EXPECT_EQ(field_of(text, "[hold]", in_time)({}, 500), 60);

    const Reading gaps =
        with_field("t,value\n0,20\n100,-9999\n200,\n300,9.9E+37\n400,60\n", "", in_time);
    EXPECT_EQ(gaps.problem.equation.source({}, 100), 30);
    EXPECT_TRUE(mentions(gaps.record.warnings.at(0), {"3 row(s)", "line 3", "remove them"}));
  }

  TEST(BareMatrices, HaveNoHeaderAndNoPreamble)
  {
    const std::string matrix = "5 1 2 3 4\n1 1 2 3 4\n";
    expect_refusals({{"t,value\n0,20\n400,60\n", {"data:1:", "End time"}},
                     {"depth,value\n0,20\n400,60\n", {"data:1:", "not taken for a bare matrix"}},
                     {"0,20\n400,60\n800,100\n", {"series or a matrix", "[matrix]"}},
                     {"origin at 1000 m\n" + matrix, {"data:1:", "preamble", "[matrix]"}},
                     {"# spacing 10\n" + matrix, {"data:1:", "preamble"}}});
    EXPECT_EQ(field_of("origin at 1000 m\n" + matrix, "[matrix]")(0, 1), 5);
    EXPECT_EQ(field_of(matrix)(0, 1), 5);
    EXPECT_EQ(field_of("1 2 3\n4 5 6\n", "[matrix, cells]")(0.4, 0.4), 5);
    EXPECT_TRUE(
        mentions(with_field("0,20\n400,60\n").record.warnings.at(0), {"rises", "[matrix]"}));
    EXPECT_EQ(field_of("0,20\n400,60\n", "[matrix]")(0, 0), 400);
    const std::string rows = "0,0,1\n1,0,2\n0,1,3\n1,1,4\n";
    EXPECT_TRUE(mentions(with_field(rows).record.warnings.at(0), {"no header", "'x,y,value'"}));
    EXPECT_EQ(field_of("x,y,value\n" + rows)(1, 0), 2);
  }

  TEST(Tables, AreFunctionsOfOneArgument)
  {
    for (const char *text :
         {"T,k\n0,10\n1,20\n3,0\n", "0 10\n1 20\n3 0\n", "k;T\n0;3\n20;1\n10;0\n",
          "Steel\nT [K],cp,k\n0,7,10\n1,7,20\n3,7,0\n"})
    {
      SCOPED_TRACE(text);
      const Formula formula = with_table(text, "k(2*x + y) + k(t) + k(k(3) + 2)");
      EXPECT_DOUBLE_EQ(formula({0.25, 1, 0}, 0.25), 15 + 12.5 + 10);
      const std::array<double, 2> x{0, 0.5};
      RowEvaluator rows(formula);
      EXPECT_EQ(rows({2, {x.data(), 0., 0.}, 1})[1], 20 + 20 + 10);
      EXPECT_EQ(rows({2, {x.data(), 1., 0.}, 0})[1], 10 + 10 + 10);
      EXPECT_EQ(formula.parts_in_time().at(0)({}, 0.5), 15);
    }
  }

  TEST(Tables, NeverPassTheirEndsInSilence)
  {
    const std::string text = "T,k\n0,10\n1,20\n";
    for (const char *formula : {"k(4*x)", "k(4*x) > 0", "max(0, k(4*x))", "k(2)"})
      EXPECT_TRUE(mentions(input_error_of([&] { with_table(text, formula)(0.5, 0); }),
                           {"Equation/Source", "from 0 to 1", "argument 2", "[hold]", "[extend]"}))
          << formula;
    EXPECT_EQ(with_table(text, "k(4*x) + k(-1)", "[hold]")(0.5, 0), 30);
    EXPECT_EQ(with_table(text, "k(4*x) + k(-2)", "[extend]")(0.5, 0), 20);
    EXPECT_EQ(with_table(text, "x > 0.25 ? 7 : k(4*x)")(0.5, 0), 7);

    EXPECT_TRUE(mentions(input_error_of([&] { with_table(text, "k"); }), {"needs its argument"}));
    EXPECT_TRUE(mentions(input_error_of([&] { with_table(text, "k(x)", "[cells]"); }),
                         {"'cells' is no option", "[hold]"}));
    EXPECT_TRUE(mentions(input_error_of([&] { with_table(text + "1,30\n", "k(x)"); }),
                         {"data:4:", "line 3"}));
    EXPECT_TRUE(
        mentions(input_error_of([&] { with_table("T,k\n0,1\n", "k(x)"); }), {"two or more"}));
    EXPECT_TRUE(mentions(input_error_of([&] { with_table("0,5K\n1,2\n2,3\n", "k(x)"); }),
                         {"data:1:", "'5K'"}));
    EXPECT_TRUE(mentions(input_error_of([&] { with_file(text, "set Tables = exp = data"); }),
                         {"function already"}));
  }

  const std::string esri_header = "ncols 3\nnrows 2\nxllcorner 1000\nyllcorner 2000\ncellsize 10\n";
  const std::string esri_grid = esri_header + "NODATA_value -1\n105 115 -1\n5 15 25\n";

  TEST(EsriGrids, LieAtTheirOwnCoordinates)
  {
    for (const std::string &text :
         Lines{esri_grid, esri_header + "105 115 -9999 5\n15 25",
               "NCOLS 3\r\nNROWS 2\r\nXLLCENTER 1005,0\r\nYLLCENTER 2005\r\ndx 10\r\ndy "
               "10\r\nnodata_value nan\r\n105,0 115 nan\r\n5 15 25"})
    {
      SCOPED_TRACE(text);
      const Formula g = field_of(text);
      EXPECT_DOUBLE_EQ(g(1007, 2008), 7 + 30);
      EXPECT_DOUBLE_EQ(g(1000, 2000), 5);
      EXPECT_DOUBLE_EQ(field_of(text, "[cells]")(1011, 2011), 115);
      EXPECT_TRUE(mentions(input_error_of([&] { g(999, 2005); }), {"x from 1000 to 1030"}));
    }
  }

  TEST(EsriGrids, HaveValuesUpToTheFacesOfTheirGaps)
  {
    for (const char *options : {"", "[cells]"})
    {
      const Formula g = field_of(
          esri_grid, options, {"Mesh/Lower corner = 1000, 2000", "Mesh/Upper corner = 1030, 2020"});
      EXPECT_DOUBLE_EQ(g(1025, 2010), 25);
      EXPECT_TRUE(mentions(input_error_of([&] { g(1025, 2011); }), {"gap", "(1025, 2015)"}));
    }
  }

  TEST(EsriGrids, AreRefusedWithTheCause)
  {
    expect_refusals({{esri_header + "1 2 3\n4 5", {"data:7:", "ends after 5"}},
                     {esri_header + "1 2 3\n4 5 6\n7", {"data:8:", "more"}},
                     {esri_header + "1 2\n3 4\n5 6", {"exchange ncols and nrows"}},
                     {esri_header + "1 2 3\n4 five 6", {"data:7:", "'five'"}},
                     {"ncols 3\nnrows 2\n1 2 3\n4 5 6", {"lacks cellsize"}},
                     {"ncols 1e6\nnrows 1e6\n1 2", {"limit is 67108864"}}});
  }

  TEST(CellData, CoverTheBox)
  {
    std::string text = "x,y,value\n";
    for (const char *y : {"0.25", "0.75"})
      for (const auto &[x, k] :
           {std::pair("0.125", "1"), {"0.375", "1000"}, {"0.625", "1"}, {"0.875", "1000"}})
        text.append(join({x, y, k}, ",")).append("\n");
    // Layers in series have the resistance (1 + 1/1000) / 2, and a path finds their faces.
    double resistance = 0;
    for (const Path::Piece &piece :
         Path{{{0, 0, 0, 0}, {1, 0, 0, 0}}}.pieces(field_of(text, "[cells]"), 7))
      resistance += piece.length() / piece.value;
    EXPECT_NEAR(resistance, 0.5005, 1e-9);

    EXPECT_TRUE(mentions(with_field(text).record.warnings.at(0), {"[centres]", "[cells]"}));
    EXPECT_EQ(field_of(text, "[centres]")(0.25, 0), 500.5);
    EXPECT_EQ(field_of(text, "[centres]")(1, 1), 1000);
    // Uneven cells: their faces are at 0.2 and 0.4, not halfway between the centres.
    EXPECT_EQ(field_of("x,value\n0.1,1\n0.3,2\n0.7,3\n", "[cells]")(0.45, 0), 3);
  }

  std::string npy(const std::string &type,
                  const std::string &order,
                  const std::string &shape,
                  const std::string &data)
  {
    const std::string header =
        "{'descr': '" + type + "', 'fortran_order': " + order + ", 'shape': " + shape + ", }\n";
    return std::string("\x93NUMPY\1\0", 8) + static_cast<char>(header.size()) + '\0' + header +
           data;
  }

  template <typename Number>
  std::string bytes_of(const std::vector<Number> &numbers)
  {
    return {reinterpret_cast<const char *>(numbers.data()), numbers.size() * sizeof(Number)};
  }

  TEST(NumpyArrays, SpanTheBoxWithYRising)
  {
    for (const std::string &bytes :
         {npy("<f8", "False", "(2, 3)", bytes_of<double>({-1, 2, 3, 4, 5, 6})),
          npy("<f4", "True", "(2, 3)", bytes_of<float>({-1, 4, 2, 5, 3, 6})),
          npy("<i8", "False", "(2, 3)", bytes_of<std::int64_t>({-1, 2, 3, 4, 5, 6})),
          npy(">i2", "False", "(2, 3)", std::string("\xff\xff\0\2\0\3\0\4\0\5\0\6", 12))})
    {
      EXPECT_EQ(field_of(bytes)(0, 0), -1);
      EXPECT_EQ(field_of(bytes)(0.75, 1), 5.5);
      EXPECT_EQ(field_of(bytes, "[cells]")(0.7, 0.4), 3);
    }
    EXPECT_EQ(
        field_of(npy("|u1", "True", "(2, 2, 2)", "01234567"), "", {"Dimension = 3"})({1, 0, 0}),
        '4');
    expect_refusals({{npy("<c16", "False", "(2, 2)", ""), {"astype(float)"}},
                     {npy("|O", "False", "(2, 2)", ""), {"astype(float)"}},
                     {npy("|u1", "False", "(4,)", "1234"), {"1 axes"}},
                     {npy("|u1", "False", "(2, 2)", "123"), {"4 bytes"}},
                     {npy("|u1", "False", "(100000, 100000)", ""), {"limit"}}});
  }

  /// Two by two pixels.
  std::string png(png_uint_32 format, const std::string &pixels)
  {
    png_image image{};
    image.version = PNG_IMAGE_VERSION;
    image.width = image.height = 2;
    image.format = format;
    std::string bytes(1000, '\0');
    png_alloc_size_t size = bytes.size();
    EXPECT_TRUE(
        png_image_write_to_memory(&image, bytes.data(), &size, 0, pixels.data(), 0, nullptr));
    return bytes.substr(0, size);
  }

  TEST(Images, FillTheBoxWithTheirFirstRowOnTop)
  {
    const std::string grey = png(PNG_FORMAT_GRAY, bytes_of<png_byte>({0, 255, 51, 102}));
    for (const std::string &bytes :
         {grey, png(PNG_FORMAT_LINEAR_Y, bytes_of<png_uint_16>({0, 65535, 13107, 26214})),
          png(PNG_FORMAT_RGB,
              bytes_of<png_byte>({0, 0, 0, 255, 255, 255, 51, 51, 51, 102, 102, 102}))})
    {
      EXPECT_DOUBLE_EQ(field_of(bytes)(1, 1), 1);
      EXPECT_DOUBLE_EQ(field_of(bytes)(0.375, 0.25), 0.25);
      EXPECT_DOUBLE_EQ(field_of(bytes, "[cells]")(0.375, 0.25), 0.2);
    }
    const Reading colour = with_field(
        png(PNG_FORMAT_RGBA,
            bytes_of<png_byte>({255, 0, 0, 255, 0, 0, 0, 255, 0, 0, 0, 255, 0, 0, 0, 0})));
    EXPECT_DOUBLE_EQ(colour.problem.equation.source(0, 1), 0.2126);
    EXPECT_TRUE(std::isnan(colour.problem.equation.source.unchecked({1, 0, 0})));
    EXPECT_TRUE(mentions(colour.record.warnings.at(0), {"colours", "greys"}));
    expect_refusals({{grey.substr(0, grey.size() - 20), {"damaged"}},
                     {std::string("II*\0", 4), {"TIFF", "AAIGrid"}}});
  }

  TEST(SeriesAndMaps, WhenDamagedAreReadOrRefusedByName)
  {
    std::mt19937 random(1);
    const Lines words{"\n", ",", " ", "-", "9", "1e308", "nan", "\"", "#", "(", "t", "x"};
    for (const std::string &seed :
         Lines{"Run 1\nt [s];value\n0;1,5\n1;-9999\n2;3\n3;4\n",
               "x,t,T\n.25,0,0\n.75,0,1\n.25,8,8\n.75,8,9\n", esri_grid,
               npy("<i2", "True", "(2, 3)", "abcdefghijkl"), png(PNG_FORMAT_GRAY, "abcd")})
    {
      int n_accepted = 0;
      for (int i = 0; i < 1000; ++i)
      {
        std::string bytes = seed;
        for (auto n = random() % 3; n < 3; ++n)
          bytes.replace(random() % (bytes.size() + 1), random() % 3,
                        random() % 2 ? words[random() % words.size()]
                                     : std::string(1, static_cast<char>(random())));
        DataRequest request{"data"};
        request.has_time = true;
        for (const auto read : {read_field_file, read_table_file})
          try
          {
            ReadingRecord record;
            const MeasuredField field = read(bytes, request, record);
            ASSERT_EQ(field.values.size(),
                      field.count(0) * field.count(1) * field.count(2) * field.count(3));
            for (std::size_t k = 0; k < field.values.size(); ++k)
              ASSERT_TRUE(std::isnan(field.values[k]) ||
                          field.interpolate(field.place_of(k)) == field.values[k])
                  << testing::PrintToString(bytes);
            ++n_accepted;
          }
          catch (const InputError &error)
          {
            ASSERT_TRUE(starts_with(error.what(), "data:")) << error.what();
          }
      }
      EXPECT_GT(n_accepted, 0) << seed;
    }
  }

  TEST(Constants, MergeByName)
  {
    const auto source = [](const std::string &text, Lines settings)
    {
      settings.emplace_back("Equation/Source = 100*k + 10*h + both");
      const Reading reading =
          with_file("set Constants = h = 5, k = 2, both = h + k", text, settings);
      return std::pair(reading.problem.equation.source(0, 0), join(reading.record.warnings, "\n"));
    };
    const auto quietly = [](double value) { return std::pair(value, std::string()); };
    EXPECT_EQ(source("include data", {"Constants = h = 1"}), quietly(213));
    EXPECT_EQ(source("include data\nset Constants = h = 1", {}), quietly(213));
    EXPECT_EQ(source("set Constants = other = 1\ninclude data", {}), quietly(257));
    EXPECT_EQ(source("include data", {"Constants = h = 1", "Constants = k = 3"}), quietly(314));
    EXPECT_EQ(source("include data", {"Constants = a = 2, h = a*k"}), quietly(246));
    EXPECT_TRUE(mentions(source("set Constants = h = 1\ninclude data", {}).second,
                         {"h replaced", "include first"}));
    EXPECT_TRUE(mentions(source("include data", {"Constants = h = 1", "Constants = h = 2"}).second,
                         {"h given twice"}));
    for (const auto &refusal :
         Refusals{{"Constants = h = 2*h", {"data:1 and --set", "defined by itself"}},
                  {"Constants = h = 1,5", {"--set", "ambiguous"}},
                  {"Constants =", {"'k' is unknown"}}})
      EXPECT_TRUE(mentions(input_error_of([&] { source("include data", {refusal.first}); }),
                           refusal.second));
  }
} // namespace
