using PerspectiveApi.Modeling;
using PerspectiveApi.Templates.Generation;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>The root gap of each OFDMA instance under the six settings of Letchford, Ni and Zhong (2020), and that of their bound U.</summary>
internal sealed class RatioGapFamily : IFamily
{
    private const string Pooled = "U";

    private static readonly (string Name, RatioCuts Families)[] Settings =
    [
        ("None", RatioCuts.None), ("T1", RatioCuts.Type1), ("T2", RatioCuts.Type2), ("MC", RatioCuts.MultipleChoice),
        ("T1+T2", RatioCuts.Type1 | RatioCuts.Type2), ("All", RatioCuts.Type1 | RatioCuts.Type2 | RatioCuts.MultipleChoice),
    ];

    public IEnumerable<Run> Runs(Settings settings) =>
        OfdmaFamily.Instances.Select(instance =>
            new Run(OfdmaFamily.NameOf(instance), OfdmaFamily.ClassOf(instance), () => Measure(instance, settings)));

    public string Tabulate(IReadOnlyList<Row> rows)
    {
        string[] columns = [.. Settings.Select(setting => setting.Name), Pooled];
        return Table.Markdown(
            ["Class", .. columns, "Closed by all"],
            Table.GroupsAndTotal([.. rows.Where(row => row.Measured.Figures.Count > 0)]).Select(group => (string[])
            [
                group.Name, .. columns.Select(column => $"{group.Runs.Average(run => run.Figures[column]):0.000%}"),
                $"{group.Runs.Average(run => 1 - run.Figures["All"] / run.Figures["None"]):0.00%}",
            ]));
    }

    private static Measurement Measure(GeneratorOptions instance, Settings settings)
    {
        var model = Generated.Read("ofdma", instance);
        var ours = Measurement.Of(settings.Solve(model));
        if (ours.Objective is not { } optimum)
            return ours;
        double GapOf(RatioCuts? families) =>
            settings.Solve(model, new SolveOptions { Relax = true, RatioCuts = families }).Bound / optimum - 1 ?? double.MaxValue;
        var gaps = Settings.ToDictionary(setting => setting.Name, setting => GapOf(setting.Families));
        gaps[Pooled] = GapOf(null);
        var fault = gaps.Values.Min() < gaps[Pooled] - 1e-6 || gaps[Pooled] < -1e-9 ? "A bound is below U or below the optimum."
            : gaps["MC"] > gaps[Pooled] + 1e-4 ? "The multiple-choice cuts do not reach U." : null;
        return ours with { Figures = gaps, Fault = fault };
    }
}
