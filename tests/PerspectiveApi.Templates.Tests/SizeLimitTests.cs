using System.Text;
using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Templates.Tests;

public class SizeLimitTests
{
    private const int Most = 1000;

    /// <summary>A model of 200,000 variables or rows would take many times this.</summary>
    private const long MostAllocated = 12 << 20;

    private const int Many = 200_000;

    /// <summary>Each declares or lists far more than <see cref="Most"/> variables or rows.</summary>
    private static readonly Dictionary<string, (string Format, Func<string> Text)> Oversized = new()
    {
        ["general variables"] = ("json", () => $$"""{"variables": [{{Join(",", i => $$"""{"name": "x{{i}}"}""", 50_000)}}]}"""),
        ["general rows"] = ("json", () => $$"""{"variables": [{"name": "x"}], "constraints": [{{Join(",", _ => "{}", 50_000)}}]}"""),
        ["commitment"] = ("json", () => $$"""
            {"type": "unit-commitment", "periods": 5000, "demand": 1, "renewableUnits": { {{Items(40, """{"maxOutput": 1}""")}} } }
            """),
        ["ofdma"] = ("json", () => $$"""
            {"type": "ofdma", "bandwidth": 1, "maxPower": 2, "systemPower": 1, "noise": [{{Ones(400)}}], "demands": [{{Ones(400)}}]}
            """),
        ["sensors"] = ("json", () => $$"""{"type": "sensor-placement", "sensors": { {{Items(50_000, "{}")}} } }"""),
        ["facilities"] = ("json", () => $$"""
            {"type": "facility-location", "facilities": { {{Items(200, "{}")}} },
             "customers": { {{Items(200, $$"""{"linearCosts": { {{Items(200, "1")}} } }""")}} } }
            """),
        ["orlib"] = ("orlib-facility", () => $"500 500\n{Join(" ", _ => "1", 1000 + (501 * 500))}"),
        ["dimacs"] = ("dimacs", () => $"p min 2 {Many}\n{Join("", _ => "a 1 2 0 1 1\n", Many)}"),
        ["lp variables"] = ("lp", () => $"Minimize\n{Join(" + ", i => $"x{i}", Many)}\nEnd"),
        ["lp rows"] = ("lp", () => $"Minimize\nx\nSubject To\n{Join("", _ => "x < 1\n", Many)}End"),
        ["mps rows"] = ("mps", () => $"NAME\nROWS\n{Join("", i => $" N r{i}\n", Many)}"),
        ["mps columns"] = ("mps", () => $"NAME\nROWS\n N o\nCOLUMNS\n{Join("", i => $" x{i} o 1\n", Many)}"),
        ["nl"] = ("nl", () => $"g3 1 1 0\n 1 {Many * 5} 0 0 0\n{new string('\n', Many * 6)}"),
        ["qplib"] = ("qplib", () => "a\nLCL\nminimize\n100000\n100000\n"),
        ["osil"] = ("osil", () => """<osil><instanceData><variables><var name="x" mult="1000000"/></variables></instanceData></osil>"""),
        ["mof"] = ("mof", () => $$"""
            {"version": {"major": 1, "minor": 7}, "variables": [{"name": "x"}], "objective": {"sense": "feasibility"}, "constraints": [
              {"function": {"type": "VectorAffineFunction", "terms": [], "constants": [{{Ones(Many / 2)}}]}, "set": {"type": "Zeros"} }]}
            """),
    };

    public static TheoryData<string> Kinds { get; } = [.. Oversized.Keys];

    [Theory, MemberData(nameof(Kinds))]
    public void A_model_past_the_limit_is_refused_before_it_is_built(string kind)
    {
        var (format, bytes) = (Oversized[kind].Format, Encoding.UTF8.GetBytes(Oversized[kind].Text()));
        using var reading = Reading.Begin(SizeLimit.Of(Most, "variables"), SizeLimit.Of(Most, "constraints"), CancellationToken.None);
        var before = GC.GetAllocatedBytesForCurrentThread();

        var refusal = Assert.Throws<UnsupportedException>(() => ProblemReader.Read(bytes, format));

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, MostAllocated);
        Assert.Equal("limit-exceeded", refusal.Code);
        Assert.Contains("the limit of 1,000 ", refusal.Message);
    }

    [Theory, MemberData(nameof(Kinds))]
    public void Reading_stops_once_it_is_cancelled(string kind)
    {
        using var reading = Reading.Begin(SizeLimit.None, SizeLimit.None, new CancellationToken(canceled: true));
        Assert.Throws<OperationCanceledException>(() => ProblemReader.Read(Encoding.UTF8.GetBytes(Oversized[kind].Text()), Oversized[kind].Format));
    }

    [Theory]
    [InlineData("json", "[", "[[],[],[]],", 4_000_000, "0]", "30,000,000 values")]
    [InlineData("json", """{"variables": [{"name": "x"}], "sos": [""", "0,", 5_000_000, "0]}", "5,000,000 entries")]
    [InlineData("json", "{\"", "a", 11_000_000, "\": 1}", "key or number is longer")]
    [InlineData("json", "{\"variables\": [{\"name\": \"x\"}], \"objective\": {\"expression\": \"", "1+", 4_000_000, "1\"}}", "8,000,000 numbers")]
    [InlineData("lp", "Minimize\n", "1+", 8_000_000, "x\nEnd", "8,000,000 terms")]
    [InlineData("lp", "Minimize\n", "x", 2_000_000, "\nEnd", "word is longer")]
    [InlineData("mps", "", "a ", 1_000_000, "", "line is longer")]
    [InlineData("mps", "", "\n", 20_000_001, "", "20,000,000 lines")]
    [InlineData("nl", "g3 #", "a", 2_000_000, "\n", "line is longer")]
    [InlineData("dimacs", "", "a", 2_000_000, "", "word is longer")]
    [InlineData("osil", "<osil a='", "a", 2_000_000, "'/>", "tag or text is longer")]
    [InlineData("osil", "<osil><instanceHeader>", "<a>", 1000, "", "64 levels")]
    public void A_text_that_repeats_itself_past_a_limit_is_refused(string format, string head, string part, int times, string tail, string limit)
    {
        var text = new StringBuilder(head).Insert(head.Length, part, times).Append(tail).ToString();

        var refusal = Assert.Throws<UnsupportedException>(() => ProblemReader.Read(Encoding.UTF8.GetBytes(text), format));

        Assert.Equal("limit-exceeded", refusal.Code);
        Assert.Contains(limit, refusal.Message);
    }

    [Fact]
    public void Many_new_items_are_taken_when_whole_and_refused_when_each_might_be_a_misspelling()
    {
        const string Whole = """{"fixedCost": 1, "linearCost": 1}""", Sparse = """{"fixedCost": 1}""";
        var basis = new ChangedDocument(Layer($$"""{"type": "sensor-placement", "sensors": {"a": {{Whole}}, {{Items(3000, Sparse)}} } }"""));
        Problem Add(int count, string item) =>
            ProblemChanges.Apply(basis, Layer($$"""{"sensors": { {{Join(",", i => $"\"n{i}\": {item}", count)}} } }"""), "$.changes").Problem;

        Assert.Equal(2 * 6001, Add(3000, Whole).Model.Variables.Count);
        Assert.Contains("5,000,000 pairs", Assert.Throws<UnsupportedException>(() => Add(3000, Sparse)).Message);
        Assert.Equal("$.changes.sensors", Assert.Throws<UnsupportedException>(() => Add(100_001, "{}")).Place);
    }

    private static SourceLayer Layer(string json) => new(Encoding.UTF8.GetBytes(json));

    private static string Join(string separator, Func<int, string> item, int count) =>
        string.Join(separator, Enumerable.Range(0, count).Select(item));

    private static string Ones(int count) => Join(",", _ => "1", count);

    private static string Items(int count, string value) => Join(",", i => $"\"{i}\": {value}", count);
}
