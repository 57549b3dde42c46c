using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Templates.Tests.Commitment;

/// <summary>Stores beside one unit whose MWh costs 10 + 0.1·output at the margin.</summary>
public sealed class StorageTests
{
    /// <summary>Charging c gives back 0.8c, and the marginal costs meet at 15 + 0.1c = 0.8·(25 − 0.08c).</summary>
    [Fact]
    public void A_store_levels_the_prices_but_for_its_losses()
    {
        const double Charge = 5 / 0.164;
        var schedule = Solve("[50, 150]", """ "chargeEfficiency": 0.8 """);

        schedule.AssertColumn("periods", "storage", -Charge, 0.8 * Charge);
        schedule.AssertColumn("periods", "price", 15 + 0.1 * Charge, 25 - 0.08 * Charge);
        var account = schedule.Rows("units").Last();
        Assert.Equal("storage", (string?)account["kind"]);
        Assert.Equal(Charge, (double)account["charged"]!, tolerance: 1e-3);
        Assert.Equal(0, (double)account["revenue"]!, tolerance: 1e-2);
    }

    [Theory]
    [InlineData("\"cyclic\": false", 0), InlineData("\"cyclic\": true", 50), InlineData("\"cyclic\": true, \"initialEnergy\": 20", 20)]
    public void A_cyclic_store_serves_an_early_peak_from_the_level_that_it_ends_at(string fields, double shifted) =>
        Solve("[150, 50]", fields).AssertColumn("periods", "storage", shifted, -shifted);

    /// <summary>Charging 40 MW and discharging 20 at once would burn the surplus.</summary>
    [Fact]
    public void A_full_store_does_not_burn_a_surplus()
    {
        var result = Solve("[-20, 50]", """ "chargeEfficiency": 0.5, "initialEnergy": 100 """).Result;

        Assert.Equal(Status.Infeasible, result.Status);
        Assert.EndsWith("exceeds the demand by 20 MWh: 20 MW in hour 1.", result.Warnings[^1].Message);
    }

    [Theory]
    [InlineData("[150, 290]", "\"minEnergy\": 0", 200, "falls short of the demand by 40 MWh")]
    [InlineData("0", "\"chargeEfficiency\": 0.4, \"minFinalEnergy\": 90", 200, "the storage unit 'B' cannot keep to its least and final energy")]
    [InlineData("0", "\"minFinalEnergy\": 90", 40, "too little power reaches the storage unit 'B'")]
    public void An_infeasible_day_is_explained_with_its_storage(string demand, string fields, int supply, string cause) =>
        Assert.Contains(cause, Solve(demand, fields, supply).Result.Warnings[^1].Message);

    [Fact]
    public void The_example_uses_both_of_its_stores() => Assert.All(
        Schedule.Of(Schedule.Example("storage.json")).Rows("units").TakeLast(2), unit => Assert.True((double)unit["discharged"]! > 10));

    private static Schedule Solve(string demand, string fields, int supply = 200) => Schedule.Of($$"""
        {"type": "unit-commitment", "periods": 2, "demand": {{demand}},
         "thermalUnits": {"A": {"maxOutput": {{supply}}, "linearCost": 10, "quadraticCost": 0.05} },
         "storageUnits": {"B": {"capacity": 100, "maxCharge": 100, "maxDischarge": 100, {{fields}} } } }
        """);
}
