using System.Diagnostics.CodeAnalysis;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>A model as a scaled <see cref="DenseProblem"/>, and the way back to the user's variables.</summary>
internal sealed class DenseForm
{
    /// <summary>The most that Q may fall short of semidefinite, relative to its diagonal, and still count as rounding.</summary>
    private const double RoundingShift = 1e-6;

    /// <summary>A multiplier or a reduced cost within this many times the rounding of the slopes is 0.</summary>
    private const double DualNoise = 10;

    /// <param name="pieces">How the model was rewritten from the user's, if it was.</param>
    /// <param name="kept">The solves of a series, such as the points of a frontier, test their common objective only once.</param>
    /// <exception cref="UnsupportedException">The model is too large for the engine, or is not convex.</exception>
    public DenseForm(Model model, PieceModel? pieces, RecentCache<double[]>? kept)
    {
        Model = model;
        Pieces = pieces;
        Layout = new BlockLayout(model, pieces?.Rivals ?? []);
        var objective = new ObjectiveTerms(model, Layout);
        Units = new DenseUnits(Layout, objective);
        var (columns, units) = (Layout.Columns, Units.Variables);
        List<BlockLayout.Variable> variables = [.. columns, .. Layout.Blocks];
        var next = new int[columns.Count];
        foreach (var block in Layout.Blocks)
        {
            for (var member = 0; member < block.Columns.Count; member++)
                next[block.Columns[member].Index] = member + 1 < block.Columns.Count ? block.Columns[member + 1].Index : DenseProblem.NoColumn;
        }

        double[] lower = [.. variables.Select(variable => variable.Range.Lower / units[variable.Index])];
        double[] upper = [.. variables.Select(variable => variable.Range.Upper / units[variable.Index])];
        double[] linear = [.. objective.Linear.Select((cost, variable) => cost * units[variable] / Units.Cost)];
        Curvature curvature;
        var diagonal = new double[columns.Count];
        if (objective.Rank is { } rank)
        {
            (diagonal, var loadings) = objective.BuildFactors(units, 1 / Units.Cost);
            curvature = new FactoredCurvature(diagonal, loadings, rank);
        }
        else
        {
            var matrix = objective.BuildMatrix(units, 1 / Units.Cost);
            double[] FindShift() => [Definiteness.RequiredShift(matrix, columns.Count, RoundingShift)];
            var key = kept is { IsSeries: true } ? $"shift {model.Sense} {kept.NameOf(model.Objective)}" : null;
            var shift = key is null ? FindShift() : kept!.Find(key) ?? kept.Keep(key, FindShift(), sizeof(double));
            MakeConvex(matrix, shift[0], lower, upper, linear);
            curvature = new DenseCurvature(matrix, columns.Count);
        }

        Problem = new DenseProblem
        {
            ColumnCount = columns.Count,
            BlockCount = Layout.Blocks.Count,
            BlockOf = [.. columns.Select(column => column.Block.Index - columns.Count)],
            NextColumn = next,
            NextRival = RingsOfRivals(),
            Lower = lower,
            Upper = upper,
            Spacing = [.. columns.Select(column => column.Spacing / units[column.Index])],
            Constant = objective.Constant / Units.Cost,
            Linear = linear,
            Curvature = curvature,
            Diagonal = new Diagonal(diagonal),
            Rows = [.. Layout.Rows.Zip(Units.Rows, ScaleRow)],
            RightSides = [.. Layout.Rows.Zip(Units.Rows, (row, unit) => row.Slack is null ? row.Sides.Lower / unit : 0)],
            Origin = [.. Enumerable.Range(0, variables.Count)],
        };
        if (!double.IsFinite(Problem.Constant) || !Problem.Rows.Append(linear).All(row => Array.TrueForAll(row, double.IsFinite)))
            Refuse("The model's coefficients are too far apart in size to be held in floating-point numbers.");
        Factors = SquareFactors.Of(this);
    }

    public Model Model { get; }

    public PieceModel? Pieces { get; }

    /// <summary>The model that <see cref="ToValues"/> gives the variables of.</summary>
    public Model Sent => Pieces?.Sent ?? Model;

    public List<Warning> Warnings { get; } = [];

    public BlockLayout Layout { get; }

    public DenseUnits Units { get; }

    /// <summary>The problem at the root, with only the diagonal that the model states outright.</summary>
    public DenseProblem Problem { get; }

    /// <summary>The objective's squares as they were sent, for where Q has lost too many of their digits. Null when it has none.</summary>
    public SquareFactors? Factors { get; }

    /// <summary>Whether a column of the root is one of the user's integers, and not a count that follows from the switches.</summary>
    public bool IsInteger(int rootColumn) => Layout.Columns[rootColumn].IsInteger;

    /// <summary>An iterate's point in the variables of the root, with what is within rounding of a bound or of 0 put there.</summary>
    public double[] ToRootPoint(Iterate iterate)
    {
        var problem = iterate.Problem;
        var point = new double[Problem.VariableCount];
        for (var variable = 0; variable < problem.VariableCount; variable++)
        {
            var (value, lower, upper) = (iterate.Point[variable], iterate.Lower[variable], iterate.Upper[variable]);
            point[problem.Origin[variable]] = IsAt(value, 0) && !(lower > 0 && value >= lower) && !(upper < 0 && value <= upper) ? 0
                : IsAt(value, lower) ? lower
                : IsAt(value, upper) ? upper
                : value;
        }

        return point;
    }

    /// <summary>The user's variables at a point of the root.</summary>
    public double[] ToValues(double[] point)
    {
        var values = new double[Model.Variables.Count];
        for (var variable = 0; variable < values.Length; variable++)
        {
            var index = Layout.LinearOf(variable).Index;
            values[variable] = point[index] * Units.Variables[index] + 0.0; // Adding 0 turns −0 into 0.
        }

        return Pieces?.Substitution.Restore(values) ?? values;
    }

    /// <summary>The duals of <see cref="Model"/>'s rows, from a solver that holds the root's problem at its optimum.</summary>
    public Dictionary<string, double> ToDuals(ActiveSetSolver solver, bool isFixed)
    {
        var (iterate, lagrangian) = (solver.Iterate, solver.Lagrangian);
        double InUnits(double slope, double unit) => Math.Abs(slope) > DualNoise * lagrangian.SlopeNoise ? slope * Units.Cost / unit : 0;
        var duals = new double[Model.Constraints.Count];
        foreach (var (index, row) in Layout.Rows.Index().Where(pair => pair.Item.ModelRow != BlockLayout.Hidden))
            duals[row.ModelRow] = InUnits(-iterate.Multipliers[index], Units.Rows[index]);
        RowDuals.PriceBounds(Model, duals, isFixed, variable =>
        {
            var (index, owner) = (Layout.LinearOf(variable).Index, Layout.BlockOf[variable].Index);
            if (Model.Variables.IsBinary(variable))
                return (InUnits(lagrangian.Worth[index - Problem.ColumnCount], Units.Variables[index]), 1, false);
            var isOff = iterate.Upper[owner] == 0;
            var slope = lagrangian.Slopes[index] + (isOff ? 0 : 2 * iterate.Problem.Diagonal.Values[index] * lagrangian.BestRatios[index]);
            return (InUnits(slope, Units.Variables[index]), iterate.Point[owner], isOff);
        });
        return RowDuals.Named(Model, duals, Model.Sign, isFixed);
    }

    private static bool IsAt(double value, double end) => Math.Abs(value - end) <= 4e-15 * Math.Max(1, Math.Abs(value));

    [DoesNotReturn]
    private static void Refuse(string reason) => throw new UnsupportedException(UnsupportedException.Model, reason);

    private int[] RingsOfRivals()
    {
        int[] next = Layout.Rivals.Count == 0 ? [] : [.. Enumerable.Range(0, Layout.Blocks.Count)];
        foreach (var blocks in Layout.Rivals)
        {
            foreach (var (member, block) in blocks.Index())
                next[block.Index - Layout.Columns.Count] = blocks[(member + 1) % blocks.Length].Index - Layout.Columns.Count;
        }

        return next;
    }

    private double[] ScaleRow(BlockLayout.Row row, double unit)
    {
        var entries = new double[Units.Variables.Length];
        foreach (var (variable, coefficient) in row.Terms)
            entries[variable.Index] += coefficient * Units.Variables[variable.Index] / unit;
        if (row.Slack is { } slack)
            entries[slack.Index] = -1;
        return entries;
    }

    /// <summary>
    /// Where rounding has left Q indefinite, adds e·(x² − (l + u)·x + l·u·y) for each column, with e = ε·Qⱼⱼ. That term is never
    /// positive, so bounds stay valid for the objective as it was sent. It needs near bounds, so a model without them is left to the general engine.
    /// </summary>
    private void MakeConvex(double[] matrix, double shift, double[] lower, double[] upper, double[] linear)
    {
        var order = Layout.Columns.Count;
        if (double.IsInfinity(shift))
            Refuse("The quadratic objective is not convex.");
        if (shift == 0)
            return;
        Warnings.Add(new Warning(
            "nearly-convex",
            $"Rounding has left the objective just short of convex. The bound allows for a share of {shift:0.0e0} of its squares."));
        foreach (var column in Layout.Columns)
        {
            var index = column.Index;
            var added = shift * matrix[index * order + index];
            if (added == 0)
                continue;
            if (Math.Max(-lower[index], upper[index]) > DenseProblem.Far)
                Refuse("The quadratic objective is just short of convex, in a variable with no near bound.");
            matrix[index * order + index] += added;
            linear[index] -= added * (lower[index] + upper[index]);
            linear[column.Block.Index] += added * lower[index] * upper[index];
        }
    }
}
