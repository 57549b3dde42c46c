using System.Text;

namespace PerspectiveApi.Service.Tests;

public sealed class HistoryTests(SharedServices services)
{
    /// <summary>The price is 10 + 0.1·xA. At a demand of 160, xA is 60; at 195, xB stops at 120 and leaves it 75. 999 is infeasible.</summary>
    [Theory]
    [InlineData(StoreKind.Sqlite)]
    [InlineData(StoreKind.Postgres)]
    public async Task A_dual_or_value_is_followed_across_the_jobs_with_a_tag(StoreKind store)
    {
        var (api, desk) = (await services.ApiAsync(store), Samples.Unique());
        foreach (var (day, demand) in ((string, int)[])[("=mon", 160), ("tue", 999), ("wed", 195)])
            await api.SolveAsync(Samples.Job(Samples.TwoUnits(demand), $$"""{"tags": {"desk": "{{desk}}", "day": "{{day}}"} }"""));
        async Task<string> ReadAsync(string query) => string.Join("; ", (await api.ReadAllPagesAsync($"/v1/history?tag=desk:{desk}&limit=2&{query}"))
            .Select(point => $"{point["label"]} {(double?)point["value"]:g5}".Trim()));

        Assert.Equal("wed 17.5; tue; =mon 16", await ReadAsync("dual=demand&label=day"));
        Assert.Equal("75; ; 60", await ReadAsync("value=xA"));
        Assert.Equal("16.9", await ReadAsync("dual=demand&kind=relaxation&tag=day:%3Dmon"));
        var lines = Encoding.UTF8.GetString((await api.GetAsync($"/v1/history.csv?tag=desk:{desk}&value=yA&label=day")).Bytes).Split("\r\n");
        Assert.Equal("\uFEFFjobId,jobName,createdAt,label,status,objective,value,relaxed", lines[0]);
        Assert.Matches(""",,"20[^"]+Z","'=mon","optimal",25[0-9.]+,1,false$""", lines[1]);
        Assert.EndsWith("\"tue\",\"infeasible\",,,false", lines[2], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("value=x", "tag")]
    [InlineData("tag=a&value=x", "tag")]
    [InlineData("tag=a:b", "value")]
    [InlineData("tag=a:b&value=x&dual=y", "value")]
    [InlineData("tag=a:b&value=x&kind=fixed", "kind")]
    public async Task A_history_needs_a_tag_and_one_name(string query, string place) =>
        (await (await services.ApiAsync()).GetAsync($"/v1/history?{query}")).ExpectError(400, "invalid-input", place);
}
