using System.Text;
using System.Text.Json;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Templates.Tests;

/// <summary>A small input that stands for a huge model is refused before the model is made.</summary>
public class TableLimitTests
{
    private const int Many = 20_000;
    private const long LittleMemory = 200 << 20;

    [Fact]
    public void Rules_that_spread_one_number_over_all_assets_are_counted() => AssertRefused(Portfolio(_ => 1), "json");

    [Fact]
    public void A_rule_costs_only_the_assets_that_it_names()
    {
        var json = Portfolio(rule => new Dictionary<string, int> { [$"{rule + 1}"] = 1 });
        var before = GC.GetAllocatedBytesForCurrentThread();

        Assert.Equal(Many + 1, ProblemReader.Read(json).Model.Constraints.Count);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 2 * LittleMemory);
    }

    [Theory, InlineData(',', InputLimits.TableCells), InlineData('\n', InputLimits.TableLines)]
    public void Cells_and_lines_are_counted_before_they_are_split(char separator, int limit)
    {
        var text = new byte[limit + 1];
        Array.Fill(text, (byte)separator);

        AssertRefused(text, "csv");
    }

    [Fact]
    public void Short_rows_under_a_wide_one_count_in_full() =>
        AssertRefused(Encoding.UTF8.GetBytes($"A{new string(',', Many)}\n{string.Concat(Enumerable.Repeat("1\n", Many))}"), "csv");

    [Fact]
    public void A_long_table_is_counted_before_it_is_widened()
    {
        var rows = Enumerable.Range(0, Many / 2).Select(row => $"{new DateOnly(1990, 1, 1).AddDays(row):O},T{row},5.5");

        AssertRefused(Encoding.UTF8.GetBytes(string.Join('\n', rows.Prepend("date,ticker,price"))), "csv");
    }

    private static byte[] Portfolio(Func<int, object> weights) => JsonSerializer.SerializeToUtf8Bytes(new
    {
        type = "portfolio",
        factorModel = new { exposures = Enumerable.Repeat(Enumerable.Repeat(1, 1), Many), specificVariance = 1 },
        rules = Enumerable.Range(0, Many).ToDictionary(rule => $"r{rule}", rule => new { weights = weights(rule), upper = 1 }),
    });

    private static void AssertRefused(byte[] input, string format)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();

        Assert.Equal("limit-exceeded", Assert.Throws<UnsupportedException>(() => ProblemReader.Read(input, format)).Code);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, LittleMemory);
    }
}
