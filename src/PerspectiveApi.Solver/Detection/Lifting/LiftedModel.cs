using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>
/// A row of the formulation that carries a row of the model. Adding ε to the model's row adds Sign·Scale·ε to it, or
/// Sign·Scale²·ε/Denominator when it is a cone that was divided by one of its factors.
/// </summary>
internal readonly record struct DualSource(int ModelRow, int Row, int Sign, Operand Scale, Operand Denominator);

/// <summary>A model as a scaled <see cref="Formulation"/>, and the way back to the user's variables and rows.</summary>
internal sealed class LiftedModel
{
    /// <summary>In a convex model of up to so many columns, a variable that the nonlinear rows keep so far from 0 takes its unit from that.</summary>
    private const int FewColumns = 2000;
    private const double Far = 1e6;

    /// <summary>In the formulation's units, a dual up to the first is 0. So is one up to the second on a row with that much room.</summary>
    private const double DualNoise = 1e-8;
    private const double SlackNoise = 1e-5;
    private const double Slack = 1e-3;

    private readonly List<(int Column, Func<double[], double> Value)> definitions;
    private readonly List<(int? Row, Vertex Term)> termSources;
    private readonly Dictionary<int, int> originals;
    private readonly Dictionary<int, int> definingRows;
    private readonly (double[] Columns, double[] Rows, double Cost) units;

    public LiftedModel(Model model, Formulation unscaled, TermLifter terms, List<DualSource> dualSources)
    {
        var (builder, linear) = (terms.Builder, terms.Context.Linear);
        Model = model;
        definitions = builder.Definitions;
        termSources = builder.Sources;
        DualSources = dualSources;
        originals = terms.Cases.Originals;
        if (!unscaled.Rows.All(row => Array.TrueForAll(row.Values, double.IsFinite) && !double.IsNaN(row.Lower) && !double.IsNaN(row.Upper))
            || !Array.TrueForAll(unscaled.Cost, double.IsFinite) || !double.IsFinite(unscaled.Constant))
        {
            throw new UnsupportedException(UnsupportedException.Model, "A constant part of an expression has no finite value.");
        }

        definingRows = builder.DefiningRows;
        var isConvex = unscaled.IsConvex;
        var implied = (!isConvex || unscaled is { Atoms: not [], ColumnCount: <= FewColumns })
            && new Domain(unscaled) { Huge = 1e100 } is var domain && domain.TryPropagateAll() ? PinnedRanges.Of(unscaled, domain) : null;
        Interval RangeOf(int variable) =>
            implied?[variable] is { } range && (!isConvex || Math.Abs(range.Clamp(0)) > Far) ? range : linear.Range(variable);
        var scaling = new LiftedUnits(unscaled, builder.Sums, column =>
            originals.GetValueOrDefault(column, column) is var own && own < model.Variables.Count
            ? RangeOf(own) : unscaled.RangeOf(column), isConvex ? null : implied, terms.Context.Options,
            terms.Context.Options.Sizes?.Point is { } known ? Extend(known, unscaled.ColumnCount) : null);
        units = (scaling.Columns, scaling.Rows, scaling.Cost);
        Formulation = scaling.Scale(unscaled);
        var (lower, upper) = ((double[])Formulation.Lower.Clone(), (double[])Formulation.Upper.Clone());
        foreach (var (column, range) in builder.Implied)
            (lower[column], upper[column]) = range.DividedBy(units.Columns[column]).Outward().Intersect(Formulation.RangeOf(column));
        WithImpliedBounds = Formulation with { Lower = lower, Upper = upper };
    }

    public Model Model { get; }

    /// <summary>It has no bound that the model does not state or its functions need, so its multipliers are the model's.</summary>
    public Formulation Formulation { get; }

    public Formulation WithImpliedBounds { get; }

    public required IReadOnlyList<Warning> Warnings { get; init; }

    public required IReadOnlyList<DualShift> DualShifts { get; init; }

    /// <inheritdoc cref="DefiningEqualities.FarBounded"/>
    public required IReadOnlyList<int> FarBounded { get; init; }

    /// <summary>Whether the linear rows alone have already proved inconsistent.</summary>
    public required bool IsInfeasible { get; init; }

    /// <summary>The user's cost for a cost of 1 in the formulation.</summary>
    public double CostUnit => units.Cost;

    /// <summary>The links that the model states, with a semicontinuous variable's hidden binary as its switch.</summary>
    public required IReadOnlyList<Switch> StatedLinks { get; init; }

    public IEnumerable<Switch> StatedSwitches => StatedLinks.Select(link =>
        link with { OffValue = link.OffValue / UnitOf(link.Column), OnRange = link.OnRange.DividedBy(UnitOf(link.Column)) });

    public IReadOnlyList<DualSource> DualSources { get; }

    /// <summary>Whether a point lies more than halfway to one of those bounds.</summary>
    public bool ReachesFarBound(double[] point) =>
        FarBounded.Any(column => Formulation.RangeOf(column).Clamp(2 * point[column]) != 2 * point[column]);

    /// <summary>A copy of the formulation to rewrite.</summary>
    public Draft ToDraft() => new(Formulation) { DefiningRows = new(definingRows) };

    /// <summary>Puts the stated switches ahead of those found by probing, which passes over any binary that it can fix.</summary>
    public Switches WithStatedSwitches(Switches probed)
    {
        foreach (var stated in StatedSwitches.Reverse())
            probed.Prefer(stated);
        return probed;
    }

    /// <summary>1 for a column that was added later.</summary>
    public double UnitOf(int column) => column < units.Columns.Length ? units.Columns[column] : 1;

    public double UnitOfRow(int row) => row < units.Rows.Length ? units.Rows[row] : 1;

    public double[] ToValues(double[] point) => [.. point.Take(Model.Variables.Count).Select((value, column) => value * units.Columns[column] + 0.0)];

    /// <summary>The point that extends values of the model's variables.</summary>
    public double[] ToPoint(ReadOnlySpan<double> values) =>
        [.. Extend(values, Formulation.ColumnCount).Zip(units.Columns, (value, unit) => value / unit)];

    /// <summary>The duals of the model's rows, from those of the formulation's. A cone at its apex has none.</summary>
    /// <param name="isFixed">Leaves out the rows of integers alone.</param>
    public Dictionary<string, double> ToDuals(double[] point, double[] rowDuals, bool isFixed)
    {
        var values = point.Zip(units.Columns, (value, unit) => value * unit).ToArray();
        var duals = new double[Model.Constraints.Count];
        foreach (var (modelRow, row, sign, scale, denominator) in DualSources)
        {
            var s = scale.ValueAt(values);
            var factor = s == 0 ? 0 : denominator == Operand.One ? s : s * s / denominator.ValueAt(values);
            if (!IsNoise(rowDuals[row], Formulation.Rows[row].Violation(point)) || (s != 0 && denominator.ValueAt(values) == 0))
                duals[modelRow] += sign * factor * rowDuals[row] * units.Cost / units.Rows[row];
        }

        foreach (var (carrier, slopes) in DualShifts)
        {
            foreach (var (modelRow, slope) in slopes(values))
                duals[modelRow] += slope * (carrier is { } row ? -rowDuals[row] * units.Cost / units.Rows[row] : 1);
        }

        return RowDuals.Named(Model, duals, Model.Sign, isFixed);
    }

    /// <summary>A few words by which a user can find an atom, such as "log of 'x' in constraint 'a'".</summary>
    public string Describe(Atom atom)
    {
        var (row, names) = (termSources[atom.Origin].Row, VariablesOf(atom).Select(column => $"'{Model.Variables.Names[column]}'").Take(4).ToList());
        var of = names.Count == 0 ? "" : $" of {string.Join(", ", names.Take(3))}{(names.Count > 3 ? " and others" : "")}";
        var place = row is { } own ? $"constraint '{Model.Constraints.Names[own]}'" : "the objective";
        return $"{atom.Curve?.Name ?? "a product"}{of} in {place}";
    }

    /// <summary>Names a term that keeps the formulation from being convex; null when there is none.</summary>
    public string? DescribeNonconvexity() => Array.Find(Formulation.Atoms, atom => !atom.IsConvex) switch
    {
        null => null,
        { Sides: Sides.Both, Shape: not 0 } bent => $"A term, {Describe(bent)}, is used in a way that is not convex",
        var bent => $"A term, {Describe(bent)}, is not known to be convex there",
    };

    /// <summary>The model's variables in the term that an atom comes from.</summary>
    public IEnumerable<int> VariablesOf(Atom atom) => termSources[atom.Origin].Term.Leaves()
        .Select(leaf => originals.GetValueOrDefault(leaf.Column, leaf.Column)).Where(column => column < Model.Variables.Count).Distinct();

    /// <summary>An interior point leaves a little on every row, and more on one that has little room.</summary>
    private static bool IsNoise(double dual, double violation) => Math.Abs(dual) <= (violation < -Slack ? SlackNoise : DualNoise);

    private double[] Extend(ReadOnlySpan<double> values, int columnCount)
    {
        var point = new double[columnCount];
        values.CopyTo(point);
        foreach (var (column, value) in definitions)
            point[column] = value(point);
        return point;
    }
}
