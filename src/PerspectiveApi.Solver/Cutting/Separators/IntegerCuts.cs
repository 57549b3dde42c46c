using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>The linear cuts that integrality allows: rounded tableau rows, rounded sums of a few tight rows, and cliques.</summary>
internal sealed class IntegerCuts(LinearRelaxation node) : Separator("integer-cuts")
{
    private const int TableauRows = 150;
    private const int PathLength = 5;

    /// <summary>A round is idle if it gains less than this share of all rounds' gain and the gap, or than noise in the bound.</summary>
    private const double LeastGain = 0.02;
    private const double Noise = 1e-6;
    private const int MostIdleRounds = 3;

    /// <summary>A round adds up to so many cuts, or one for every so many rows if that is more.</summary>
    private const int FewCuts = 100;
    private const int RowsForOneCut = 10;

    private readonly Formulation formulation = node.Problem.Formulation;
    private readonly Budget budget = node.Problem.Context.Budget;
    private readonly SparseVector equation = new(node.Problem.Formulation.ColumnCount);
    private double firstBound;
    private double bound;
    private int idleRounds;

    private MixedIntegerRounding Rounding =>
        field ??= new(formulation, new VariableBounds(formulation, formulation.Rows.Concat(node.Problem.Implications.ImpliedBounds)));

    public override void Enter(Node entered) => bound = entered.Bound;

    public override bool Separate(CutRound round)
    {
        if (round.Number >= node.IntegerRounds || node.Candidates.IsEmpty)
            return false;
        var gain = Math.Max(node.Bound - bound, 0);
        bound = Math.Max(bound, node.Bound);
        firstBound = round.Number == 0 ? bound : firstBound;
        if (!node.Problem.IsPart)
            node.Problem.Context.Run.Watch(bound, 0);
        var gap = node.Problem.Context.Incumbent.Cutoff - bound;
        var pays = round.Number == 0 || gain > LeastGain * (bound - firstBound + (double.IsFinite(gap) ? gap : 0)) + Noise * Math.Abs(bound);
        idleRounds = pays ? 0 : idleRounds + 1;
        if (idleRounds >= MostIdleRounds || gap <= 0)
            return false;
        var cuts = Find(node.Lp, Math.Max(FewCuts, node.Lp.Rows.Count / RowsForOneCut));
        node.Problem.Pool.AddRange(cuts);
        node.Pending.AddRange(cuts);
        return cuts.Count > 0;
    }

    /// <summary>The deepest cuts for the LP's solution, without those that are nearly parallel to a deeper one.</summary>
    private List<LinearRow> Find(NodeLp lp, int most)
    {
        var view = new LpView(lp.Rows, lp.Point, lp.Activities);
        var found = new List<LinearRow>();
        Rounding.Prepare(view);
        RoundTableau(lp, found);
        RoundPaths(view, found);
        found.AddRange(Cliques.Separate(node.Problem.Implications.Conflicts, formulation, lp.Point));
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
            if (rows.Length > 5 * Rounding.LongestCut)
                continue;
            equation.Clear(formulation.ColumnCount + basic.Length);
            foreach (var row in rows)
            {
                if (Math.Abs(multipliers[row]) > 1e-11)
                    AddRow(multipliers[row], lp.Rows[row], row);
            }

            if (Rounding.Round(equation, 1, isTableauRow: true) is { } gomory)
                found.Add(gomory);
            for (var sign = -1; sign <= 1; sign += 2)
            {
                if (Rounding.Round(equation, sign, isTableauRow: false) is { } cut)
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
            if (Math.Min(lp.Activities[index] - row.Lower, row.Upper - lp.Activities[index]) > 1e-6 || row.Columns.Length > 2 * Rounding.LongestCut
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
                    if (Rounding.Round(equation, sign, isTableauRow: false) is { } cut)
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
                || Math.Abs(equation[column]) < 1e-9 || Rounding.Room(column) <= widest)
                continue;
            var shortest = int.MaxValue;
            foreach (var (row, value) in rowsOf[column] ?? [])
            {
                var (weight, length) = (-equation[column] / value, lp.Rows[row].Columns.Length + (lp.Rows[row].IsEquality ? 0 : 3));
                if (length < shortest && Math.Abs(weight) is > 1e-4 and < 1e4 && !path.Contains(row))
                    (best, widest, shortest) = ((row, weight), Rounding.Room(column), length);
            }
        }

        return best;
    }
}
