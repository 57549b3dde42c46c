using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>The linear cuts that integrality allows: rounded tableau rows, rounded sums of a few tight rows, and cliques.</summary>
internal sealed class IntegerCuts(Formulation formulation, Implications implications, Budget budget)
{
    private const int TableauRows = 150;
    private const int PathLength = 5;

    private readonly MixedIntegerRounding rounding =
        new(formulation, new VariableBounds(formulation, formulation.Rows.Concat(implications.ImpliedBounds)));
    private readonly SparseVector equation = new(formulation.ColumnCount);

    public long Work { get; private set; }

    /// <summary>The deepest cuts for the LP's solution, without those that are nearly parallel to a deeper one.</summary>
    public List<LinearRow> Separate(NodeLp lp, int most)
    {
        var (view, found) = (new LpView(lp.Rows, lp.Point, lp.Activities), new List<LinearRow>());
        rounding.Prepare(view);
        RoundTableau(lp, found);
        RoundPaths(view, found);
        found.AddRange(Cliques.Separate(implications.Conflicts, formulation, lp.Point));
        return Select(found, lp.Point, most);
    }

    private static List<LinearRow> Select(List<LinearRow> found, double[] point, int most)
    {
        var (chosen, byColumn) = (new List<LinearRow>(), new Dictionary<int, List<(int Cut, double Value)>>());
        var products = new SparseVector(most);
        foreach (var cut in found.OrderByDescending(cut => Cut.Depth(cut, point) / Math.Pow(cut.Columns.Length, 0.2))
            .TakeWhile(_ => chosen.Count < most))
        {
            var norm = Math.Sqrt(Numerics.Vectors.Dot(cut.Values, cut.Values));
            products.Clear();
            for (var k = 0; k < cut.Columns.Length; k++)
            {
                foreach (var (other, value) in byColumn.GetValueOrDefault(cut.Columns[k]) ?? [])
                    products.Add(other, value * cut.Values[k] / norm);
            }

            if (products.Indices.ToArray().Any(other => products[other] > 0.8))
                continue;
            for (var k = 0; k < cut.Columns.Length; k++)
                (System.Runtime.InteropServices.CollectionsMarshal.GetValueRefOrAddDefault(byColumn, cut.Columns[k], out _) ??= [])
                    .Add((chosen.Count, cut.Values[k] / norm));
            chosen.Add(cut);
        }

        return chosen;
    }

    private void AddRow(double weight, LinearRow row, int index)
    {
        equation.Add(weight, row.Columns, row.Values);
        equation.Add(formulation.ColumnCount + index, -weight);
        Work += 10 * row.Columns.Length;
    }

    private void RoundTableau(NodeLp lp, List<LinearRow> found)
    {
        var (basic, multipliers, support) = (new int[lp.Rows.Count], new double[lp.Rows.Count], new int[lp.Rows.Count]);
        if (!lp.Simplex.TryReadBasicVariables(basic))
            return;
        double Fraction(int column) => Math.Abs(lp.Point[column] - Math.Round(lp.Point[column]));
        var positions = Enumerable.Range(0, basic.Length)
            .Where(position => basic[position] is >= 0 and var column && formulation.IsInteger[column] && Fraction(column) > 0.02);
        foreach (var position in positions.OrderByDescending(position => Fraction(basic[position])).Take(TableauRows).TakeWhile(_ => !budget.IsSpent))
        {
            var rows = lp.Simplex.ReadTableauRow(position, multipliers, support);
            if (rows.Length > 5 * rounding.LongestCut)
                continue;
            equation.Clear(formulation.ColumnCount + basic.Length);
            foreach (var row in rows)
            {
                if (Math.Abs(multipliers[row]) > 1e-11)
                    AddRow(multipliers[row], lp.Rows[row], row);
            }

            if (rounding.Round(equation, 1, isTableauRow: true) is { } gomory)
                found.Add(gomory);
            for (var sign = -1; sign <= 1; sign += 2)
            {
                if (rounding.Round(equation, sign, isTableauRow: false) is { } cut)
                    found.Add(cut);
            }
        }
    }

    /// <summary>Starts from each tight row, and adds tight rows that cancel the continuous column furthest from its bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RoundPaths(LpView lp, List<LinearRow> found)
    {
        var (tight, rowsOf) = (new List<int>(), new List<(int Row, double Value)>?[formulation.ColumnCount]);
        foreach (var (index, row) in lp.Rows.Index())
        {
            if (Math.Min(lp.Activities[index] - row.Lower, row.Upper - lp.Activities[index]) > 1e-6 || row.Columns.Length > 2 * rounding.LongestCut
                || (row.Columns is [var a, var b] && formulation.IsInteger[a] != formulation.IsInteger[b] && !row.IsEquality))
            {
                continue;
            }

            tight.Add(index);
            for (var k = 0; k < row.Columns.Length; k++)
                (rowsOf[row.Columns[k]] ??= []).Add((index, row.Values[k]));
        }

        var path = new List<int>();
        foreach (var start in tight.Where(row => lp.Rows[row] is Row).TakeWhile((_, count) => count % 64 != 0 || !budget.IsSpent))
        {
            equation.Clear(formulation.ColumnCount + lp.Rows.Count);
            path.Clear();
            for (var (row, weight) = (start, 1.0); row >= 0 && path.Count < PathLength; (row, weight) = NextRow(lp, rowsOf, path))
            {
                AddRow(weight, lp.Rows[row], row);
                path.Add(row);
                var before = found.Count;
                for (var sign = -1; sign <= 1; sign += 2)
                {
                    if (rounding.Round(equation, sign, isTableauRow: false) is { } cut)
                        found.Add(cut);
                }

                if (found.Count > before)
                    break;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Row, double Weight) NextRow(LpView lp, List<(int Row, double Value)>?[] rowsOf, List<int> path)
    {
        var (best, widest) = ((Row: -1, Weight: 0.0), 1e-6);
        foreach (var column in equation.Indices)
        {
            if (column >= formulation.ColumnCount || formulation.IsInteger[column]
                || Math.Abs(equation[column]) < 1e-9 || rounding.Room(column) <= widest)
                continue;
            var shortest = int.MaxValue;
            foreach (var (row, value) in rowsOf[column] ?? [])
            {
                var (weight, length) = (-equation[column] / value, lp.Rows[row].Columns.Length + (lp.Rows[row].IsEquality ? 0 : 3));
                if (length < shortest && Math.Abs(weight) is > 1e-4 and < 1e4 && !path.Contains(row))
                    (best, widest, shortest) = ((row, weight), rounding.Room(column), length);
            }
        }

        return best;
    }
}
