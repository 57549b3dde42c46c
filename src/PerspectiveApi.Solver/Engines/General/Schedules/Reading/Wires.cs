using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// Takes a network out of a formulation. A wire is a column with no cost that can have either sign, such as a line's flow or a bus's angle.
/// Gaussian elimination leaves one balance for each island and period, and gives each wire as a sum of the other columns.
/// </summary>
internal sealed class Wires
{
    /// <summary>A pivot is at least this share of the largest entry in its column.</summary>
    private const double Threshold = 0.01;

    /// <summary>What is left of two terms that cancel to this share is rounding.</summary>
    private const double Cancelled = 1e-11;

    /// <summary>Elimination that fills in more than so many terms for each one of the formulation is given up.</summary>
    private const long MostFill = 20;

    /// <summary>The key of an equation's constant: its terms add up to 0.</summary>
    private const int Constant = -1;

    private readonly Formulation formulation;
    private readonly bool[] isWire;

    /// <summary>In the order of elimination. A definition holds only wires that come later.</summary>
    private readonly List<(int Wire, Affine Value)> definitions = [];
    private readonly Dictionary<int, int> ranks = [];

    /// <summary>The wires' bounds, and the inequalities that hold them.</summary>
    private readonly Row[] limits;

    /// <param name="formulation">With no rows of one column.</param>
    public Wires(Formulation formulation)
    {
        this.formulation = formulation;
        isWire = [.. formulation.Cost.Select((cost, column) => cost == 0 && formulation.Lower[column] < 0 && !formulation.IsInteger[column])];
        var mixed = formulation.Rows.Where(row => Array.Exists(row.Columns, column => isWire[column]))
            .Where(row => Array.Exists(row.Columns, column => formulation.IsInteger[column]) && !row.IsEquality).ToList();
        foreach (var column in mixed.SelectMany(row => row.Columns).Concat(formulation.Atoms.SelectMany(atom => atom.Columns)))
            isWire[column] = false;
        var equalities = formulation.Rows.ToLookup(row => row.IsEquality && Array.Exists(row.Columns, column => isWire[column]));
        if (Eliminate([.. equalities[true].Select(EquationOf)]) is not { } balances)
        {
            (definitions, ranks, balances) = ([], [], [.. equalities[true]]);
        }

        var holdsWires = equalities[false].ToLookup(row => Array.Exists(row.Columns, Has));
        Rows = [.. holdsWires[false], .. balances];
        limits =
        [
            .. holdsWires[true],
            .. definitions.Select(entry => new Row([entry.Wire], [1], formulation.Lower[entry.Wire], formulation.Upper[entry.Wire]))
                .Where(row => double.IsFinite(row.Lower) || double.IsFinite(row.Upper)),
        ];
    }

    /// <summary>The rows that hold no wire, and the balances.</summary>
    public Row[] Rows { get; }

    public long Entries => definitions.Sum(entry => entry.Value.Columns.Length);

    public bool Has(int column) => ranks.Count > 0 && ranks.ContainsKey(column);

    /// <summary>The limits that hold only known columns, once each wire is written out.</summary>
    public Row[] LimitsOver(Predicate<int> isKnown)
    {
        var follows = new bool[definitions.Count];
        bool Follows(int column) => ranks.TryGetValue(column, out var rank) ? follows[rank] : isKnown(column);
        for (var rank = definitions.Count - 1; rank >= 0; rank--)
            follows[rank] = Array.TrueForAll(definitions[rank].Value.Columns, Follows);
        return Array.FindAll(limits, row => Array.TrueForAll(row.Columns, Follows));
    }

    /// <summary>Writes the wires' values, given the other columns'.</summary>
    public void Follow(double[] point)
    {
        for (var rank = definitions.Count - 1; rank >= 0; rank--)
            point[definitions[rank].Wire] = definitions[rank].Value.ValueAt(point);
    }

    /// <summary>A row in the other columns alone. For a line's limit, its coefficients are the shift factors.</summary>
    public Row Without(Row limit)
    {
        var terms = limit.Columns.Zip(limit.Values).ToDictionary();
        var pending = new SortedSet<int>(limit.Columns.Where(Has).Select(wire => ranks[wire]));
        while (pending.Count > 0)
        {
            var (wire, value) = definitions[pending.Min];
            pending.Remove(pending.Min);
            if (!terms.Remove(wire, out var weight))
                continue;
            foreach (var (column, coefficient) in value.Columns.Zip(value.Values).Append((Constant, value.Constant)))
                Add(terms, column, weight * coefficient);
            pending.UnionWith(value.Columns.Where(Has).Select(later => ranks[later]));
        }

        return Scaled(AffineOf(terms, 1).Within(limit.Lower, limit.Upper));
    }

    private static Dictionary<int, double> EquationOf(Row row) => new(row.Columns.Zip(row.Values, KeyValuePair.Create)) { [Constant] = -row.Lower };

    private static Affine AffineOf(Dictionary<int, double> terms, double factor)
    {
        int[] columns = [.. terms.Keys.Where(column => column != Constant).Order()];
        return new Affine(columns, Array.ConvertAll(columns, column => factor * terms[column]), factor * terms.GetValueOrDefault(Constant));
    }

    /// <summary>So that a large term is about 1, as in the formulation's own rows.</summary>
    private static Row Scaled(Row row) => row.Columns.Length == 0 ? row : row.Times(Math.ScaleB(1, -Math.ILogB(Vectors.MaxMagnitude(row.Values))));

    private static void Add(Dictionary<int, double> terms, int column, double value)
    {
        var sum = terms.GetValueOrDefault(column) + value;
        if (Math.Abs(sum) <= Cancelled * Math.Abs(value))
            terms.Remove(column);
        else
            terms[column] = sum;
    }

    /// <summary>Takes the wires that are in the fewest equations first. Returns the equations that are left, or null if it gives up.</summary>
    private List<Row>? Eliminate(List<Dictionary<int, double>?> equations)
    {
        var holders = equations.Index().SelectMany(entry => entry.Item!.Keys.Where(IsWire).Select(wire => (wire, entry.Index)))
            .GroupBy(entry => entry.wire, entry => entry.Index).ToDictionary(group => group.Key, group => group.ToHashSet());
        var queue = new PriorityQueue<int, (int Count, int Wire)>(holders.Select(entry => (entry.Key, (entry.Value.Count, entry.Key))));
        var fill = holders.Count == 0 ? 0 : MostFill * formulation.Entries;
        while (queue.TryDequeue(out var wire, out var place) && fill >= 0)
        {
            var own = holders[wire];
            own.RemoveWhere(index => equations[index]?.ContainsKey(wire) != true);
            if (own.Count > place.Count)
                queue.Enqueue(wire, (own.Count, wire));
            else if (own.Count > 0)
                fill -= Pivot(wire, equations, holders);
        }

        return fill < 0 ? null : [.. equations.OfType<Dictionary<int, double>>().Select(terms => Scaled(AffineOf(terms, 1).Within(0, 0)))];
    }

    private bool IsWire(int column) => column != Constant && isWire[column];

    /// <returns>The terms that it wrote.</returns>
    private long Pivot(int wire, List<Dictionary<int, double>?> equations, Dictionary<int, HashSet<int>> holders)
    {
        var own = holders[wire];
        var largest = own.Max(index => Math.Abs(equations[index]![wire]));
        var chosen = own.Where(index => Math.Abs(equations[index]![wire]) >= Threshold * largest).MinBy(index => (equations[index]!.Count, index));
        var pivot = equations[chosen]!;
        pivot.Remove(wire, out var size);
        equations[chosen] = null;
        own.Remove(chosen);
        foreach (var index in own)
        {
            equations[index]!.Remove(wire, out var weight);
            foreach (var (column, value) in pivot)
            {
                Add(equations[index]!, column, -weight / size * value);
                if (IsWire(column))
                    holders[column].Add(index);
            }
        }

        ranks[wire] = definitions.Count;
        definitions.Add((wire, AffineOf(pivot, -1 / size)));
        return (long)own.Count * pivot.Count;
    }
}
