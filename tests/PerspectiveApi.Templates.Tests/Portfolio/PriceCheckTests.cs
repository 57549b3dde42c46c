using System.Globalization;
using MathNet.Numerics.LinearAlgebra;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving;
using PerspectiveApi.Templates.Portfolio.Risk;
using static PerspectiveApi.Templates.Tests.TableFiles;

namespace PerspectiveApi.Templates.Tests.Portfolio;

public class PriceCheckTests
{
    [Theory, InlineData("one-cell-in-pence.csv", 99), InlineData("unadjusted-split.csv", 11)]
    public void A_jump_is_refused_with_its_cell_until_it_is_confirmed(string name, int factor)
    {
        var error = Refusal(() => Open(name));

        Assert.StartsWith("Row 8, column 3 ('Chips')", error.Cause);
        Assert.Contains("'data.maxPriceJump'", error.Cause);
        Assert.Empty(Open(name, $$"""{"data": {"maxPriceJump": {{factor}} } }""").Warnings);
    }

    [Fact]
    public void A_halving_may_be_a_split_or_a_crash() =>
        Assert.Equal("price-jump", OfText("Date,A\n2024-01-02,100\n2024-01-03,51\n2024-01-04,52").Codes());

    [Fact]
    public void No_return_spans_a_hole()
    {
        var problem = Open("missing-half-year.csv");
        var warning = Assert.Single(problem.Warnings);

        Assert.Equal(("date-hole", "line 5"), (warning.Code, warning.Path));
        Assert.Contains("'2024-03-28' and '2024-10-31'", warning.Message);
        Assert.Equal(((42.05 / 41.2) + (44.6 / 42.05) + (52.35 / 48.7) + (50.1 / 52.35)) / 4 - 1, problem.Input.ExpectedReturns![0], 1e-15);
        Assert.Equal(5, Open("missing-half-year.csv", """{"data": {"holes": "span"}}""").Input.Universe.Estimate!.Observations);
    }

    [Theory]
    [InlineData("yyyy-MM-dd", "0 1 2 3 10 11 14", 0), InlineData("yyyy-MM-dd", "0 1 2 3 13 14 15", 1)]
    [InlineData("yyyyMMdd", "0 7 13 24 31 38", 0), InlineData("yyyyMMdd", "0 7 14 28 35 42", 1)]
    [InlineData("serial", "0 31 60 121 152", 1), InlineData("yyyyMM", "0 31 60 121 152", 1), InlineData("yyyy", "0 366 731 1461 1827", 1)]
    [InlineData("yyyy-MM-dd HH:mm", "0.4 0.5 0.6 3.4 3.5 3.6", 0)]
    [InlineData("yyyy-MM-dd", "0 31 60 274 486 700", 3), InlineData("yyyy-MM-dd", "0 31 60 63", 0)]
    public void A_holiday_is_no_hole_but_a_missing_period_is(string format, string days, int holes)
    {
        var dates = days.Split(' ').Select(day => new DateTime(2024, 1, 1).AddDays(double.Parse(day, CultureInfo.InvariantCulture)));
        var rows = dates.Select((date, row) => $"{date.ToString(format.Replace("serial", $"{date.ToOADate()}"), null)},{50.5 + row}");

        Assert.Equal(holes, OfText(string.Join('\n', rows.Prepend("Date,A"))).Warnings.Count(warning => warning.Code == "date-hole"));
    }

    [Fact]
    public void The_marks_of_missing_returns_are_gaps()
    {
        const string Percent = """{"data": {"contents": "percent-returns"}}""";
        var problem = Open("minus-99-marks.csv", Percent);

        AssertSame(OfText(Text("minus-99-marks.csv").Replace("-99.99", ""), Percent).Input, problem.Input);
        Assert.Equal("gap-marks gaps", problem.Codes());
        Assert.Equal(2, OfText("A,B\n-99.99%,1%\n2%,-1%\n-3%,2%").Input.Universe.Estimate!.Observations);
    }

    [Fact]
    public void Bills_keep_their_low_risk()
    {
        const string Capped = """{"objective": "max-return", "maxVolatility": 0.02, "data": {"periodsPerYear": 12}}""";

        Assert.InRange(Solve(Open("stocks-and-bills.csv")).Values!["weight[TBill]"], 0.99, 1);
        Assert.Equal(Status.Optimal, Solve(Open("stocks-and-bills.csv", Capped)).Status);
    }

    /// <summary>With 30 assets there are so few periods that the estimate stays a factor model.</summary>
    [Theory, InlineData(4, 25), InlineData(30, 8)]
    public void The_default_shrinks_each_correlation_by_their_noise_over_their_size(int assets, int periods)
    {
        var random = new Random(assets);
        var market = Enumerable.Range(0, periods).Select(_ => random.NextDouble() - 0.5).ToList();
        var returns = Matrix<double>.Build.Dense(periods, assets, (row, asset) => (market[row] + random.NextDouble() - 0.5) * 0.01 * (1 + asset % 5));
        var text = string.Join('\n', returns.EnumerateRows().Select(row => string.Join(',', row))
            .Prepend(string.Join(',', Enumerable.Range(0, assets).Select(asset => $"A{asset}"))));
        var centred = Matrix<double>.Build.DenseOfColumnVectors(returns.EnumerateColumns().Select(column => column - column.Average()));
        var standard = centred.NormalizeColumns(2) * Math.Sqrt(periods);
        var products = (from i in Enumerable.Range(0, assets)
                        from j in Enumerable.Range(0, i)
                        select standard.Column(i).PointwiseMultiply(standard.Column(j))).ToList();
        var noise = products.Sum(pair => Math.Pow((pair - pair.Average()).L2Norm() / periods, 2));
        var shrinkage = noise / products.Sum(pair => Math.Pow(pair.Average(), 2));
        var sample = centred.TransposeThisAndMultiply(centred) / (periods - 1);
        var expected = (1 - shrinkage) * sample + shrinkage * Matrix<double>.Build.DenseOfDiagonalVector(sample.Diagonal());
        var x = Vector<double>.Build.Dense(assets, _ => random.NextDouble() - 0.3);
        var universe = OfText(text, """{"data": {"periodsPerYear": 12}}""").Input.Universe;

        Assert.Equal((true, assets == 30), (shrinkage is > 0 and < 1, universe.Risk is FactorRisk));
        Assert.Equal(shrinkage, universe.Estimate!.Shrinkage, 1e-12);
        Assert.Equal(12 * x * expected * x, universe.Risk.Variance([.. x]), 1e-13);
    }

    [Theory]
    [InlineData(""" "maxWeight": 30 """, "$.maxWeight", "0.3")]
    [InlineData(""" "maxWeight": [0.5, 0.5, 2.5, 1] """, "$.maxWeight[2]", "0.025")]
    [InlineData(""" "perAsset": {"Oil": {"maxWeight": 30}} """, "$.perAsset.Oil.maxWeight", "0.3")]
    [InlineData(""" "groups": {"g": {"assets": ["Oil"], "maxWeight": 40}} """, "$.groups.g.maxWeight", "0.4")]
    [InlineData(""" "maxShort": 10 """, "$.maxShort", "0.1")]
    [InlineData(""" "maxShort": 0.3, "maxGross": 160 """, "$.maxGross", "1.6")]
    [InlineData(""" "maxCash": 5 """, "$.maxCash", "0.05")]
    [InlineData(""" "holdings": 0.25, "maxTurnover": 20 """, "$.maxTurnover", "0.2")]
    [InlineData(""" "maxVolatility": 10 """, "$.maxVolatility", "0.1")]
    [InlineData(""" "benchmark": 0.25, "maxTrackingError": 1 """, "$.maxTrackingError", "0.01")]
    [InlineData(""" "minReturn": 8 """, "$.minReturn", "0.08")]
    [InlineData(""" "frontier": {"from": 0.05, "to": 20} """, "$.frontier.to", "0.2")]
    [InlineData(""" "riskFreeRate": 3 """, "$.riskFreeRate", "0.03")]
    [InlineData(""" "holdings": 0.25, "minTrade": 2 """, "$.minTrade", "0.02")]
    [InlineData(""" "lotSize": 5, "maxCash": 0.01 """, "$.lotSize", "0.05")]
    [InlineData(""" "maxTradingCost": 2, "proportionalTradeCost": 0.001 """, "$.maxTradingCost", "0.02")]
    [InlineData(""" "rules": {"r": {"weights": {"Water": 1}, "upper": 30}} """, "$.rules.r.upper", "0.3")]
    public void A_limit_in_percent_is_refused_with_the_cure(string fields, string place, string cure)
    {
        var error = Refusal(() => Open("clean.csv", $$"""{ {{fields}}, "data": {"periodsPerYear": 12} }"""));

        Assert.Equal(place, error.Place);
        Assert.Contains($"% as {cure}.", error.Cause);
        Assert.Empty(Open("clean.csv", $$"""{ {{fields}}, "data": {"periodsPerYear": 12}, "checkPercentages": false }""").Warnings);
    }

    [Theory]
    [InlineData(""" "budget": 100, "maxWeight": 30 """, "")]
    [InlineData(""" "maxWeight": 1e6 """, "")]
    [InlineData(""" "maxWeight": 2, "maxShort": 1 """, "")]
    [InlineData(""" "maxWeight": 10, "maxShort": 10 """, "percent-weights percent-weights")]
    [InlineData(""" "maxVolatility": 10, "data": {"periodsPerYear": 120000} """, "")]
    [InlineData(""" "expectedReturns": [5, 10, 7, 3], "minReturn": 40 """, "")]
    [InlineData(""" "rules": {"duration": {"weights": {"Water": 6}, "upper": 7}} """, "")]
    [InlineData(""" "lotSize": [0.01, 0.01, 0.01, 5], "maxCash": 0.01 """, "")]
    [InlineData(""" "budget": 0, "maxWeight": 1000, "maxShort": 1000, "minTrade": 20, "buyIn": 50 """, "")]
    public void A_large_limit_that_can_be_meant_is_taken(string fields, string warnings) =>
        Assert.Equal(warnings, Open("clean.csv", $"{{{fields}}}").Codes());

    [Theory, InlineData("maxVolatility", 0.15, 0.03), InlineData("minReturn", 0.08, 0.01), InlineData("riskFreeRate", 0.04, 0.003)]
    public void A_limit_never_meets_figures_for_one_period_unnoticed(string field, double yearly, double monthly)
    {
        Assert.Contains("Set 'data.periodsPerYear' to 12", Refusal(() => Open("clean.csv", $$"""{"{{field}}": {{yearly}} }""")).Cause);
        Assert.Equal("not-annualised", Open("clean.csv", $$"""{"{{field}}": {{monthly}} }""").Codes());
        Assert.Empty(Open("clean.csv", $$"""{"{{field}}": {{yearly}}, "data": {"periodsPerYear": 1} }""").Warnings);
    }

    [Fact]
    public void A_least_return_meets_the_returns_that_were_given() =>
        Assert.Empty(Open("clean.csv", """{"minReturn": 0.08, "expectedReturns": [0.05, 0.1, 0.07, 0.03]}""").Warnings);

    [Fact]
    public void A_buy_in_in_percent_is_refused() => Assert.Contains("Write 5% as 0.05.", Refusal(() => Open("clean.csv", """{"buyIn": 5}""")).Cause);

    [Theory]
    [InlineData(""" "expectedReturns": [0.08, 0.1, 0.06, 0.05], "objective": "max-sharpe" """)]
    [InlineData(""" "expectedReturns": [0.08, 0.1, 0.06, 0.05], "objective": "utility" """)]
    [InlineData(""" "expectedReturns": {"Oil": 0.08}, "objective": "max-return" """)]
    public void Returns_that_were_given_never_meet_figures_for_one_period_unnoticed(string fields)
    {
        Assert.Equal("not-annualised", Open("clean.csv", $"{{{fields}}}").Codes());
        Assert.Empty(Open("clean.csv", $$"""{ {{fields}}, "data": {"periodsPerYear": 12} }""").Warnings);
    }

    [Fact]
    public void A_jump_among_returns_is_refused_until_it_is_confirmed()
    {
        const string Returns = "A,B\n0.01,-0.02\n-0.03,91.5\n0.02,-0.01\n-0.01,0.03";

        Assert.StartsWith("Row 3, column 2 ('B'): '91.5' is a rise by a factor of 92.5", Refusal(() => OfText(Returns)).Cause);
        Assert.Equal(4, OfText(Returns, """{"data": {"maxPriceJump": 93}}""").Input.Universe.Estimate!.Observations);
    }

    [Theory, InlineData(2, ""), InlineData(5, "date-hole")]
    public void A_market_that_trades_all_night_closes_only_for_a_weekend(int closedDays, string warnings)
    {
        var hours = Enumerable.Range(0, 96).Select(hour => new DateTime(2024, 1, 1).AddHours(hour).AddDays(hour < 48 ? 0 : closedDays));
        var rows = hours.Select((time, row) => $"{time:yyyy-MM-dd HH:mm},{50.5 + row}");

        Assert.Equal(warnings, OfText(string.Join('\n', rows.Prepend("Date,A"))).Codes());
    }

    private static Result Solve(Problem problem) => Solver.Solve(problem.Model, new SolveOptions(), null, TestContext.Current.CancellationToken);
}
