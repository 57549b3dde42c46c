namespace PerspectiveApi.Solving.Rewrites;

/// <summary>The steps that take values and duals back through a series of rewrites, all of which keep each variable in its place.</summary>
internal sealed class WayBack
{
    private readonly Stack<Action<double[]>> valueSteps = [];
    private readonly Stack<Action<double[], Dictionary<string, double>>> dualSteps = [];

    /// <summary>The variables that no row or cost holds any more.</summary>
    public HashSet<int> Removed { get; } = [];

    /// <summary>Each restates a start, in place, for a rewrite that gives some variables another meaning.</summary>
    public List<Action<Dictionary<string, double>>> StartSteps { get; } = [];

    /// <summary>The dual of a row, or NaN.</summary>
    public static double DualOf(Dictionary<string, double> duals, string row) => duals.GetValueOrDefault(row, double.NaN);

    public void AddValues(Action<double[]> step) => valueSteps.Push(step);

    /// <summary>The step gets all the values, and the duals of the rows as they were just after its rewrite.</summary>
    public void AddDuals(Action<double[], Dictionary<string, double>> step) => dualSteps.Push(step);

    /// <summary>For a row that was replaced by another with the same boundary, where the new one's slope is this multiple of the old one's.</summary>
    public void AddRescaling(string row, Func<double[], double> ratio) =>
        AddDuals((values, duals) => duals[row] = DualOf(duals, row) is not 0 and var dual ? dual * ratio(values) : 0);

    public void RestoreValues(double[] values)
    {
        foreach (var step in valueSteps)
            step(values);
    }

    /// <summary>A row at a corner of its cone may get NaN.</summary>
    public void RestoreDuals(double[] values, Dictionary<string, double> duals)
    {
        foreach (var step in dualSteps)
            step(values, duals);
    }
}
