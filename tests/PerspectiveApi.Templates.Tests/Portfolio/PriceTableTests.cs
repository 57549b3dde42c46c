using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using MathNet.Numerics.LinearAlgebra;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving;
using PerspectiveApi.Templates.Portfolio;
using PerspectiveApi.Templates.Portfolio.History;
using PerspectiveApi.Templates.Portfolio.Risk;
using PerspectiveApi.Templates.Tables;
using static PerspectiveApi.Templates.Tests.TableFiles;

namespace PerspectiveApi.Templates.Tests.Portfolio;

public class PriceTableTests
{
    private static readonly string Clean = File.ReadAllText(Repository.PathOf("examples/prices.csv")).ReplaceLineEndings("\n");

    public static TheoryData<string> Spellings =>
    [
        "semicolons", "tabs", "decimal commas", "quoted commas", "d.M.yyyy", "M/d/yy", "dd/MM/yyyy", "d-MMM-yyyy", "\\\"MMMM d, yyyy\\\"", "yyyyMMdd",
        "yyyy-MM", "yyyy-MM-ddTHH:mm:ssZ", "newest first", "title", "mark", "empty rows", "currency", "old line ends", "numbered rows", "units",
        "ddMMyyyy", "dMMyyyy", "MMddyyyy", "ddMMyy", "yyMMdd", "yyyyMM", "yy.MM.dd", "dd.MM.yy", "MM.dd.yyyy", "wide title", "second header",
        "tickers above", "field below",
    ];

    [Theory, MemberData(nameof(Spellings))]
    public void A_table_gives_the_same_estimate_however_it_was_saved(string spelling)
    {
        var lines = Clean.TrimEnd().Split('\n');
        var text = spelling switch
        {
            "semicolons" => Clean.Replace(',', ';'),
            "tabs" => Clean.Replace(',', '\t'),
            "decimal commas" => Clean.Replace(',', ';').Replace('.', ','),
            "quoted commas" => Regex.Replace(Clean, @"(\d+)\.(\d+)", "\"$1,$2\""),
            "newest first" => string.Join('\n', lines.Skip(1).Reverse().Prepend(lines[0])),
            "title" => $"Closing prices, in euros\nAs of,2024-12-31\n,,,,\n{Clean}",
            "units" => string.Join('\n', [lines[0], ",EUR,EUR,USD,EUR", .. lines[1..]]),
            "wide title" => $"Source,Vendor,Exported,Today,EUR\n{Clean}",
            "second header" => string.Join('\n', [lines[0], "ISIN,US1,US2,US3,US4", .. lines[1..]]),
            "tickers above" => string.Join('\n', ["Price,Close,Close,Close,Close", $"Ticker{lines[0][4..]}", "Date,,,,", .. lines[1..]]),
            "field below" => string.Join('\n', [lines[0][4..], "Dates,Last,Last,Last,Last", .. lines[1..]]),
            "mark" => $"\uFEFF{Clean}",
            "empty rows" => Clean.Replace("\n", ",\r\n\r\n,,,,\r\n"),
            "currency" => Regex.Replace(Clean, @"(\d+\.\d+)", " $$$1 "),
            "old line ends" => Clean.Replace('\n', '\r'),
            "numbered rows" => string.Join('\n', lines.Select((line, row) => row == 0 ? $",{line}" : $"{row},{line}")),
            _ => Regex.Replace(Clean, @"\d{4}-\d\d-\d\d", date => DateTime.Parse(date.Value, CultureInfo.InvariantCulture).ToString(spelling, null)),
        };

        AssertSame(Read(Clean), Read(text));
    }

    [Theory]
    [InlineData("Date", "MM.yyyy")]
    [InlineData("Date", "yyyy.M")]
    [InlineData("Date", "yyyy.MM")]
    [InlineData("Date", "Myyyy")]
    [InlineData("Date", "ddMMyyyy", """{"data": {"dateOrder": "day-first"}}""")]
    [InlineData("yyyymm", "yyyyMM")]
    [InlineData("Tag", "ddMMyyyy", "{}", "date-column")]
    [InlineData("Trade Date", "serial", "{}", "date-column")]
    [InlineData("Tag", "serial", """{"assets": ["Bank", "Chips", "Oil", "Water"]}""", "date-column")]
    [InlineData("No,Date", "#,yyyy-MM-dd", "{}", "column-skipped")]
    [InlineData("Date,Lfd", "yyyy-MM-dd,#", "{}", "column-skipped")]
    [InlineData(",Date", "#,serial", "{}", "column-skipped")]
    [InlineData("Year,Date", "yyyy,yyyy-MM-dd", "{}", "column-skipped")]
    public void Periods_across_a_new_year_are_put_in_order_and_never_bought(string heading, string layout, string fields = "{}", string? code = null)
    {
        var lines = Clean.TrimEnd().Split('\n');
        var rows = lines[1..].Select((line, row) =>
        {
            var date = new DateTime(2023, 7, 28).AddMonths(row);
            var format = layout.Replace("#", $"{row + 1}").Replace("serial", $"{date.ToOADate()}");
            return date.ToString(format, CultureInfo.InvariantCulture) + line[10..];
        }).ToList();

        Assert.All(new[] { rows, Enumerable.Reverse(rows) }, order =>
        {
            var problem = OfText(string.Join('\n', order.Prepend(heading + lines[0][4..])), fields);

            AssertSame(Read(Clean), problem.Input);
            Assert.Equal(code, problem.Warnings.SingleOrDefault()?.Code);
        });
    }

    [Theory]
    [InlineData("Date,A\n2023.09,4\n2023.1,8\n2023.11,16")]
    [InlineData("Date,A\n01032024,16\n31012024,4\n29022024,8")]
    [InlineData("Date,A\n31012024,4\n29022024,8\n28032024,16")]
    [InlineData("10 Year Note,B\n1.5,4\n3,5\n6,4")]
    [InlineData("Day,B\n4,4\n8,5\n16,4", """{"assets": ["Day"]}""")]
    [InlineData("A,B\n4,2100\n8,2000\n16,1900", """{"assets": ["A"]}""")]
    [InlineData("A,Date\n6,45379.5\n3,45351.5\n1.5,45322.5")]
    public void A_price_that_doubles_returns_1(string text, string fields = "{}") => Assert.Equal(1, Read(text, fields).ExpectedReturns![0]);

    [Theory, InlineData("5%", "5.1%"), InlineData("-0.01", "-0.02")]
    public void A_column_of_returns_among_prices_is_refused(string first, string second)
    {
        var text = $"Date,A,B\n2024-01-01,100,{first}\n2024-01-02,101,{second}\n2024-01-03,99,{first}";
        var error = Assert.Single(Assert.Throws<InvalidInputException>(() => Read(text)).Errors);

        Assert.StartsWith("Row 2, column 3", error.Cause);
        Assert.Contains("column 2 ('A') looks like prices", error.Cause);
        Assert.Equal(TableContents.Prices, Read(text, """{"assets": ["A"]}""").Universe.Estimate!.Contents);
    }

    [Fact]
    public void Returns_may_be_fractions_or_percentages()
    {
        var fractions = Read("Month,7203,B\n2024-01,0.011,-0.02\n2024-02,-0.007,0.031\n2024-03,0.02,0.001");

        AssertSame(fractions, Read("Month;7203;B\nJan-24;1,1%;(2%)\nFeb-24;−0,7 %;3,1%\nMar-24;2%;0,1%"));
        Assert.Equal(["7203", "B"], fractions.Assets);
        Assert.Equal(0.008, Read("A,B\n1.1,-2\n-0.7,3.1\n2,0.1", """{"data": {"contents": "percent-returns"}}""").ExpectedReturns![0], 1e-15);
    }

    [Fact]
    public void Gross_returns_are_not_taken_for_prices_but_an_index_from_1_is()
    {
        const string Gross = "A,B\n1.011,0.98\n0.993,1.031\n1.02,1.001";

        Assert.All([Gross, "A,Cash\n1.011,1.002\n0.993,1.002\n1.02,1.002", "A,B\n101.1%,98%\n99.3%,103.1%\n102%,100.1%"],
            text => Assert.Contains("'gross-returns'", Assert.Throws<InvalidInputException>(() => Read(text)).Message));
        Assert.Equal(0.008, Read(Gross, """{"data": {"contents": "gross-returns"}}""").ExpectedReturns![0], 1e-15);
        Assert.Equal(TableContents.Prices, Read("A,B\n1,1\n0.993,1.031\n1.02,1.001").Universe.Estimate!.Contents);
    }

    [Theory]
    [InlineData("0.3,-0.2\n-0.4,0.15\n0.2,0.01", "{}", true)]
    [InlineData("0.3,-0.2\n-0.4,0.15\n0.2,0.01", """{"data": {"contents": "returns"}}""", false)]
    [InlineData("101,98\n99,103\n102,100", """{"data": {"contents": "gross-returns"}}""", true)]
    [InlineData("0.03,0.02\n0.04,0.01\n0.02,0.01", """{"data": {"contents": "gross-returns"}}""", true)]
    [InlineData("30%,-20%\n-40%,15%\n20%,1%", "{}", false)]
    [InlineData("0.03,-0.2\n-0.04,0.015\n0.02,0.01", "{}", false)]
    public void Returns_that_may_be_of_another_kind_get_a_warning(string rows, string fields, bool warns) =>
        Assert.Equal(warns, OfText($"A,B\n{rows}", fields).Warnings.Any(warning => warning.Code == "large-returns"));

    /// <summary>With 30 assets there are so few periods that the estimate stays a factor model.</summary>
    [Theory, InlineData(4, 25), InlineData(30, 8)]
    public void Ledoit_and_Wolfs_shrinkage_is_that_of_their_definition(int assets, int periods)
    {
        var random = new Random(assets);
        var returns = Matrix<double>.Build.Dense(periods, assets, (_, asset) => (random.NextDouble() - 0.5) * 0.02 * (1 + asset % 5));
        var text = string.Join('\n', returns.EnumerateRows().Select(row => string.Join(',', row))
            .Prepend(string.Join(',', Enumerable.Range(0, assets).Select(asset => $"A{asset}"))));
        var centred = returns.EnumerateRows().Select(row => row - returns.ColumnSums() / periods).ToList();
        var sample = centred.Select(row => row.OuterProduct(row)).Aggregate((sum, term) => sum + term) / periods;
        var target = Matrix<double>.Build.DenseIdentity(assets) * sample.Trace() / assets;
        var noise = centred.Sum(row => Math.Pow((row.OuterProduct(row) - sample).FrobeniusNorm(), 2)) / periods / periods;
        var shrinkage = Math.Min(1, noise / Math.Pow((sample - target).FrobeniusNorm(), 2));
        var x = Vector<double>.Build.Dense(assets, _ => random.NextDouble() - 0.3);
        var shrunk = Read(text, """{"data": {"periodsPerYear": 12, "shrinkage": "ledoit-wolf"}}""").Universe;
        var plain = Read(text, """{"data": {"shrinkage": "none"}}""").Universe;

        Assert.Equal((true, assets == 30), (shrinkage < 1, shrunk.Risk is FactorRisk));
        Assert.Equal(shrinkage, shrunk.Estimate!.Shrinkage, 1e-12);
        Assert.Equal(12 * x * ((1 - shrinkage) * sample + shrinkage * target) * x, shrunk.Risk.Variance([.. x]), 1e-13);
        Assert.Equal(x * sample * x * periods / (periods - 1), plain.Risk.Variance([.. x]), 1e-14);
    }

    [Fact]
    public void No_return_spans_a_gap_but_a_holiday_is_no_gap()
    {
        const string Text =
            "Date,A,B\n2024-01-01,10,\n2024-01-02,10,20\n2024-01-03,,\n2024-01-04,11,22\n2024-01-05,22,NA\n2024-01-08,10,10\n2024-01-09,13,9";

        Assert.Equal([0.2, 0], Read(Text).ExpectedReturns!, (expected, found) => Math.Abs(expected - found) < 1e-15);
        Assert.Equal(["A"], Read(Text, """{"data": {"gaps": "drop-assets"}}""").Assets);
        Assert.Equal(5, Read(Text, """{"assets": ["A"]}""").Universe.Estimate!.Observations);
    }

    [Theory]
    [InlineData("D,A\n01/02/2024,5\n01/03/2024,6\n01/04/2024,8", "Row 2, column 1", "data.dateOrder", """{"dateOrder": "month-first"}""")]
    [InlineData("D;A\n2024-01-02;1,234\n2024-01-03;1,240\n2024-01-04;1,251", "Row 2, column 2", "data.decimalMark", """{"decimalMark": "comma"}""")]
    [InlineData("D,A\n2024-01-02,5\n2024-01-03,0\n2024-01-04,8", "Row 3, column 2", "data.contents", """{"contents": "returns"}""")]
    [InlineData("D,A\n2024-01-02,0.01\n2024-01-03,0.02\n2024-01-04,0.01", "Row 2, column 2", "data.contents", """{"contents": "prices"}""")]
    [InlineData("D,A\n2024-01-02,-5\n2024-01-03,2\n2024-01-04,-3", "Row 2, column 2", "percent-returns", """{"contents": "percent-returns"}""")]
    [InlineData("Title\nD,A,B,A\n2024-01-02,5,5,5", "Row 2, column 4", "ticker 'A' is repeated: column 2", null)]
    [InlineData("D,A\n2024-01-02,5\n2024-01-03,6\n2024-01-02,8", "Row 4, column 1", "row 2 has it too", null)]
    [InlineData("D,A\n2024-02-30,5\n2024-03-03,6\n2024-03-04,8", "Row 2, column 1", "not a date", null)]
    [InlineData("D,A,B\n2024-01-02,oops,bad\n2024-01-03,6,1\n2024-01-04,8,1\n2024-01-05,8,1", "Row 2, column 2", "not a number", null)]
    [InlineData("D;A\n2024-01-02;5,5\n2024-01-03;6.5", "Row 3, column 2", "row 2, column 2", null)]
    [InlineData("D,A\n2024-01-02,5,5\n2024-01-03,6,5", "Row 2, column 3", "needs quotes", null)]
    [InlineData("D,A,B\n2024-01-02,5,5\n2024-01-03,6,5\n2024-01-04,6,5\n2024-01-05,6", "Row 5, column 3", "ends after 2 cells", null)]
    [InlineData("Date,A\n310124,5\n290224,6\n280324,8", "Row 2, column 1", "data.dateOrder", """{"dateOrder": "day-first"}""")]
    [InlineData("Date,A\n24.01.02,5\n24.01.03,6\n24.01.04,8", "Row 2, column 1", "data.dateOrder", """{"dateOrder": "year-first"}""")]
    [InlineData("Date,A\n31012024,5\n30022024,6\n28032024,8", "Row 3, column 1", "not a date", null)]
    [InlineData("Date,A\n45322,5\n45379,6\n45351,8", "Row 4, column 1", "out of order", null)]
    [InlineData("Date,A\n2023.8,5\n2023.9,6\n2023.1,8", "Row 4, column 1", "out of order", null)]
    [InlineData("Trade Date,A\n45322,5\n,6\n45379,8", "Row 3, column 1", "not a number", null)]
    [InlineData("Lfd,D,A\n3,2024-01-02,5\n7,2024-01-03,6\n8,2024-01-04,8", "Row 2, column 1", "'assets'", null)]
    [InlineData("Date,Open,High,Low,Close\n2024-01-02,5,6,4,5\n2024-01-03,5,7,5,6", "Row 1, column 2", "prices of one asset", null)]
    [InlineData("Tag,A\n45322,5\n45351,6\n45379,8", "Row 2, column 1", "'assets'", null)]
    [InlineData("D,A\n2024-01-02,50\n2024-01-03,6%\n2024-01-04,80", "Row 3, column 2", "not a positive price", null)]
    [InlineData("Source,Vendor,Today,EUR\nDate,A,A,B\n2024-01-02,5,5,5", "Row 2, column 3", "ticker 'A' is repeated", null)]
    [InlineData("Source,Vendor,Today,EUR\nD,A,A,A\n2024-01-02,5,5,5", "Row 2, column 3", "ticker 'A' is repeated", null)]
    [InlineData("D,A,B\n2024-O1-31,5,7\n2024-02-29,6,1\n2024-03-28,8,1\n2024-04-30,8,1", "Row 2, column 1", "not a date", null)]
    [InlineData("D,A,B\n,5.5,7\n2024-02-29,6,1\n2024-03-28,8,1\n2024-04-30,8,1", "Row 2, column 1", "not a date", null)]
    [InlineData("A,B,C\noops,bad,3\n5,6,1\n4,8,1\n7,8,1", "Row 2, column 1", "not a number", null)]
    public void A_fault_has_its_row_its_column_and_the_option_that_settles_it(string text, string place, string cause, string? settling)
    {
        var error = Assert.Single(Assert.Throws<InvalidInputException>(() => Read(text)).Errors);

        Assert.Equal($"line {place[4]}", error.Place);
        Assert.StartsWith(place, error.Cause);
        Assert.Contains(cause, error.Cause);
        if (settling is not null)
            Assert.Equal(["A"], Read(text, $$"""{"data": {{settling}}}""").Assets);
    }

    [Fact]
    public void A_table_in_JSON_is_the_same_problem()
    {
        var json = TableProblem.AsJson(TableSource.OfFile(Encoding.UTF8.GetBytes(Clean), isWorkbook: false));

        AssertSame(Read(Clean), ((PortfolioProblem)ProblemReader.Read(json)).Input);
    }

    /// <summary>The variances are from NumPy and SciPy.</summary>
    [Theory]
    [InlineData("pyportfolioopt/stock_prices.csv.gz", 895, 5.863901911e-05)]
    [InlineData("skfolio/sp500_dataset.csv.gz", 8312, 1.010444523e-04)]
    [InlineData("performanceanalytics/managers.csv", 64, 1.376322166e-06)]
    public void A_public_file_gives_its_portfolio(string file, int observations, double variance)
    {
        var problem = ProblemReader.ReadFile(Repository.PublicData($"asset-prices/{file}"));
        var result = Solver.Solve(problem.Model, new SolveOptions(), null, TestContext.Current.CancellationToken);

        Assert.Equal((Status.Optimal, observations), (result.Status, (int)problem.Report(result)!["observations"]!));
        Assert.Equal(variance, result.Objective!.Value, 1e-6 * variance);
    }

    private static PortfolioInput Read(string text, string fields = "{}") => OfText(text, fields).Input;
}
