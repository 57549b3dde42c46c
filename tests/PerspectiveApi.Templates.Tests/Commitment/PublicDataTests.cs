using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Templates.Commitment;

namespace PerspectiveApi.Templates.Tests.Commitment;

public sealed class PublicDataTests
{
    /// <summary>
    /// MINLPLib's unitcommit_50_20_2_mod_8 measures each output down from the unit's largest. For the 34 hours in which a least up time
    /// holds a unit on, the cost at that largest output is a constant, and its objective has none.
    /// </summary>
    [Fact]
    public void A_hydro_thermal_file_has_the_optimum_of_its_authors_model()
    {
        const double Best = 7_193_179.495, Bound = 7_192_770.01;
        var schedule = Schedule.Of(Read("unit-commitment-frangioni/hydro-thermal/50_20_2_w.mod"), gap: 1e-3);
        var constant = schedule.Input.Thermal.Where(unit => unit.InitialOn).Sum(
            unit => Math.Max(unit.MinUpHours - unit.InitialHours, 0) * (unit.NoLoadCost[0] + unit.ProductionCost(unit.MaxOutput[0], 0)));

        Assert.InRange(schedule.Objective - constant, Bound, 1.001 * Best);
        Assert.InRange(schedule.Result.Bound!.Value - constant, 0.999 * Best, Best);
    }

    [Theory]
    [InlineData("unit-commitment-frangioni/thermal/10_0_1_w.mod", 10, 24, 2)]
    [InlineData("unit-commitment-json/or-lib/10_0_1_w.json.gz", 10, 24, 0)]
    [InlineData("unit-commitment-json/tejada19/UC_168h_36g.json.gz", 36, 168, 0)]
    [InlineData("unit-commitment-json/pglib-uc/rts_gmlc/2020-01-27.json", 73, 48, 0)]
    [InlineData("unit-commitment-json/matpower/case118.json.gz", 54, 36, 21)]
    public void A_file_of_each_kind_is_read(string file, int units, int periods, int warnings)
    {
        var problem = Read(file);

        Assert.Equal((units, periods, warnings), (problem.Input.Thermal.Count, problem.Input.Horizon.Periods, problem.Warnings.Count));
    }

    [Fact]
    public void A_piecewise_linear_file_has_a_schedule() => Assert.Equal(
        Status.Optimal, Schedule.Of(Read("unit-commitment-json/or-lib/10_0_1_w.json.gz"), gap: 0.02, method: Method.Cuts).Result.Status);

    private static CommitmentProblem Read(string file) => Assert.IsType<CommitmentProblem>(ProblemReader.ReadFile(Repository.PublicData(file)));
}
