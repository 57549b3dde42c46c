using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Portfolio;
using static PerspectiveApi.Templates.Tests.TableFiles;

namespace PerspectiveApi.Templates.Tests;

public class WorkbookTests
{
    private const string Sheet = "xl/worksheets/sheet1.xml";
    private const string FirstPrice = """<c r="B2" t="n"><v>41.2</v></c>""";

    [Theory]
    [InlineData("""<c r="B2"><f>40+1.2</f><v>41.2</v></c>""")]
    [InlineData("""<c r="B2" t="inlineStr"><is><t> 41.20 </t></is></c>""")]
    [InlineData("""<c r="B2"><v>4.1200000000000003E1</v></c>""")]
    public void A_number_may_be_a_formula_or_text(string cell) => AssertClean(Read(Edited(Sheet, FirstPrice, cell)));

    [Fact]
    public void An_error_is_named_with_its_cell_and_a_missing_value_is_a_gap()
    {
        var error = Refusal(() => Read(Edited(Sheet, FirstPrice, """<c r="B2" t="e"><v>#REF!</v></c>""")));

        Assert.StartsWith("Row 2, column 2 ('Bank'): '#REF!' is not a number", error.Cause);
        Assert.Equal("gaps", Read(Edited(Sheet, FirstPrice, """<c r="B2" t="e"><v>#N/A</v></c>""")).Codes());
    }

    [Theory, InlineData("0.0%", "0.011", "-0.02"), InlineData("0.0&quot;%&quot;", "1.1", "-2"), InlineData("0.000_%", "0.011", "-0.02")]
    public void A_percentage_is_what_the_sheet_shows(string format, string gain, string loss)
    {
        var rows = $"""<row><c t="inlineStr"><is><t>A</t></is></c></row><row><c s="1"><v>{gain}</v></c></row><row><c s="1"><v>{loss}</v></c></row>""";
        var parts = Parts();
        parts[Sheet] = $"{parts[Sheet].Split("<sheetData>")[0]}<sheetData>{rows}</sheetData></worksheet>";
        parts["xl/styles.xml"] = Regex.Replace(parts["xl/styles.xml"], "formatCode=\"[^\"]*", $"formatCode=\"{format}");

        AssertSame(OfText("A\n0.011\n-0.02").Input, ((PortfolioProblem)Read(Pack(parts))).Input);
    }

    [Fact]
    public void Of_two_tables_one_must_be_named_or_hidden()
    {
        Assert.Contains("'data.sheet'", Refusal(() => Read(WithCopy("visible"))).Cause);
        Assert.Equal("$.data.sheet", Refusal(() => Read(WithCopy("visible"), """{"data": {"sheet": "Cpy"}}""")).Place);
        Assert.Equal("Other", ((PortfolioProblem)Read(WithCopy("visible"), """{"data": {"sheet": "Copy"}}""")).Input.Assets[0]);
        AssertClean(Read(WithCopy("hidden")));
    }

    [Fact]
    public void A_workbook_in_JSON_serves_a_regression_too()
    {
        var data = $$"""{"workbook": "{{Convert.ToBase64String(Pack(Parts()))}}", "ignore": ["Date"], "target": "Oil"}""";
        var problem = ProblemReader.Read(Encoding.UTF8.GetBytes($$"""{"type": "sparse-regression", "maxFeatures": 1, "data": {{data}} }"""));

        Assert.Contains("coefficient[Water]", problem.Model.Variables.Names);
    }

    [Fact]
    public void A_file_of_another_kind_is_named_as_such()
    {
        Assert.Contains("not an .xlsx workbook", Refusal(() => Read(Encoding.UTF8.GetBytes(Text("clean.csv")))).Cause);
        Assert.Contains("not an .xlsx workbook", Refusal(() => Read(Pack(Parts())[..^100])).Cause);
        Assert.Contains("not an .xlsx workbook", Refusal(() => Read(Edited(Sheet, "</sheetData>", "<"))).Cause);
        Assert.Contains("format 'xlsx'", Refusal(() => ReadBytes(Pack(Parts()), "csv")).Cause);
    }

    [Fact]
    public void A_workbook_is_measured_before_it_is_expanded()
    {
        var far = Edited(Sheet, "</sheetData>", """<row r="14"><c r="XFD14"><v>1</v></c></row><row r="1048576"></row></sheetData>""");
        var corners = Enumerable.Range(14, 400).Select(row => $"""<row r="{row}"><c r="XFD{row}"><v>1</v></c></row>""");
        var wide = Edited(Sheet, "</sheetData>", $"{string.Concat(corners)}</sheetData>");
        var large = Pack(Parts());

        // The last entry of the archive's directory has its unpacked length 24 bytes in.
        BitConverter.GetBytes(InputLimits.WorkbookBytes).CopyTo(large, large.AsSpan().LastIndexOf("PK\u0001\u0002"u8) + 24);

        var styled = Edited("xl/styles.xml", "</cellXfs>", $"{string.Concat(Enumerable.Repeat("<xf/>", 7_000_000))}</cellXfs>");

        Assert.All([far, wide, large, styled], bytes => Assert.Equal("limit-exceeded", Assert.Throws<UnsupportedException>(() => Read(bytes)).Code));
    }

    private static Problem Read(byte[] workbook, string fields = "{}") => ReadBytes(workbook, "xlsx", fields);

    private static byte[] WithCopy(string state)
    {
        const string Type = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet";
        var parts = Parts();
        parts["xl/worksheets/copy.xml"] = parts[Sheet].Replace("Bank", "Other");
        parts["xl/workbook.xml"] = parts["xl/workbook.xml"].Replace(
            "<sheets>", $"""<sheets><sheet xmlns:r="{Type[..Type.LastIndexOf('/')]}" name="Copy" sheetId="9" state="{state}" r:id="copy"/>""");
        parts["xl/_rels/workbook.xml.rels"] = parts["xl/_rels/workbook.xml.rels"].Replace(
            "</Relationships>", $"""<Relationship Type="{Type}" Target="worksheets/copy.xml" Id="copy"/></Relationships>""");
        return Pack(parts);
    }

    private static byte[] Edited(string part, string sound, string changed)
    {
        var parts = Parts();
        Assert.Contains(sound, parts[part]);
        parts[part] = parts[part].Replace(sound, changed);
        return Pack(parts);
    }

    private static Dictionary<string, string> Parts()
    {
        using var archive = ZipFile.OpenRead(PathOf("workbook.xlsx"));
        return archive.Entries.ToDictionary(entry => entry.FullName, entry => new StreamReader(entry.Open()).ReadToEnd());
    }

    private static byte[] Pack(Dictionary<string, string> parts)
    {
        using var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (var (name, text) in parts)
            {
                using var part = archive.CreateEntry(name).Open();
                part.Write(Encoding.UTF8.GetBytes(text));
            }
        }

        return bytes.ToArray();
    }
}
