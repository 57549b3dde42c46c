using System.Text;
using PerspectiveApi.Formats.Lp;
using PerspectiveApi.Formats.Mof;
using PerspectiveApi.Formats.Mps;
using PerspectiveApi.Formats.Osil;
using PerspectiveApi.Formats.Qplib;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Tests;

/// <summary>The readers of MPS, OSiL, QPLIB and MathOptFormat, and the sets of an LP file.</summary>
public sealed class FileReaderTests
{
    private const string Columns = "NAME|ROWS| N c| L r|COLUMNS| x c 1 r 1| y r 2|";

    [Theory]
    [InlineData("UP b x 4", "x [0, 4]")]
    [InlineData("UP x -4", "x [-inf, -4]", "default-bound")]
    [InlineData("LO b x -1D1| UP b x 1e30", "x [-10, inf]")]
    [InlineData("MI x| UP x 3", "x [-inf, 3]")]
    [InlineData("fx b x 2", "x [2, 2]")]
    [InlineData("FR b x", "x [-inf, inf]")]
    [InlineData("BV b x 1.0", "x binary [0, 1]")]
    [InlineData("LI b x 2| UI b x Inf", "x integer [2, inf]")]
    [InlineData("SC b x 5| LO b x 2", "x semicontinuous [2, 5]")]
    [InlineData("SC b x| LO b x 2", "x semicontinuous [2, inf]")]
    [InlineData("SI x 5", "x semiinteger [0, 5]")]
    [InlineData("LI b x 2| SC b x 5", "x semiinteger [2, 5]", "ambiguous-type")]
    [InlineData("UP b x 4| UP b x 5", "x [0, 5]", "bound-replaced")]
    public void Each_kind_of_MPS_bound_is_read(string bounds, string expected, params string[] warnings)
    {
        var parsed = Read("mps", $"{Columns}BOUNDS| {bounds}|ENDATA");

        Assert.Equal($"{expected}; y [0, inf]", ModelText.Variables(parsed.Model));
        Assert.Equal(warnings, parsed.Warnings.Select(warning => warning.Code));
    }

    [Theory]
    [InlineData("L", 3, "[2, 5]")]
    [InlineData("L", -3, "[2, 5]")]
    [InlineData("G", -3, "[5, 8]")]
    [InlineData("E", 3, "[5, 8]")]
    [InlineData("E", -3, "[2, 5]")]
    public void An_MPS_range_lies_on_the_side_that_its_row_and_sign_give(string kind, int range, string expected) =>
        Assert.Equal($"r: 1 x {expected}", ModelText.Rows(Read("mps", $"ROWS| {kind} r|COLUMNS| x r 1|RHS| r 5|RANGES| g r {range}|ENDATA").Model));

    [Fact]
    public void Fixed_MPS_may_have_spaces_in_names_and_no_name_for_a_vector()
    {
        var model = Read("mps", """
            NAME          MY MODEL
            ROWS
             N  THE COST
             G  ROW 1
            COLUMNS
                COL 1     THE COST           1.5   ROW 1              2.0
            RHS
                          ROW 1              4.0   THE COST           7.0
            BOUNDS
             UP           COL 1              9.0
            ENDATA
            """).Model;

        Assert.Equal("MY MODEL: -7, 1.5 COL 1 | COL 1 [0, 9] | ROW 1: 2 COL 1 [4, inf] | ", $"{model.Name}: {Describe(model)}");
    }

    [Theory]
    [InlineData(Columns + "BOUNDS| UP b z 1|ENDATA", "line 9", "Unknown variable 'z'")]
    [InlineData(Columns + "ENDATA|BOUNDS| UP b x .5", "line 10", "Expected 'ENDATA'")]
    [InlineData("ROWS| G  ROW 1|COLUMNS|    COL 1     ROW 2              1.5|ENDATA", "line 4", "'ROW 2'")]
    public void An_MPS_fault_is_that_of_the_reading_that_gets_further(string text, string place, string cause)
    {
        var error = Assert.Single(Assert.Throws<InvalidInputException>(() => Read("mps", text)).Errors);

        Assert.Equal(place, error.Place);
        Assert.Contains(cause, error.Cause);
    }

    [Fact]
    public void MPS_has_markers_a_chosen_objective_lazy_rows_and_comments()
    {
        var (model, warnings) = Read("mps", "NAME|OBJSENSE MAX|OBJNAME| b|ROWS| N a| N b|LAZYCONS| L r $ why|COLUMNS| M 'MARKER' 'INTORG'|"
            + " RHS a 1 b 2| n r 1 $ why| M 'MARKER' 'INTEND'|BOUNDS| LO b n 1|INDICATORS| IF r RHS 1|ENDATA");

        Assert.Equal("2 RHS | RHS binary [0, 1]; n integer [1, inf] | r: 1 n [-inf, 0] if RHS | ", Describe(model));
        Assert.Equal(Sense.Maximize, model.Sense);
        Assert.Equal(["ignored-objective", "default-bound"], warnings.Select(warning => warning.Code));
    }

    [Theory]
    [InlineData("mps", Columns + "SOS| S2 SOS s 1| s x 2| s y 1| S1| x:1| y:2|ENDATA")]
    [InlineData("mps", Columns + "SOS| S2 s| y| x| S1 SOS| x 5| y 5|ENDATA")]
    [InlineData("mps", "ROWS| N c|COLUMNS| S2 s 'MARKER' 'SOSORG'| y c 1| x c 1| e 'MARKER' 'SOSEND'|SOS| S1| x| y|ENDATA")]
    [InlineData("lp", "Minimize| x + y|SOS| s: S2 :: x : 2|  y:-1| S1:: x:1 y:2|End")]
    public void Sets_are_read_in_the_order_of_their_weights(string format, string text) =>
        Assert.EndsWith("| s 2: y x; #1 1: x y", Describe(Read(format, text).Model));

    [Theory]
    [InlineData("mps")]
    [InlineData("osil")]
    [InlineData("qplib")]
    [InlineData("mof.json")]
    public void The_way_a_file_was_saved_changes_nothing(string format)
    {
        var text = Example(format);
        string[] variants =
        [
            text.Replace("\n", "\r\n"), text.Replace("\n", "\r"), $"\n\n{text}\n\n", text.Replace("\n", " \t\n\n"), text.Replace("  ", "\t"),
            string.Join('\n', text.Split('\n').Select(line => line.Trim())), $"  {text.Replace("\n", "\n  ")}", $"\uFEFF{text.TrimEnd()}",
        ];

        foreach (var bytes in variants.Select(Encoding.UTF8.GetBytes).Append(Encoding.Unicode.GetBytes($"\uFEFF{text}")))
            Assert.Equal(Describe(Read(format, text).Model), Describe(Read(format, bytes).Model));
    }

    [Theory]
    [InlineData("mps", "ENDATA", "", "line 48", "cut short")]
    [InlineData("mps", "idle      1.0", "idel      1.0", "line 14", "Did you mean 'idle'")]
    [InlineData("mps", "idle      1.0", "idle      1,5", "line 14", "no comma")]
    [InlineData("mps", "idle      1.0", "cost      1.0", "line 14", "second entry")]
    [InlineData("mps", "w2        3", "w2        2", "line 38", "ambiguous")]
    [InlineData("mps", "w2        3", "w1        3", "line 38", "twice")]
    [InlineData("mps", "QUADOBJ", "QUADOBJ| a b 1| b a 2", "line 41", "both 1 and 2")]
    [InlineData("mps", "IF idle      on", "IF idle      a", "line 48", "must be binary")]
    [InlineData("mps", "ENDATA", "ENDATA| a b 1", "line 50", "nothing after")]
    [InlineData("osil", "ub=\"8\"/><var", "up=\"8\"/><var", "line 6", "Unknown attribute 'up'")]
    [InlineData("osil", "Variables=\"6\"", "Variables=\"7\"", "line 5", "6 are listed")]
    [InlineData("osil", "<el>7</el>", "<el>17</el>", "line 17", "rise from 0 to 10")]
    [InlineData("osil", "<number value=\"2\"/>", "", "line 28", "two operands")]
    [InlineData("osil", "</osil>", "</osil><osil/>", "line 37", "well-formed")]
    [InlineData("osil", ">two-plants<", ">&secret;<", "line 3", "well-formed")]
    [InlineData("qplib", "4 # linear", "3 # linear", "line 23", "too many numbers")]
    [InlineData("qplib", "2 3 -8.0", "2 4 -8.0", "line 23", "from 1 to 3")]
    [InlineData("qplib", "1 demand", "", "line 50", "cut short")]
    [InlineData("mof.json", "[\"on\", \"a\"]", "[\"b\", \"a\"]", "$.constraints[1]", "must be binary")]
    [InlineData("mof.json", "\"dimension\": 3}, \"f", "\"dimension\": 4}, \"f", "$.constraints[4].set", "has 4 entries")]
    public void A_fault_is_given_with_its_place(string format, string original, string changed, string place, string cause)
    {
        var error = Assert.Single(Assert.Throws<InvalidInputException>(() => Read(format, Example(format).Replace(original, changed))).Errors);

        Assert.Contains(cause, error.Cause);
        Assert.Equal(place, error.Place);
    }

    [Theory]
    [InlineData("mps", "INDICATORS", "CSECTION k 0.0 QUAD| a|INDICATORS", "'CSECTION'")]
    [InlineData("mps", "INDICATORS", "GENCONS| MAX g|INDICATORS", "'GENCONS'")]
    [InlineData("mps", "COLUMNS", "USERCUTS| L cut|COLUMNS", "'USERCUTS'")]
    [InlineData("mps", "RANGES", "RANGE", "'RANGE' of an MPS file. Did you mean 'RANGES'")]
    [InlineData("mps", "RHS       noise", "RHS2      noise", "'RHS2'")]
    [InlineData("osil", "</instanceData>", "<cones/></instanceData>", "'cones'")]
    [InlineData("osil", "square>", "erf>", "'erf'")]
    [InlineData("osil", "name=\"w\" mult=\"3\"", "mult=\"2000000000\"", "'mult' may add")]
    [InlineData("qplib", "3 # variables", "2000000000", "at most")]
    [InlineData("mof.json", "SecondOrderCone", "NormOneCone", "'NormOneCone'")]
    [InlineData("mof.json", "\"*\"", "\"atan\"", "'atan'")]
    [InlineData("mof.json", "\"index\": 1", "\"index\": 2", "nested deeper")]
    [InlineData("mof.json", "\"major\": 1", "\"major\": 2", "version 1")]
    public void What_is_not_supported_is_named(string format, string original, string changed, string name)
    {
        var refusal = Assert.Throws<UnsupportedException>(() => Read(format, Example(format).Replace(original, changed)));

        Assert.Contains(name, refusal.Message);
        Assert.NotNull(refusal.Place);
    }

    [Fact]
    public void Shared_nodes_cannot_multiply_without_limit()
    {
        var nodes = Enumerable.Range(1, 60)
            .Select(index => $$"""{"type": "+", "args": [{"type": "node", "index": {{index}}}, {"type": "node", "index": {{index}}}]}""");
        var text = $$$"""
            {"version": {"major": 1, "minor": 7}, "variables": [{"name": "x"}], "constraints": [], "objective": {"sense": "min", "function":
            {"type": "ScalarNonlinearFunction", "root": {"type": "node", "index": 61}, "node_list": ["x", {{{string.Join(',', nodes)}}}]} }}
            """;

        Assert.Equal(LimitErrors.Code, Assert.Throws<UnsupportedException>(() => Read("mof.json", text)).Code);
    }

    private static string Example(string format) => File.ReadAllText(Repository.PathOf($"examples/two-plants.{format}")).ReplaceLineEndings("\n");

    private static string Describe(Model model) => string.Join(" | ", ModelText.Objective(model), ModelText.Variables(model), ModelText.Rows(model),
        string.Join("; ", model.OrderedSets.Select(set =>
            $"{set.Name} {set.Type}: {string.Join(' ', set.Variables.Select(variable => model.Variables.Names[variable]))}")));

    private static ParsedModel Read(string format, string text) => Read(format, Encoding.UTF8.GetBytes(text.Replace('|', '\n')));

    private static ParsedModel Read(string format, byte[] bytes) => format switch
    {
        "lp" => LpReader.Read(bytes),
        "mps" => MpsReader.Read(bytes),
        "osil" => OsilReader.Read(bytes),
        "qplib" => QplibReader.Read(bytes),
        _ => MofReader.Read(bytes),
    };
}
