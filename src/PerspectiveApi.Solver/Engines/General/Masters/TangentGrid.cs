using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// Chooses a master's tangents. Every row slows the MILP, so one is added only where the others miss the curve by a part of the gap.
/// Twins share their tangents: the master then stays symmetric, and cannot escape a cut by exchanging identical blocks.
/// </summary>
internal sealed class TangentGrid
{
    private readonly Formulation formulation;
    private readonly Tangents tangents;
    private readonly List<LinearRow> rows;
    private readonly List<(int[] Atoms, List<double> Arguments)> twins;

    /// <param name="rows">Receives the tangents.</param>
    public TangentGrid(Formulation formulation, Tangents tangents, List<LinearRow> rows)
    {
        (this.formulation, this.tangents, this.rows) = (formulation, tangents, rows);
        twins = [.. Twins.OfAtoms(formulation).Select(atoms => (atoms, new List<double>()))];
    }

    /// <summary>Makes the master all but exact at these arguments, which are by the atoms' origins and NaN or absent where unknown.</summary>
    public void Learn(double[] arguments, double gap)
    {
        foreach (var group in twins)
        {
            foreach (var origin in group.Atoms.Select(index => formulation.Atoms[index].Origin).Where(origin => origin < arguments.Length))
                Add(group, arguments[origin], gap / 3);
        }
    }

    /// <summary>Bounds each atom roughly over its whole range.</summary>
    public void Cover(double gap)
    {
        foreach (var group in twins)
        {
            foreach (var argument in tangents.FirstArguments(group.Atoms[0]).Concat(tangents.Grid(group.Atoms[0], 5)))
                Add(group, argument, 10 * gap);
        }
    }

    /// <param name="error">What it may cost, if every atom is missed by as much as is let pass.</param>
    private void Add((int[] Atoms, List<double> Arguments) group, double argument, double error)
    {
        var atom = formulation.Atoms[group.Atoms[0]];
        if (!double.IsFinite(argument))
            return;
        var (value, price) = (atom.Curve!.At(argument).Value, atom.W.IsConstant ? 0 : Math.Abs(formulation.Cost[atom.W.Column] / atom.W.Scale));
        var tolerance = price > 0 && atom.S.IsConstant ? error / formulation.Atoms.Length / (price * atom.S.Offset) : 1e-9 * atom.Unit;
        double Miss(double known) => atom.Curve.At(known) is var jet ? Math.Abs(value - jet.Value - jet.Slope * (argument - known)) : 0;
        if (group.Arguments.Exists(known => Miss(known) <= tolerance))
            return;
        var count = rows.Count;
        rows.AddRange(group.Atoms.Select(index => tangents.At(index, argument)).OfType<Cut>());
        if (rows.Count > count)
            group.Arguments.Add(argument);
    }
}
