using System.Text;
using PerspectiveApi.Formats.Nl;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Tests;

/// <summary>In these files, | stands for the end of a line.</summary>
public sealed class NlReaderTests
{
    /// <summary>Every kind of segment, bound and leaf. The defined variables are v5 = 2·v0 + v0·v1 and v6 = v2 − 1.</summary>
    private const string Whole =
        "g3 1 1 0 # problem whole|5 5 1 1 1|2 1|0 0|3 2 2|0 0 0 1|1 1 1 0 0|4 2|0 0|1 1 0 0 0"
        + "|S4 1 scale|0 2.5|S1 1 priority|1 7|V5 1 0|0 2.0|o2|v0|v1|V6 1 0|2 1.0|n-1"
        + "|C0|o0|v5|l3|C1|o5|v6|s2|C2|n0|C3|n0|C4|n0|O0 1|o54|3|v5|n4|o44|v1"
        + "|d1|0 0.5|x2|0 1.5|4 2.0|r|0 4 9|1 16|2 -1|3|4 2.5|b|3|0 0 1|1 7|0 0 1|2 -3"
        + "|k4|1|1|2|3|J2 2|0 1.0|3 -2.0|J3 1|2 1.0|J4 1|4 0.5|G0 2|3 6.0|4 -1.0";

    private const double X = 0.7;
    private const double Y = 1.9;

    public static TheoryData<string, double> Operators => new()
    {
        { "o0|v0|v1", X + Y },
        { "o1|v0|v1", X - Y },
        { "o2|v0|v1", X * Y },
        { "o3|v0|v1", X / Y },
        { "o5|v0|v1", Math.Pow(X, Y) },
        { "o0|o6|v1|v0|o6|v0|v1", Y - X },
        { "o11|3|v1|v0|n1", X },
        { "o12|4|v0|n-2|v1|n1", Y },
        { "o15|o1|v0|v1", Y - X },
        { "o16|v0", -X },
        { "o37|v0", Math.Tanh(X) },
        { "o38|v0", Math.Tan(X) },
        { "o39|v0", Math.Sqrt(X) },
        { "o40|v0", Math.Sinh(X) },
        { "o41|v0", Math.Sin(X) },
        { "o42|v0", Math.Log10(X) },
        { "o43|v0", Math.Log(X) },
        { "o44|v0", Math.Exp(X) },
        { "o45|v0", Math.Cosh(X) },
        { "o46|v0", Math.Cos(X) },
        { "o47|v0", Math.Atanh(X) },
        { "o50|o16|v0", Math.Asinh(-X) },
        { "o52|v1", Math.Acosh(Y) },
        { "o54|3|v0|v1|n1", X + Y + 1 },
        { "o54|0", 0 },
        { "o64|3|n-1|n-2|n0.5|n1|n4|v1", 0.5 + 4 * (Y - 1) },
        { "o64|3|n-1|n-2|n0.5|n1|n4|o2|n-5|v0", -1 + (5 * X - 2) },
        { "o76|v0|n3", X * X * X },
        { "o77|o0|v0|v1", (X + Y) * (X + Y) },
        { "o78|n2|v0", Math.Pow(2, X) },
        { "o2|v0|o44|o0|n1|n-1", X },
    };

    [Theory]
    [InlineData("text")]
    [InlineData("binary")]
    [InlineData("big-endian")]
    [InlineData("Windows")]
    [InlineData("UTF-16")]
    [InlineData("comments")]
    public void Every_form_of_a_file_gives_the_same_model(string form)
    {
        var (model, warnings) = NlReader.Read(form switch
        {
            "text" => NlFiles.Text(Whole),
            "Windows" => [0xef, 0xbb, 0xbf, .. NlFiles.Text(Whole.Replace("|", "\r|") + "\r")],
            "UTF-16" => [0xff, 0xfe, .. Encoding.Convert(Encoding.UTF8, Encoding.Unicode, NlFiles.Text(Whole))],
            "comments" => NlFiles.Text(Whole.Replace("|", "\t#a note|").Replace("whole\t#a note", "whole").Replace("|C1", "||# alone| C1")),
            _ => NlFiles.Binary(Whole, isBigEndian: form == "big-endian"),
        });

        Assert.Equal(("whole", Sense.Maximize), (model.Name, model.Sense));
        Assert.Equal("v0 [-inf, inf]; v1 binary [0, 1]; v2 [-inf, 7]; v3 binary [0, 1]; v4 integer [-3, inf]", ModelText.Variables(model));
        Assert.Equal("4, 2 v0, 6 v3, -1 v4, 1 v0*v1, f", ModelText.Objective(model));
        Assert.Equal(
            "#0: 2 v0, 1 v0*v1 [1, 6]; #1: 1 (-1, 1 v2)^2 [-inf, 16]; #2: 1 v0, -2 v3 [-1, inf]; #3: 1 v2 [-inf, inf]; #4: 0.5 v4 [2.5, 2.5]",
            ModelText.Rows(model));
        Assert.Equal(["ignored-suffix", "ignored-suffix"], warnings.Select(warning => warning.Code));
    }

    [Theory]
    [MemberData(nameof(Operators))]
    public void An_operator_has_its_value(string expression, double value) => Assert.All(
        [NlFiles.Text(Minimising(expression)), NlFiles.Binary(Minimising(expression))],
        file => Assert.Equal(value, NlReader.Read(file).Model.Objective.Evaluate([X, Y]).Value, 1e-12));

    [Theory]
    [InlineData("o4|v0|v1", "the operator 'mod' (o4)")]
    [InlineData("o13|v0", "the operator 'floor' (o13)")]
    [InlineData("o24|v0|v1", "the operator '==' (o24)")]
    [InlineData("o30|v0|v1", "the operator '!=' (o30)")]
    [InlineData("o35|o23|v0|v1|v0|v1", "the operator 'if' (o35)")]
    [InlineData("o49|v0", "the operator 'atan' (o49)")]
    [InlineData("o51|v0", "the operator 'asin' (o51)")]
    [InlineData("o53|v0", "the operator 'acos' (o53)")]
    [InlineData("o57|v0|n0", "the operator 'round' (o57)")]
    [InlineData("o74|2|v0|v1", "the operator 'alldiff' (o74)")]
    [InlineData("f0 1|v0", "imported functions")]
    public void An_operator_that_a_model_lacks_is_named(string expression, string named)
    {
        var (text, binary) = (Refusal(NlFiles.Text(Minimising(expression))), Refusal(NlFiles.Binary(Minimising(expression))));

        Assert.Equal(($"This version does not support {named}.", "line 12"), (text.Message, text.Place));
        Assert.Equal(text.Message, binary.Message);
        Assert.StartsWith("offset ", binary.Place);
    }

    [Theory]
    [InlineData("S1 1 priority", "S0 1 sosref", "piecewise-linear terms (the suffix 'sosref')")]
    [InlineData("S4 1 scale", "F0 0 1 gamma|S4 1 scale", "the imported function 'gamma'")]
    [InlineData("|3|4 2.5", "|5 1 2|4 2.5", "complementarity constraints")]
    [InlineData("5 5 1 1 1|", "5 5 1 1 1 2|", "logical constraints")]
    public void A_feature_that_a_model_lacks_is_named(string part, string replacement, string named) =>
        Assert.Contains(named, Refusal(NlFiles.Text(Whole.Replace(part, replacement))).Message);

    [Theory]
    [InlineData("g3", "Minimize", 1, "Expected 'g' or 'b', which starts an .nl file, but found 'M'")]
    [InlineData("5 5 1 1 1", "5 -5 1 1 1", 2, "but found -5")]
    [InlineData("5 5 1 1 1", "2000000000 5 1 1 1", 2, "too short for this many")]
    [InlineData("3 2 2", "6 2 2", 5, "do not fit")]
    [InlineData("1 1 1 0 0", "2 1 1 0 0", 7, "more binary and integer variables")]
    [InlineData("o2|v0|v1", "o2|v0|v6", 19, "v6 is used before its V segment")]
    [InlineData("o2|v0|v1", "o2|v0|v5", 19, "v5 is used before its V segment")]
    [InlineData("o2|v0|v1", "o2|v0|v7", 19, "a variable from 0 to 6, but found 7")]
    [InlineData("o2|v0|v1", "o99|v0|v1", 17, "Unknown operator o99")]
    [InlineData("o2|v0|v1", "o3|v0|n0", 19, "division by zero")]
    [InlineData("o2|v0|v1", "o43|n-1", 18, "has no real value")]
    [InlineData("o2|v0|v1", "o2|v0", 19, "Expected an operator, a number or a variable, but found 'V'")]
    [InlineData("V6", "V5", 20, "v5 exists already")]
    [InlineData("n-1", "n1,5", 22, "Expected a number, but found '1,5'")]
    [InlineData("n-1", "nNaN", 22, "Expected a number, but found 'NaN'")]
    [InlineData("n-1", "n1e999", 22, "an infinite number")]
    [InlineData("n-1", "n1 2", 22, "Expected the end of the line, but found '2'")]
    [InlineData("C1", "C0", 27, "the second expression of a constraint")]
    [InlineData("O0 1", "O0 2", 37, "a sense from 0 to 1")]
    [InlineData("|1 7|0 0 1", "|7 7|0 0 1", 58, "a kind of bound from 0 to 4, but found '7'")]
    [InlineData("k4", "k3", 61, "Expected 4 column counts")]
    [InlineData("J3", "J2", 69, "the second linear part")]
    [InlineData("G0", "Z0", 73, "the letter of a segment, but found 'Z'")]
    [InlineData("4 2|", "5 2|", 75, "The J segments have 4 terms, but line 8 declares 5")]
    public void Damage_is_named_with_its_line(string part, string replacement, int line, string cause)
    {
        var error = Error(NlFiles.Text(Whole.Replace(part, replacement)));

        Assert.Contains(cause, error.Cause);
        Assert.Equal($"line {line}", error.Place);
    }

    [Fact]
    public void Damage_to_a_binary_file_is_named_with_its_offset()
    {
        var file = NlFiles.Binary(Whole);
        var offset = file.AsSpan().LastIndexOf((byte)'G');
        file[offset] = 0;

        Assert.Equal(new InputError($"offset {offset}", "Expected the letter of a segment, but found the byte 0."), Error(file));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_file_that_is_cut_short_anywhere_is_refused(bool isBinary)
    {
        var file = isBinary ? NlFiles.Binary(Whole) : NlFiles.Text(Whole);

        Assert.All(Enumerable.Range(1, file.Length - 1), length =>
        {
            var error = Error(file[..length]);
            Assert.Matches(@"^(line|offset) \d+$", error.Place);
            Assert.Contains("cut short", error.Cause);
        });
    }

    [Fact]
    public void Files_of_names_overrule_the_comments_of_an_export()
    {
        var file = NlFiles.Text(Minimising("v0").Replace("b|3|3", "b|3 # \"a \\\"b\\\"\"|3\t# \"gr\\u00f6\\u00dfe\""));

        Assert.Equal(["a \"b\"", "größe"], NlReader.Read(file).Model.Variables.Names);
        Assert.Equal(["p", "q r"], NlReader.Read(file, new NlNames("a.col", NlFiles.Text("p|q r"))).Model.Variables.Names);
    }

    [Theory]
    [InlineData("b|3 #x|3 #y")]
    [InlineData("b|3 # \"x\"|3")]
    [InlineData("b|3 # \"x\"|3 # \"y\" and \"z\"")]
    public void Other_comments_are_no_names(string bounds) =>
        Assert.Equal(["v0", "v1"], NlReader.Read(NlFiles.Text(Minimising("v0").Replace("b|3|3", bounds))).Model.Variables.Names);

    [Fact]
    public void A_repeated_name_in_the_comments_is_refused() => Assert.Equal(
        new InputError("line 15", "The name 'x' is on line 14 already."),
        Error(NlFiles.Text(Minimising("v0").Replace("b|3|3", "b|3 # \"x\"|3 # \"x\""))));

    [Theory]
    [InlineData("cost|a|b|c|d|e")]
    [InlineData("a|b|c|d|e")]
    public void A_row_file_may_end_with_the_objective(string names)
    {
        var rows = NlReader.Read(NlFiles.Binary(Whole), rowNames: new NlNames("a.row", NlFiles.Text(names))).Model.Constraints;

        Assert.Equal(names.Split('|')[..5], rows.Names);
    }

    [Fact]
    public void Only_the_first_objective_is_used()
    {
        var (model, warnings) = NlReader.Read(NlFiles.Text(Minimising("v0|O1 1|v1").Replace("2 0 1 0 0", "2 0 2 0 0")));

        Assert.Equal((Sense.Minimize, "1 v0", "ignored-objective"), (model.Sense, ModelText.Objective(model), Assert.Single(warnings).Code));
    }

    [Fact]
    public void Defined_variables_that_double_at_each_step_meet_a_limit()
    {
        var chain = string.Concat(Enumerable.Range(2, 60).Select(variable => $"V{variable} 0 0|o2|o44|v{variable - 1}|v{variable - 1}|"));
        var file = Minimising("v61").Replace("0 0 0 0 0|O0", $"60 0 0 0 0|{chain}O0");

        Assert.Equal(LimitErrors.Code, Refusal(NlFiles.Text(file)).Code);
    }

    private static string Minimising(string expression) =>
        $"g3 1 1 0|2 0 1 0 0|0 1|0 0|0 2 0|0 0 0 1|0 0 0 0 0|0 0|0 0|0 0 0 0 0|O0 0|{expression}|b|3|3";

    private static InputError Error(byte[] file) => Assert.Single(Assert.Throws<InvalidInputException>(() => NlReader.Read(file)).Errors);

    private static UnsupportedException Refusal(byte[] file) => Assert.Throws<UnsupportedException>(() => NlReader.Read(file));
}
