namespace PerspectiveApi.Solving.Algebra;

/// <summary>
/// Adds the convex hull of each disjunction of big-M rows. A column x becomes Σ xᵏ, with lᵏ·yₖ ≤ xᵏ ≤ uᵏ·yₖ for the bounds that state k
/// implies. A row a'x ≤ b of that state becomes a'xᵏ ≤ b·yₖ, and an atom in it becomes its perspective on xᵏ and yₖ.
/// </summary>
internal sealed class Hull
{
    private readonly Formulation formulation;
    private readonly Domain domain;
    private readonly Dictionary<int, Atom> atomOfValue = [];
    private readonly List<(int Original, Literal State, Interval Range)> copies = [];
    private readonly List<Row> rows = [];
    private readonly List<Atom> atoms = [];

    private Hull(Formulation formulation)
    {
        (this.formulation, domain) = (formulation, new Domain(formulation) { LongestRow = 50 });
        foreach (var atom in formulation.Atoms.Where(
            atom => atom is { IsConvex: true, S.IsConstant: true, X.IsConstant: false, W: { IsConstant: false, Offset: 0 } }))
            atomOfValue.TryAdd(atom.W.Column, atom);
    }

    /// <summary>The big-M rows whose hull is new.</summary>
    public int RowCount { get; private set; }

    public static Hull Of(Formulation formulation, Budget budget)
    {
        var hull = new Hull(formulation);
        foreach (var disjunction in Disjunctions.Find(formulation).TakeWhile(_ => !budget.IsSpent))
            hull.Add(disjunction);
        return hull;
    }

    public Presolved ApplyTo(Presolved presolved)
    {
        var (count, added) = (formulation.ColumnCount, copies);
        var next = new Formulation(
            [.. formulation.Lower, .. added.Select(copy => copy.Range.Lower)], [.. formulation.Upper, .. added.Select(copy => copy.Range.Upper)],
            [.. formulation.IsInteger, .. new bool[added.Count]], [.. formulation.Cost, .. new double[added.Count]], formulation.Constant,
            [.. formulation.Rows, .. rows], [.. formulation.Atoms, .. atoms]);
        return presolved.Then(next, point => point[..count],
            point => [.. point, .. added.Select(copy => copy.State.ValueAt(point) * point[copy.Original])], "the hull");
    }

    private void Add(Disjunction disjunction)
    {
        var states = disjunction.States;
        var columns = disjunction.Rows.SelectMany(own => own).SelectMany(row => row.Columns).Where(column => !formulation.IsInteger[column])
            .SelectMany(column => atomOfValue.TryGetValue(column, out var atom) ? [column, atom.X.Column] : new[] { column }).Distinct().ToList();
        var ranges = Array.ConvertAll(states, state => RangesWhile(state, columns));
        var copiesOf = columns.ToDictionary(column => column, _ => new SortedDictionary<int, int>());
        foreach (var (k, state) in states.Index())
        {
            int CopyOf(int column)
            {
                if (copiesOf[column].TryGetValue(k, out var known))
                    return known;
                var (copy, range) = (copiesOf[column][k] = formulation.ColumnCount + copies.Count, ranges[k][column]);
                copies.Add((column, state, range.WithZero()));
                if (atomOfValue.TryGetValue(column, out var atom) && copiesOf.ContainsKey(atom.X.Column))
                    AddPerspective(atom, copy, CopyOf(atom.X.Column), state);
                else
                    AddWithin(Affine.Of(new Operand(copy)), [(state, range)]);
                return copy;
            }

            bool IsFixedElsewhere(int column) =>
                formulation.IsInteger[column] || Enumerable.Range(0, states.Length).All(other => other == k || ranges[other][column].Width < 1e-9);
            foreach (var row in disjunction.Rows[k].Where(row => !Array.TrueForAll(row.Columns, IsFixedElsewhere)))
            {
                var (sum, side) = (new AffineBuilder(), double.IsFinite(row.Upper) ? row.Upper : row.Lower);
                foreach (var (column, value) in row.Columns.Zip(row.Values))
                    _ = column == state.Column ? sum.Add(value * state.TrueValue, state.AsOperand) : sum.Add(value, CopyOf(column));
                rows.Add(sum.Add(-side, state.AsOperand).Build().Within(row.Lower - side, row.Upper - side));
                RowCount++;
            }
        }

        foreach (var (column, own) in copiesOf.Where(entry => entry.Value.Count > 0))
        {
            var rest = own.Values.Aggregate(new AffineBuilder().Add(1, column), (sum, copy) => sum.Add(-1, copy)).Build();
            if (!atomOfValue.ContainsKey(column) || own.Count == states.Length || formulation.Cost[column] != 0)
                AddWithin(rest,
                    [.. states.Index().Where(state => !own.ContainsKey(state.Index)).Select(state => (state.Item, ranges[state.Index][column]))]);
        }
    }

    private Dictionary<int, Interval> RangesWhile(Literal state, List<int> columns)
    {
        if (!domain.TrySet(state) || !domain.TryPropagate(2000))
            domain.Undo(0);
        var ranges = columns.ToDictionary(column => column, column => domain[column]);
        domain.Undo(0);
        return ranges;
    }

    /// <summary>Σ lower·state ≤ sum ≤ Σ upper·state, on each side that is finite.</summary>
    private void AddWithin(Affine sum, (Literal State, Interval Range)[] parts)
    {
        Affine Less(Func<Interval, double> end) =>
            parts.Aggregate(new AffineBuilder().Add(1, sum), (rest, part) => rest.Add(-end(part.Range), part.State.AsOperand)).Build();
        if (Array.TrueForAll(parts, part => Math.Abs(part.Range.Lower) < 1e6))
            rows.Add(Less(range => range.Lower).AtLeast(0));
        if (Array.TrueForAll(parts, part => Math.Abs(part.Range.Upper) < 1e6))
            rows.Add(Less(range => range.Upper).AtMost(0));
    }

    /// <summary>The atom times the state's literal. The offset of X goes into the shift.</summary>
    private void AddPerspective(Atom atom, int value, int argument, Literal state)
    {
        var (on, size) = (state.AsOperand, atom.S.Offset);
        atoms.Add(atom with
        {
            W = new Operand(value, atom.W.Scale),
            X = new Operand(argument, atom.X.Scale),
            S = new Operand(on.Column, size * on.Scale, size * on.Offset),
            Shift = atom.Shift + atom.X.Offset / size,
        });
    }
}
