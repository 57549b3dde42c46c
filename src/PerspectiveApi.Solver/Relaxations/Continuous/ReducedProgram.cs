using PerspectiveApi.Numerics.InteriorPoint;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>
/// What a <see cref="Reduction"/> leaves, as a <see cref="NonlinearProgram"/>. An atom's function takes the place of its W wherever
/// that keeps the programme convex, so that a quadratic objective stays one. Parallel rows become one.
/// </summary>
internal sealed class ReducedProgram
{
    private readonly Formulation formulation;
    private readonly Reduction reduction;
    private readonly Dictionary<double, Domain> domainOfLimit = [];
    private readonly int[] position;
    private readonly int[] kept;
    private readonly List<LinearRow> rows = [];

    // For each row of the programme, the row and factor that give its lower side and its upper side.
    private readonly List<((int Row, double Factor) Lower, (int Row, double Factor) Upper)> sources = [];
    private readonly Dictionary<int, List<(int Row, double Weight)>> usesOfValue;

    public ReducedProgram(Formulation formulation, Reduction reduction)
    {
        (this.formulation, this.reduction) = (formulation, reduction);
        usesOfValue = ReplaceableValues()
            .ToDictionary(column => column, column => new List<(int, double)> { (Element.Objective, formulation.Cost[column]) });
        kept = [.. Enumerable.Range(0, formulation.ColumnCount).Where(column => !reduction.IsFixed(column) && !usesOfValue.ContainsKey(column))];
        position = new int[formulation.ColumnCount];
        for (var k = 0; k < kept.Length; k++)
            position[kept[k]] = k;
        var twins = new Dictionary<LinearRow, int>(ParallelRows.Instance);
        reduction.LiveRows.ForEach(row => AddRow(row, twins));
        var elements = reduction.LiveAtoms.ConvertAll(ToElement);
        Constant = formulation.Constant + Enumerable.Range(0, position.Length).Where(reduction.IsFixed)
            .Sum(column => formulation.Cost[column] * reduction.Lower[column]);
        Program = new NonlinearProgram(
            Gather(formulation.Cost), Gather(reduction.Lower), Gather(reduction.Upper), rows, elements,
                reduction.LiveAtoms.TrueForAll(atom => atom.IsConvex))
        {
            Implied = (column, costLimit) => RangeOf(new Operand(kept[column]), costLimit) is var (lower, upper) ? (lower, upper) : default,
        };
    }

    public NonlinearProgram Program { get; }

    public double Constant { get; }

    public bool IsInfeasible { get; private set; }

    /// <summary>Holds an operand of the formulation's columns, at every point whose cost in the programme is at most the limit.</summary>
    public Interval RangeOf(Operand operand, double costLimit) =>
        (operand.IsConstant ? default : DomainWithin(costLimit + Constant)[operand.Column].Times(operand.Scale)).Shift(operand.Offset);

    public double[] Gather(double[] values) => Array.ConvertAll(kept, column => values[column]);

    /// <summary>The formulation's point and row duals, from the programme's.</summary>
    public (double[] Point, double[] Duals) Restore(double[] values, double[] multipliers)
    {
        var (point, duals, reducedCosts) = ((double[])reduction.Lower.Clone(), new double[reduction.Rows.Count], (double[])formulation.Cost.Clone());
        for (var k = 0; k < kept.Length; k++)
            point[kept[k]] = values[k];
        foreach (var (index, (lower, upper)) in sources.Index())
        {
            var (source, factor) = multipliers[index] > 0 ? lower : upper;
            duals[source] = multipliers[index] * factor;
            reduction.Rows[source].Price(duals[source], reducedCosts);
        }

        var next = sources.Count;
        foreach (var atom in reduction.LiveAtoms)
        {
            var (value, byX, byS) = AtomElement.Linearise(atom, atom.X.ValueAt(point), atom.S.ValueAt(point));
            var isReplaced = usesOfValue.ContainsKey(atom.W.Column);
            var multiplier = isReplaced ? reducedCosts[atom.W.Column] / atom.W.Scale : multipliers[next++] / atom.Unit;
            if (isReplaced)
                point[atom.W.Column] = value / atom.W.Scale;
            foreach (var (operand, slope) in new[] { (atom.W, 1), (atom.X, -byX), (atom.S, -byS) }.Where(part => !part.Item1.IsConstant))
                reducedCosts[operand.Column] -= multiplier * slope * operand.Scale;
        }

        reduction.RecoverDuals(point, reducedCosts, duals);
        return (point, duals[..formulation.Rows.Length]);
    }

    /// <summary>Where the columns lie in the points that cost at most a limit, with the formulation's constant.</summary>
    private Domain DomainWithin(double costLimit)
    {
        if (domainOfLimit.TryGetValue(costLimit, out var domain))
            return domain;
        var cost = new AffineBuilder().Add(1, [.. Enumerable.Range(0, position.Length)], formulation.Cost).Add(formulation.Constant).Build();
        domain = new Domain(formulation with
        {
            Lower = reduction.Lower,
            Upper = reduction.Upper,
            IsInteger = new bool[position.Length],
            Rows = [.. formulation.Rows, cost.AtMost(costLimit)],
        });
        if (!domain.TryPropagateAll())
            domain.Undo(0);
        return domainOfLimit[costLimit] = domain;
    }

    private IEnumerable<int> ReplaceableValues()
    {
        var (uses, inTwoSidedRow) = (new int[formulation.ColumnCount], new bool[formulation.ColumnCount]);
        foreach (var operand in reduction.LiveAtoms.SelectMany(atom => new[] { atom.W, atom.X, atom.S }).Where(operand => !operand.IsConstant))
            uses[operand.Column]++;
        foreach (var row in reduction.LiveRows.Select(index => reduction.Rows[index]).Where(row => double.IsFinite(row.Upper - row.Lower)))
            Array.ForEach(row.Columns, column => inTwoSidedRow[column] = true);
        return reduction.LiveAtoms
            .Where(atom => atom.W is { Column: >= 0 and var w, Offset: 0 } && uses[w] == 1 && (atom.Sides == Sides.Both || !inTwoSidedRow[w])
                && new Interval(reduction.Lower[w], reduction.Upper[w]) == Interval.All)
            .Select(atom => atom.W.Column);
    }

    private void AddRow(int index, Dictionary<LinearRow, int> twins)
    {
        var (row, sum, isLinear) = (reduction.Rows[index], new AffineBuilder(), true);
        foreach (var (column, value) in row.Columns.Zip(row.Values))
        {
            if (usesOfValue.TryGetValue(column, out var uses))
            {
                uses.Add((rows.Count, value));
                isLinear = false;
            }
            else
            {
                sum.Add(value, Reduce(new Operand(column)));
            }
        }

        var reduced = sum.Build().Within(row.Lower, row.Upper);
        if (!isLinear || reduced.Columns.Length == 0 || twins.TryAdd(reduced, rows.Count))
        {
            rows.Add(reduced);
            sources.Add(((index, 1), (index, 1)));
            return;
        }

        var twin = twins[reduced];
        var (first, sides, source) = (rows[twin], ParallelRows.SidesLike(reduced, rows[twin]), (index, rows[twin].Values[0] / reduced.Values[0]));
        var both = sides.Intersect(new Interval(first.Lower, first.Upper));
        IsInfeasible |= both.Width < -1e-9 * Math.Max(1, both.Magnitude);
        sources[twin] = (sides.Lower >= first.Lower ? source : sources[twin].Lower, sides.Upper <= first.Upper ? source : sources[twin].Upper);
        rows[twin] = new LinearRow(first.Columns, first.Values, both.Lower,
            both.IsBounded && both.Width <= 1e-11 * Math.Max(1, both.Magnitude) ? both.Lower : both.Upper);
    }

    private Operand Reduce(Operand operand) => operand.IsConstant ? operand
        : operand.Through(reduction.IsFixed(operand.Column) ? Operand.Constant(reduction.Lower[operand.Column])
            : new Operand(position[operand.Column]));

    private Element ToElement(Atom atom)
    {
        var reduced = atom with { X = Reduce(atom.X), S = Reduce(atom.S) };
        int[] columns = [.. new[] { reduced.X.Column, reduced.S.Column }.Where(column => column >= 0).Distinct()];
        if (usesOfValue.TryGetValue(atom.W.Column, out var uses))
            return new AtomElement(reduced)
            {
                Columns = columns,
                Uses = [.. uses.Where(use => use.Weight != 0).Select(use => (use.Row, use.Weight / atom.W.Scale))],
            };
        var weight = 1 / atom.Unit;
        rows.Add(new AffineBuilder().Add(weight, Reduce(atom.W)).Build()
            .Within(atom.Sides == Sides.Below ? double.NegativeInfinity : 0, atom.Sides == Sides.Above ? double.PositiveInfinity : 0));
        return new AtomElement(reduced) { Columns = columns, Uses = [(rows.Count - 1, -weight)] };
    }
}
