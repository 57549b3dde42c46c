using System.Globalization;
using System.Text;
using PerspectiveApi.Formats.Lp;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Tests;

/// <summary>In these files, | stands for the end of a line.</summary>
public class LpReaderTests
{
    private static readonly string Example = File.ReadAllText(Repository.PathOf("examples/three-units.lp")).ReplaceLineEndings("\n");

    [Theory]
    [InlineData("obj: 3x+2.5e1y - z + 4 - 1", "3, 3 x, 25 y, -1 z")]
    [InlineData("2 e1 + 2e1 e + 2ex", "2 e1, 20 e, 2 ex")]
    [InlineData("cost:|+1|x|- -2 * y \\ + z|+ 5", "5, 1 x, 2 y")]
    [InlineData("x + [ 2 x ^ 2 + 6 x * y - y^2 + 2 y*x] / 2 - [ 4 z^2 ]/2", "1 x, 1 x*x, 4 x*y, -0.5 y*y, -2 z*z")]
    [InlineData("[ 2 x y ] / 2", "1 x*y")]
    [InlineData("x#1$a@b + f(a,b) + w[1,-2] + [ w[1,-2] * é] / 2", "1 x#1$a@b, 1 f(a,b), 1 w[1,-2], 0.5 w[1,-2]*é")]
    [InlineData("obj:|st|x >= 1", "0")]
    public void An_objective_is_read(string objective, string terms) =>
        Assert.Equal(terms, ModelText.Objective(Read($"min|{objective}|end").Model));

    [Theory]
    [InlineData(
        "a: x + y <= 1|x - y > -2| x =< 3|x => 4|x == 5|x <-6",
        "a: 1 x, 1 y [-inf, 1]; #1: 1 x, -1 y [-2, inf]; #2: 1 x [-inf, 3]; #3: 1 x [4, inf]; #4: 1 x [5, 5]; #5: 1 x [-inf, -6]")]
    [InlineData("a: -5 <= x + 1 <= 5|b: 5 >= -2 y >= 1|3 <= x", "a: 1 x [-6, 4]; b: -2 y [1, 5]; #2: 1 x [3, inf]")]
    [InlineData("a: x >= -inf b : y <= 1e30", "a: 1 x [-inf, inf]; b: 1 y [-inf, inf]")]
    [InlineData("a: 0 >= -1|- x <= 2|b: = 0", "a: 0 [-1, inf]; #1: -1 x [-inf, 2]; b: 0 [0, 0]")]
    [InlineData("q: y + [ x ^2 + 3 x * y ] <= 4", "q: 1 y, 1 x*x, 3 x*y [-inf, 4]")]
    [InlineData("i: y = 1 -> x <= 3|y=0->x + y = 0|bin|y", "i: 1 x [-inf, 3] if y; #1: 1 x, 1 y [0, 0] if !y")]
    [InlineData("y = 1 -> x <= 3|bounds|y <= 1|general|y", "#0: 1 x [-inf, 3] if y")]
    [InlineData("end: x <= 1|bounds : y <= 2|12: x >= 0", "end: 1 x [-inf, 1]; bounds: 1 y [-inf, 2]; 12: 1 x [0, inf]")]
    [InlineData("gen + x <= 1|max - bin >= 2|st <= 3", "#0: 1 x, 1 gen [-inf, 1]; #1: 1 max, -1 bin [2, inf]; #2: 1 st [-inf, 3]")]
    [InlineData("x <= 1|Lazy Constraints|y <= 2|SOS", "#0: 1 x [-inf, 1]; #1: 1 y [-inf, 2]")]
    public void Rows_are_read(string text, string rows) => Assert.Equal(rows, ModelText.Rows(Read($"min|x + y|st|{text}|end").Model));

    [Theory]
    [InlineData("", "x [0, inf]")]
    [InlineData("x FREE", "x [-inf, inf]")]
    [InlineData("-Infinity <= x <= +INF", "x [-inf, inf]")]
    [InlineData("-1e30 <= x <= 1e+20", "x [-inf, inf]")]
    [InlineData("x >= - 2|x <= -1", "x [-2, -1]")]
    [InlineData("7 >= x >= 2", "x [2, 7]")]
    [InlineData("2 <= x", "x [2, inf]")]
    [InlineData("x = 4", "x [4, 4]")]
    [InlineData("x free|x <= 3", "x [-inf, 3]")]
    [InlineData("x = 1|Binary|x", "x binary [1, 1]")]
    [InlineData("Integers x", "x integer [0, inf]")]
    [InlineData("2 <= x <= 5|semis|x", "x semicontinuous [2, 5]")]
    [InlineData("2 <= x <= 5|Semi-Continuous|x|GENERALS|x", "x semiinteger [2, 5]")]
    public void Bounds_and_types_are_read(string text, string variable)
    {
        var (model, warnings) = Read($"min|x|bounds|{text}|end");

        Assert.Equal(variable, ModelText.Variables(model));
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData("MAXIMIZE", "SUBJECT TO", Sense.Maximize)]
    [InlineData("Maximise", "such  that", Sense.Maximize)]
    [InlineData("maximum", "s.t.", Sense.Maximize)]
    [InlineData("Minimum", "ST.", Sense.Minimize)]
    [InlineData("  minimise", "  Subject to:", Sense.Minimize)]
    public void Headings_have_many_spellings_and_may_share_a_line(string objective, string rows, Sense sense)
    {
        var model = Read($"{objective} -x|{rows} x <= 1|Bound -1 <= x|End").Model;

        Assert.Equal(
            (sense, "-1 x", "#0: 1 x [-inf, 1]", "x [-1, inf]"),
            (model.Sense, ModelText.Objective(model), ModelText.Rows(model), ModelText.Variables(model)));
    }

    [Fact]
    public void An_indented_variable_may_have_the_name_of_a_section() =>
        Assert.Equal("bin integer [0, 5]; end integer [0, inf]", ModelText.Variables(
            Read("min|bin + end|bounds|bin <= 5|general| bin| end|End").Model));

    [Theory]
    [InlineData("x <= 1|x <= 2", "bound-replaced", 5)]
    [InlineData("typo <= 1", "unused-variable", 4)]
    [InlineData("5 <= x <= 3|semi|x", "forced-off", 4)]
    public void What_is_doubtful_gets_a_warning(string bounds, string code, int line)
    {
        var warning = Assert.Single(Read($"min|x|bounds|{bounds}|end").Warnings);

        Assert.Equal((code, $"line {line}"), (warning.Code, warning.Path));
    }

    [Theory]
    [InlineData("\\ nothing", 1, "empty")]
    [InlineData("max: 3x + 2y;", 1, "'Minimize' or 'Maximize'")]
    [InlineData("min|3|end", 3, "at least one variable")]
    [InlineData("min|x y|end", 2, "found 'y'")]
    [InlineData("min|x +|end", 3, "Expected a variable")]
    [InlineData("min|x^2|end", 2, "square brackets")]
    [InlineData("min|[ x^2 ]|end", 2, "/ 2")]
    [InlineData("min|[ x^3 ]/2|end", 2, "only power")]
    [InlineData("min|[ x + y^2 ]/2|end", 2, "quadratic")]
    [InlineData("min|[ 0,5 x^2 ]/2|end", 2, "'0,5' is not a number")]
    [InlineData("min|1e999 x|end", 2, "finite")]
    [InlineData("min|x + nan|end", 2, "finite")]
    [InlineData("min|−x|end", 2, "U+2212")]
    [InlineData("min|1e308 x + 1e308 x|end", 1, "overflows")]
    [InlineData("min|x|max|x|end", 3, "second")]
    [InlineData("min|x|st|x <= 2 y + z <= 3|end", 4, "one number")]
    [InlineData("min|x|st|x <= y|end", 4, "a number as the right side")]
    [InlineData("min|x|st|a: x + y|b: x <= 1|end", 5, "starts on line 4")]
    [InlineData("min|x|st|a: x <= 1|a: x <= 2|end", 5, "Two rows")]
    [InlineData("min|x|st|1 <= x >= 0|end", 4, "twice")]
    [InlineData("min|x|st|x >= inf|end", 4, "No number")]
    [InlineData("min|x|st|[ x^2 ]/2 <= 1|end", 4, "no divisor")]
    [InlineData("min|x|st|y = 1 -> x <= 1|end", 4, "must be binary")]
    [InlineData("min|x|st|y = 2 -> x <= 1|bin|y|end", 4, "indicator starts")]
    [InlineData("min|x|bounds|x = inf|end", 4, "No number")]
    [InlineData("min|x|bounds|Binarys|x|end", 4, "'Binarys'")]
    [InlineData("min|x|general|Binarys|x|end", 4, "'Binarys'")]
    [InlineData("min|x + bin|general|bin|x|end", 4, "Indent")]
    [InlineData("min|x|end|x <= 1", 4, "nothing after")]
    public void A_fault_is_given_with_its_line(string text, int line, string cause)
    {
        var error = Assert.Single(Assert.Throws<InvalidInputException>(() => Read(text)).Errors);

        Assert.Equal($"line {line}", error.Place);
        Assert.Contains(cause, error.Cause);
    }

    [Theory]
    [InlineData("SOS2|s: x:1 y:2", "'SOS2'")]
    [InlineData("User Cuts|x <= 1", "'User Cuts'")]
    [InlineData("General Constraints|g: x = MAX ( y )", "'General Constraints'")]
    [InlineData("PWLObj|x: (0, 1) (1, 2)", "'PWLObj'")]
    [InlineData("y = 1 <-> x <= 1", "'<->'")]
    public void What_a_model_cannot_hold_is_named(string text, string name)
    {
        var error = Assert.Throws<UnsupportedException>(() => Read($"min|x + y|st|{text}|end"));

        Assert.Equal("line 4", error.Place);
        Assert.Contains(name, error.Message);
    }

    [Theory]
    [InlineData("utf-8", "\r\n", "\ufeff")]
    [InlineData("utf-16", "\r\n", "\ufeff")]
    [InlineData("utf-8", "\r", "")]
    public void Encodings_and_line_ends_change_nothing(string encoding, string lineEnd, string mark)
    {
        ParsedModel ReadEncoded(string text) =>
            LpReader.Read(Encoding.GetEncoding(encoding).GetBytes(mark + text.ReplaceLineEndings(lineEnd)));
        var text = Example.Replace("pC", "pÇ");

        Assert.StartsWith("demand: 1 pA, 1 pB, 1 pÇ [210, 210]; leastA: -20 onA, 1 pA [0, inf];", ModelText.Rows(ReadEncoded(text).Model));
        Assert.StartsWith("line 7:", Assert.Throws<InvalidInputException>(() => ReadEncoded(text.Replace("210", "?"))).Message);
    }

    [Fact]
    public void A_file_that_is_cut_short_anywhere_is_refused()
    {
        for (var length = 0; length < Example.TrimEnd().Length; length++)
            Assert.StartsWith("line ", Assert.Throws<InvalidInputException>(() => Read(Example[..length])).Message);
    }

    [Fact]
    public void Thousands_of_names_stay_apart_and_numbers_are_correctly_rounded()
    {
        var random = new Random(1);
        var numbers = Enumerable.Range(0, 5000)
            .Select(i => (1 + random.NextDouble() * Math.Pow(10, random.Next(9))).ToString(
                $"{"FE"[i % 2]}{random.Next(17)}", CultureInfo.InvariantCulture))
            .ToList();
        var model = Read($"min|{string.Join("|+ ", numbers.Select((number, i) => $"{number} x{i}"))}|st|x4999 + x0 <= 1|end").Model;

        Assert.Equal(numbers.Select(number => double.Parse(number, CultureInfo.InvariantCulture)), model.Objective.Coefficients);
        Assert.Equal([0, 4999], model.Constraints.Linear.Variables);
    }

    private static ParsedModel Read(string text) => LpReader.Read(Encoding.UTF8.GetBytes(text.Replace('|', '\n')));
}
