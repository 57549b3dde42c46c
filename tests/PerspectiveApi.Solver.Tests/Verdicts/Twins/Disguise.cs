namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>The units in which a twin is sent. Its variable x is sent as unit·(x + offset).</summary>
/// <param name="CostScale">Negative when the model is sent as a maximum.</param>
internal sealed record Disguise(double[] Units, double[] Offsets, double[] RowScales, double CostScale)
{
    /// <summary>What stands for a bound that is absent.</summary>
    public double AbsentBound { get; init; } = double.PositiveInfinity;

    public static Disguise None(Twin twin) =>
        new([.. twin.Variables.Select(_ => 1.0)], new double[twin.Variables.Count], [.. twin.Rows.Select(_ => 1.0)], CostScale: 1);

    public double Send(int variable, double value) => Units[variable] * (value + Offsets[variable]);

    public Affine Send(Affine affine) => new(
        [.. affine.Entries.Select(entry => (entry.Variable, entry.Weight / Units[entry.Variable]))],
        affine.Constant - affine.Entries.Sum(entry => entry.Weight * Offsets[entry.Variable]));

    public double[] Recover(Twin twin, IReadOnlyDictionary<string, double> values) =>
        [.. twin.Variables.Select((variable, index) => values[variable.Name] / Units[index] - Offsets[index])];
}
