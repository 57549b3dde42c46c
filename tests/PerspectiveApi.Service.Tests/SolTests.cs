using System.Globalization;

namespace PerspectiveApi.Service.Tests;

public sealed class SolTests(SharedServices services)
{
    /// <summary>The first row has only integers, and so no fixed dual. Its relaxation dual is anywhere from −120 to −119.</summary>
    [Theory]
    [InlineData("", "^2 2 4 4 0 32 8 1 0 0 objno 0 0")]
    [InlineData("?duals=relaxation", @"^2 2 4 4 -(120|119[.\d]*) 32 8 1 0 0 objno 0 0")]
    public async Task A_result_is_also_a_sol_file_with_a_dual_for_every_row(string query, string expected)
    {
        var api = await services.ApiAsync();
        var problem = JsonNode.Parse("""
            {"variables": [{"name": "a", "lower": 1, "upper": 10, "indicator": "y"}, {"name": "y", "type": "binary"},
                           {"name": "b", "lower": 1, "upper": 10, "indicator": "z"}, {"name": "z", "type": "binary"}],
             "objective": {"expression": "2*a^2 + 8*y + 2*b^2 + 9*z"},
             "constraints": [{"expression": "y + z == 1"}, {"expression": "a + b == 8"}]}
            """)!;
        var id = (await api.SolveAsync(Samples.Job(problem))).Text("id");
        var text = await api.Http.GetStringAsync($"/v1/jobs/{id}/result.sol{query}", TestContext.Current.CancellationToken);
        var lines = text.TrimEnd().Split('\n').SkipWhile(line => line != "Options").Skip(5)
            .Select(line => double.TryParse(line, CultureInfo.InvariantCulture, out var number) ? $"{Math.Round(number, 3) + 0.0}" : line);

        Assert.Matches(expected, string.Join(' ', lines));
    }
}
