using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>The nodes of a tree on a lifted model as boxes.</summary>
internal static class LiftedBoxes
{
    /// <summary>Null for a tree on the Charnes-Cooper form of a ratio, whose columns are not the user's.</summary>
    /// <param name="branched">The columns of the presolved formulation that the search may restrict.</param>
    public static BoxMap? Of(LiftedProblem problem, Presolved presolved, IEnumerable<int> branched)
    {
        if (problem.Run.Engine is EngineLabel.BiPerspective or EngineLabel.Dinkelbach or EngineLabel.Frontier)
            return null;
        var (lifted, users, formulation) = (problem.Lifted, problem.Run.Model, presolved.Formulation);
        var valueOf = Decision.ValuesOf(lifted.Model, users);
        var states = lifted.StatedLinks.Where(link => link.On.IsOn && link.On.Column >= lifted.Model.Variables.Count)
            .DistinctBy(link => link.On.Column)
            .ToDictionary(link => link.On.Column, link => Decision.StateOf(lifted.Model, users, link.Column));
        var inLifted = Decision.HiddenIn("lifted", NumbersOf(lifted.Formulation));
        var inPresolved = Decision.HiddenIn("presolved", NumbersOf(lifted.Formulation).Concat(NumbersOf(formulation)));
        var origins = OriginsOf(presolved, lifted.Formulation.ColumnCount);

        var decisions = new Decision?[formulation.ColumnCount];
        foreach (var column in branched)
        {
            var range = formulation.RangeOf(column);
            if (origins.ElementAtOrDefault(column) is not { } origin)
                decisions[column] = new Decision(inPresolved(column), range);
            else if ((origin < lifted.Model.Variables.Count ? valueOf(origin) : states.GetValueOrDefault(origin)) is { } name)
                decisions[column] = new Decision(name, range, lifted.UnitOf(origin));
            else
                decisions[column] = new Decision(inLifted(origin), range);
        }

        return new BoxMap(decisions, values => lifted.ToPoint(values));
    }

    /// <summary>
    /// The lifted column that each presolved one is, if it is one. The map between their points shows it: such a column gets that one's
    /// value at two unrelated points. A part of a column, which is 0 under some literal, cannot get it at both, as their signs differ.
    /// </summary>
    private static int?[] OriginsOf(Presolved presolved, int liftedColumns)
    {
        double[] first = [.. Enumerable.Range(0, liftedColumns).Select(column => column + Math.PI)];
        var second = Array.ConvertAll(first, value => -Math.Sqrt(value));
        var columns = first.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        int? OriginOf(double one, double other) => columns.TryGetValue(one, out var column) && second[column] == other ? column : null;
        return [.. presolved.FromLifted(first).Zip(presolved.FromLifted(second), OriginOf)];
    }

    private static IEnumerable<double> NumbersOf(Formulation formulation) =>
    [
        .. formulation.Lower, .. formulation.Upper, .. formulation.Cost,
        .. formulation.Rows.SelectMany(row => (double[])[.. row.Columns, .. row.Values, row.Lower, row.Upper]),
        .. formulation.Atoms.SelectMany(atom => new[] { atom.W, atom.X, atom.S }).SelectMany(own => new[] { own.Column, own.Scale, own.Offset }),
    ];
}
