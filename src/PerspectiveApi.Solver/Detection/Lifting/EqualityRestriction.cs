using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>What the duals of the equalities lack, because they were put into a row of the formulation, or into the cost if that is null.</summary>
/// <param name="Slopes">For a point, the rate at which the function as written draws ahead of its restriction, as each side is raised.</param>
internal sealed record DualShift(int? Row, Func<double[], IEnumerable<(int ModelRow, double Slope)>> Slopes);

/// <summary>
/// Restricts a quadratic to the linear equalities, on which it may be convex though it is not elsewhere. With x extended by a 1, the
/// quadratic is x'Qx and an equality is v'x = 0, scaled to vₚ = 1. Taking out xₚ turns Q into Q − q·v' − v·q' + Qₚₚ·v·v', where q is
/// Q's column p. What that drops has the slope 2·q'x in v'x.
/// </summary>
internal sealed class EqualityRestriction(Model model, TermLifter lifter)
{
    /// <summary>The elimination is dense, and takes time that is cubic in the variables and equalities.</summary>
    private const int MostVariables = 600;

    /// <summary>Once some term is known to stay nonconvex, the model does too, and no other is worth trying.</summary>
    private bool hasFailed;

    private LinearPart Linear => lifter.Context.Linear;

    private ILookup<int, int> EqualitiesOf => field ??= Enumerable.Range(0, model.Constraints.Count)
        .Where(row => model.Constraints.Lower[row] == model.Constraints.Upper[row] && model.Constraints.IsPlain(row))
        .SelectMany(model.Constraints.Linear.TermsOf, (row, term) => (term.Variable, Row: row))
        .ToLookup(entry => entry.Variable, entry => entry.Row);

    /// <summary>Whether a sum has quadratic terms that are not convex, and that no binary factor makes linear.</summary>
    public bool Applies(Vertex sum)
    {
        bool IsOfBinary(Vertex factor) => factor.Core is { } leaf && Linear.IsBinary(leaf);
        return !hasFailed && sum.Terms.Any(term => term.Vertex.IsQuadraticTerm) && EqualitiesOf.Count > 0
            && lifter.FormOf(sum, 1).Rest.Exists(term => term.IsSquare || !(IsOfBinary(term.First) || IsOfBinary(term.Second)));
    }

    /// <summary>A sum that equals this one on the equalities, and whose quadratic terms are convex; null when none is found.</summary>
    public (Vertex Sum, DualShift Shift)? TryMakeConvex(Vertex sum)
    {
        if (!Applies(sum))
            return null;
        var restricted = lifter.Builder.Atoms.TrueForAll(atom => atom.IsConvex) ? Restrict(sum) : null;
        hasFailed = restricted is not var (convex, _) || lifter.FormOf(convex, 1).Rest.Count > 0;
        return hasFailed ? null : restricted;
    }

    private (Vertex Sum, DualShift Shift)? Restrict(Vertex sum)
    {
        var products = sum.Terms.Where(term => term.Vertex.IsQuadraticTerm).ToList();
        var variables = products.SelectMany(term => term.Vertex.Leaves()).Select(leaf => leaf.Column).Distinct().ToList();
        if (variables.Count > MostVariables || Gather(variables) is not [_, ..] rows)
            return null;
        var elimination = new Elimination(variables);
        foreach (var (weight, product) in products)
        {
            lifter.Context.Budget.ThrowIfSpent();
            elimination.AddProduct(weight, product.Children[0], product.Children[^1]);
        }

        foreach (var row in rows)
        {
            lifter.Context.Budget.ThrowIfSpent();
            elimination.Impose(row, model.Constraints);
        }

        Vertex FactorAt(int position) => position < variables.Count ? Linear.Leaf(variables[position]) : lifter.Graph.Constant(1);
        var restricted = elimination.Entries()
            .Select(entry => (entry.Weight, lifter.Graph.Product([(FactorAt(entry.First), 1), (FactorAt(entry.Second), 1)])));
        return (lifter.Graph.Sum(sum.Constant, sum.Terms.Where(term => !term.Vertex.IsQuadraticTerm).Concat(restricted)),
            new DualShift(Row: null, elimination.SlopesAt));
    }

    /// <summary>The equalities that are linked to the variables, nearest first. It adds their other variables.</summary>
    private List<int> Gather(List<int> variables)
    {
        var (rows, seen, known) = (new List<int>(), new HashSet<int>(), variables.ToHashSet());
        for (var next = 0; next < variables.Count; next++)
        {
            foreach (var row in EqualitiesOf[variables[next]].Where(seen.Add))
            {
                var added = model.Constraints.Linear.VariablesOf(row).ToArray().Where(variable => !known.Contains(variable)).ToList();
                if (variables.Count + added.Count > MostVariables || rows.Count == MostVariables)
                    continue;
                rows.Add(row);
                variables.AddRange(added);
                known.UnionWith(added);
            }
        }

        return rows;
    }

    /// <summary>One equality as v'x = 0, with the model's rows that it adds up, and Q's column at its pivot.</summary>
    private sealed record Step(int Pivot, double[] Equality, Dictionary<int, double> Sources, double[] Column);

    private sealed class Elimination(List<int> variables)
    {
        private readonly Dictionary<int, int> positions = variables.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        private readonly double[,] matrix = new double[variables.Count + 1, variables.Count + 1];

        /// <summary>The summed sizes of the terms of each entry.</summary>
        private readonly double[,] terms = new double[variables.Count + 1, variables.Count + 1];
        private readonly List<Step> steps = [];

        private int One => variables.Count;

        public void AddProduct(double weight, Vertex first, Vertex second)
        {
            List<(int, double)> Spread(Vertex affine) =>
                [.. affine.Terms.Select(term => (positions[term.Vertex.Column], term.Weight)), (One, affine.Constant)];
            var others = Spread(second);
            foreach (var (i, left) in Spread(first))
                others.ForEach(other => AddBothWays(i, other.Item1, weight * left * other.Item2 / 2));
        }

        public void Impose(int row, ConstraintTable rows)
        {
            var equality = new double[One + 1];
            foreach (var (variable, coefficient) in rows.Linear.TermsOf(row))
                equality[positions[variable]] = coefficient;
            equality[One] = -rows.Lower[row];
            var sources = new Dictionary<int, double> { [row] = 1 };
            foreach (var step in steps.Where(step => equality[step.Pivot] != 0))
            {
                var share = equality[step.Pivot];
                for (var i = 0; i <= One; i++)
                    equality[i] = QuadraticForm.Difference(equality[i], share * step.Equality[i]);
                foreach (var (source, weight) in step.Sources)
                    sources[source] = sources.GetValueOrDefault(source) - share * weight;
            }

            if (Enumerable.Range(0, One).Where(i => equality[i] != 0).ToList() is not [_, ..] candidates)
                return;
            var pivot = candidates.MaxBy(i => (Math.Abs(equality[i]) / CurvatureOf(i), Math.Abs(equality[i])));
            var scale = equality[pivot];
            steps.Add(new Step(
                pivot, Array.ConvertAll(equality, value => value / scale), sources.ToDictionary(source => source.Key, source => source.Value / scale),
                [.. Enumerable.Range(0, One + 1).Select(i => EntryAt(i, pivot))]));
            Eliminate(steps[^1]);
        }

        /// <summary>The terms of x'Qx, by position.</summary>
        public IEnumerable<(double Weight, int First, int Second)> Entries() =>
            from i in Enumerable.Range(0, One + 1)
            from j in Enumerable.Range(0, i + 1)
            where EntryAt(i, j) != 0
            select ((i == j ? 1 : 2) * EntryAt(i, j), j, i);

        public IEnumerable<(int ModelRow, double Slope)> SlopesAt(double[] values)
        {
            double[] point = [.. variables.Select(variable => values[variable]), 1];
            return from step in steps
                   let slope = 2 * Vectors.Dot(step.Column, point)
                   from source in step.Sources
                   select (source.Key, slope * source.Value);
        }

        private double EntryAt(int i, int j) => Math.Abs(matrix[i, j]) <= ResidualSlope.Rounding * terms[i, j] ? 0 : matrix[i, j];

        /// <summary>Follows a variable's unit as a coefficient does, so that the pivot does not. It is 0 for a variable that Q lacks.</summary>
        private double CurvatureOf(int i) => Math.Sqrt(terms[i, i] > 0 ? terms[i, i] : Enumerable.Range(0, One).Max(j => terms[i, j]));

        private void Eliminate(Step step)
        {
            var (pivot, equality, _, column) = step;
            foreach (var j in Enumerable.Range(0, One + 1).Where(j => equality[j] != 0))
            {
                for (var i = 0; i <= One; i++)
                {
                    AddBothWays(i, j, -column[i] * equality[j]);
                    AddBothWays(i, j, column[pivot] * equality[i] * equality[j] / 2);
                }
            }
        }

        private void AddBothWays(int i, int j, double value)
        {
            matrix[i, j] += value;
            matrix[j, i] += value;
            terms[i, j] += Math.Abs(value);
            terms[j, i] += Math.Abs(value);
        }
    }
}
