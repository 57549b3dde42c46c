using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Writes a layout as the <see cref="DenseProblem"/> of the root, in the engine's units.</summary>
internal sealed class ProblemScaling(Model model, BlockLayout layout, DenseUnits units, List<Warning> warnings)
{
    /// <summary>The most that Q may fall short of semidefinite, relative to its diagonal, and still count as rounding.</summary>
    private const double RoundingShift = 1e-6;

    private readonly double[] lower = [.. VariablesOf(layout).Select(variable => variable.Range.Lower / units.Variables[variable.Index])];
    private readonly double[] upper = [.. VariablesOf(layout).Select(variable => variable.Range.Upper / units.Variables[variable.Index])];

    /// <summary>The linear terms that go with each copy of x'Qx, where rounding had left Q indefinite.</summary>
    private readonly double[] mending = new double[layout.Costs.Length];

    /// <summary>The share of its diagonal that has been added to Q, to make it semidefinite.</summary>
    public double Convexifying { get; private set; }

    private int Order => layout.Columns.Count;

    /// <exception cref="UnsupportedException">The model is not convex, or has terms or numbers that the engine cannot take.</exception>
    public DenseProblem Build(ObjectiveTerms objective, CurvedParts curved, List<Rivalry> rivals, RecentCache<double[]>? kept)
    {
        var holder = model.Objective.Quadratics.IsEmpty ? curved.Rows.Find(row => row.Quadratic is not null) : null;
        var (quadratic, unit) = holder is null ? (objective, units.Cost) : (holder.Quadratic!, units.Rows[holder.Row]);
        if (holder is not null && !quadratic.KeepsFactors)
            throw Refusal("The objective has no quadratic term.");
        var entries = EntriesOf(quadratic, unit);
        var shared = new SharedTerms(holder is null ? 1 : 0, Math.Abs(curved.InObjective.Share), [.. curved.Rows.Select(row => Share(row, entries))]);
        var (curvature, diagonal) = ToCurvature(quadratic, entries, kept);

        double[] linear = [.. objective.Linear];
        var constant = objective.Constant + curved.AddRest(curved.InObjective, model.Sign, layout, linear);
        var (matrix, sides) = ScaleRows(curved, shared);
        var problem = new DenseProblem
        {
            ColumnCount = Order,
            BlockCount = layout.Blocks.Count,
            BlockOf = [.. layout.Columns.Select(column => column.Block.Index - Order)],
            NextColumn = ChainsOfColumns(),
            NextRival = RingsOfRivals(),
            MustChoose = RingsThatMustChoose(rivals),
            IsPriced = layout.IsPriced,
            Costs = curved.Scaled(layout, units),
            Shared = shared,
            Lower = lower,
            Upper = upper,
            Spacing = [.. layout.Columns.Select(column => column.Spacing / units.Variables[column.Index])],
            Constant = constant / units.Cost,
            Linear = [.. linear.Select((cost, variable) => cost * units.Variables[variable] / units.Cost + shared.Square * mending[variable])],
            Curvature = curvature,
            Diagonal = new Diagonal(diagonal),
            Matrix = matrix,
            SlackOf = [.. layout.Rows.Select(row => row.Slack?.Index ?? DenseProblem.NoColumn)],
            RightSides = sides,
            Origin = [.. Enumerable.Range(0, lower.Length)],
        };
        RequireFinite(problem.Constant + Vectors.MaxMagnitude(problem.Linear));
        return layout.IsPriced && !layout.IsInfeasible ? WithRanges(problem) : problem;
    }

    private static IEnumerable<BlockLayout.Variable> VariablesOf(BlockLayout layout) => layout.Columns.Concat<BlockLayout.Variable>(layout.Blocks);

    private static UnsupportedException Refusal(string reason) => new(UnsupportedException.Model, reason);

    private static double RequireFinite(double number) => double.IsFinite(number) ? number
        : throw Refusal("The model's coefficients are too far apart in size to be held in floating-point numbers.");

    /// <summary>The whole matrix, or the diagonal and the loadings.</summary>
    private (double[] Squares, double[] Loadings) EntriesOf(ObjectiveTerms quadratic, double unit) =>
        quadratic.Rank is null ? (quadratic.BuildMatrix(units.Variables, 1 / unit), []) : quadratic.BuildFactors(units.Variables, 1 / unit);

    /// <summary>The multiples of x'Qx and of the columns' costs that a row holds.</summary>
    private CurvedRow Share(CurvedPart part, (double[] Squares, double[] Loadings) entries)
    {
        var (unit, square) = (units.Rows[part.Row], 0.0);
        if (part.Quadratic is { } quadratic)
        {
            var own = EntriesOf(quadratic, unit);
            var byLoadings = own.Loadings.Length + entries.Loadings.Length == 0 ? null : CurvedParts.RatioOf(own.Loadings, entries.Loadings);
            square = byLoadings * byLoadings ?? (own.Loadings.Length + entries.Loadings.Length == 0 ? own.Squares.Sum() / entries.Squares.Sum() : 0);
            if (!(square > 0 && CurvedParts.IsMultiple(own.Squares, square, entries.Squares)))
            {
                var name = model.Constraints.Names[layout.Rows[part.Row].ModelRow];
                throw Refusal($"Constraint '{name}' is not linear, and its quadratic is no multiple of the model's other one.");
            }
        }

        return new CurvedRow(part.Row, part.Sign * square, part.Costs.Share * units.Cost / unit);
    }

    private (Curvature Curvature, double[] Diagonal) ToCurvature(
        ObjectiveTerms quadratic, (double[] Squares, double[] Loadings) entries, RecentCache<double[]>? kept)
    {
        if (quadratic.Rank is { } rank)
            return (new FactoredCurvature(entries.Squares, entries.Loadings, rank, quadratic.KeepsFactors), entries.Squares);
        double[] FindShift() => [Definiteness.RequiredShift(entries.Squares, Order, RoundingShift)];
        var key = kept is { IsSeries: true } ? $"shift {model.Sense} {kept.NameOf(model.Objective)}" : null;
        var shift = key is null ? FindShift() : kept!.Find(key) ?? kept.Keep(key, FindShift(), sizeof(double));
        MakeConvex(entries.Squares, shift[0]);
        return (new DenseCurvature(entries.Squares, Order), new double[Order]);
    }

    /// <summary>
    /// Where rounding has left Q indefinite, adds e·(x² − (l + u)·x + l·u·y) for each column, with e = ε·Qⱼⱼ. That term is never
    /// positive, so bounds stay valid for the objective as it was sent. It needs near bounds, so a model without them is left to the general engine.
    /// </summary>
    private void MakeConvex(double[] matrix, double shift)
    {
        if (double.IsInfinity(shift))
            throw Refusal("The quadratic objective is not convex.");
        if (shift == 0)
            return;
        Convexifying = shift;
        warnings.Add(new Warning(
            "nearly-convex",
            $"Rounding has left the objective just short of convex. The bound allows for a share of {shift:0.0e0} of its squares."));
        foreach (var column in layout.Columns)
        {
            var index = column.Index;
            var added = shift * matrix[index * Order + index];
            if (added == 0)
                continue;
            if (Math.Max(-lower[index], upper[index]) > DenseProblem.Far)
                throw Refusal("The quadratic objective is just short of convex, in a variable with no near bound.");
            matrix[index * Order + index] += added;
            mending[index] -= added * (lower[index] + upper[index]);
            mending[column.Block.Index] += added * lower[index] * upper[index];
        }
    }

    private (RowMatrix Matrix, double[] Sides) ScaleRows(CurvedParts curved, SharedTerms shared)
    {
        var (terms, sides) = (new List<(int Variable, double Entry)>[layout.Rows.Count], new double[layout.Rows.Count]);
        foreach (var (index, row) in layout.Rows.Index())
        {
            var (unit, own) = (units.Rows[index], terms[index] = new(row.Terms.Count + 1));
            foreach (var (variable, coefficient) in row.Terms)
                own.Add((variable.Index, RequireFinite(coefficient * units.Variables[variable.Index] / unit)));
            if (row.Slack is { } slack)
                own.Add((slack.Index, -1));
            sides[index] = row.Slack is null ? row.Sides.Lower / unit : 0;
        }

        foreach (var (part, share) in curved.Rows.Zip(shared.Rows))
        {
            var (linear, constant) = curved.AffinePart(part, layout);
            double[] sums = [.. linear.Select((entry, k) => RequireFinite(entry * units.Variables[k] / units.Rows[part.Row]))];
            Vectors.AddScaled(share.Square, mending, sums);
            terms[part.Row].ForEach(term => sums[term.Variable] += term.Entry);
            terms[part.Row] = [.. sums.Index().Where(term => term.Item != 0)];
            sides[part.Row] = -RequireFinite(constant / units.Rows[part.Row]);
        }

        return (RowMatrix.Of(terms, lower.Length), sides);
    }

    private int[] ChainsOfColumns()
    {
        var next = new int[Order];
        foreach (var block in layout.Blocks)
        {
            for (var member = 0; member < block.Columns.Count; member++)
                next[block.Columns[member].Index] = member + 1 < block.Columns.Count ? block.Columns[member + 1].Index : DenseProblem.NoColumn;
        }

        return next;
    }

    private int[] RingsOfRivals()
    {
        int[] next = layout.Rivals.Count == 0 ? [] : [.. Enumerable.Range(0, layout.Blocks.Count)];
        foreach (var blocks in layout.Rivals)
        {
            var ring = Array.ConvertAll(blocks, block => block.Index - Order);
            Array.Sort(ring);
            for (var member = 0; member < ring.Length; member++)
                next[ring[member]] = ring[(member + 1) % ring.Length];
        }

        return next;
    }

    private bool[] RingsThatMustChoose(List<Rivalry> rivals)
    {
        var must = new bool[rivals.Exists(rivalry => rivalry.MustChoose) ? layout.Blocks.Count : 0];
        foreach (var (_, blocks) in rivals.Zip(layout.Rivals).Where(ring => ring.First.MustChoose))
            Array.ForEach(blocks, block => must[block.Index - Order] = true);
        return must;
    }

    /// <summary>The problem with a finite range for each column, and with the ceiling that follows from those.</summary>
    private DenseProblem WithRanges(DenseProblem problem)
    {
        if (new ImpliedRanges(problem).Close() is { } open)
        {
            throw Refusal(layout.Columns[open].ModelVariable is >= 0 and var variable
                ? $"'{model.Variables.Names[variable]}' has no near bound." : "A constraint with a condition has a variable with no near bound.");
        }

        double ceiling = Math.Abs(problem.Constant), length = 0;
        foreach (var variable in Enumerable.Range(0, problem.VariableCount).Except(problem.SlackOf))
        {
            var reach = Math.Max(-lower[variable], upper[variable]);
            ceiling += Math.Abs(problem.Linear[variable]) * reach;
            length += variable < Order ? Math.Sqrt(Math.Abs(problem.Curvature.Squares[variable])) * reach : 0;
            ceiling += problem.CostOf(variable) is { } cost ? Math.Abs(cost.At(lower[variable]).Value) + Math.Abs(cost.At(upper[variable]).Value) : 0;
        }

        return problem with { Ceiling = RequireFinite(2 * (ceiling + length * length) + 1) };
    }
}
