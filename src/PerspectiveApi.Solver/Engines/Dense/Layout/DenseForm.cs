using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>A model as a scaled <see cref="DenseProblem"/>, and the way back to the user's variables.</summary>
internal sealed class DenseForm
{
    /// <summary>A multiplier or a reduced cost within this many times the rounding of the slopes is 0.</summary>
    private const double DualNoise = 10;

    /// <param name="pieces">How the model was rewritten from the user's, if it was.</param>
    /// <param name="kept">The solves of a series, such as the points of a frontier, test their common objective only once.</param>
    /// <param name="isPriced">Whether its nodes go to a <see cref="PriceSolver"/>.</param>
    /// <exception cref="UnsupportedException">The model is too large for the engine, is not convex, or has terms that it cannot take.</exception>
    public DenseForm(Model model, Restatement? pieces, RecentCache<double[]>? kept, bool isPriced = false)
    {
        Model = model;
        Pieces = pieces;
        Layout = new BlockLayout(model, pieces?.Rivals ?? [], isPriced);
        var curved = new CurvedParts(model, Layout);
        var objective = new ObjectiveTerms(model.Objective, model.Sign, Layout, Layout.Costs);
        Units = new DenseUnits(Layout, objective, curved);
        var scaling = new ProblemScaling(model, Layout, Units, Warnings);
        Problem = scaling.Build(objective, curved, pieces?.Rivals ?? [], kept);
        Convexifying = scaling.Convexifying;
        Factors = IsQuadratic ? SquareFactors.Of(this) : null;
    }

    public Model Model { get; }

    public Restatement? Pieces { get; }

    /// <summary>The model that <see cref="ToValues"/> gives the variables of.</summary>
    public Model Sent => Pieces?.Sent ?? Model;

    /// <summary>Whether the objective is Linear'(x, y) + x'Qx and a constant, with no other cost.</summary>
    public bool IsQuadratic => Model.Objective.Expressions.IsEmpty && Problem.Shared.Square == 1;

    public List<Warning> Warnings { get; } = [];

    public BlockLayout Layout { get; }

    public DenseUnits Units { get; }

    /// <summary>The problem at the root, with only the diagonal that the model states outright.</summary>
    public DenseProblem Problem { get; }

    /// <summary>The objective's squares as they were sent, for where Q has lost too many of their digits. Null when it has none.</summary>
    public SquareFactors? Factors { get; }

    /// <inheritdoc cref="ProblemScaling.Convexifying"/>
    public double Convexifying { get; }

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

        return Pieces?.Restore(values) ?? values;
    }

    /// <summary>The duals of <see cref="Model"/>'s rows, from a solver that holds the root's problem at its optimum.</summary>
    public Dictionary<string, double> ToDuals(ActiveSetSolver solver, bool isFixed)
    {
        var (iterate, lagrangian) = (solver.Iterate, solver.Lagrangian);
        double InUnits(double slope, double unit) => Math.Abs(slope) > DualNoise * lagrangian.SlopeNoise ? slope * Units.Cost / unit : 0;
        var duals = new double[Model.Constraints.Count];
        foreach (var (index, row) in Layout.Rows.Index())
        {
            if ((iterate.Multipliers[index] > 0 ? row.Source?.Upper : row.Source?.Lower) is var (source, factor))
                duals[source] = InUnits(-iterate.Multipliers[index], Units.Rows[index]) / factor;
        }

        double SlopeOf(int variable)
        {
            var (index, isOff) = (Layout.LinearOf(variable).Index, iterate.Upper[Layout.BlockOf[variable].Index] == 0);
            var ratio = isOff ? 0 : lagrangian.BestRatios[index];
            var own = 2 * iterate.SquareWeight * iterate.Problem.Diagonal.Values[index] * ratio
                + (iterate.CostWeight * iterate.Problem.CostOf(index)?.At(ratio).Slope ?? 0);
            return InUnits(lagrangian.Slopes[index] + own, Units.Variables[index]);
        }

        var slopes = JoinedRows.Of(Model).PriceSizes(duals, SlopeOf);
        RowDuals.PriceBounds(Model, duals, isFixed, variable =>
        {
            var (index, owner) = (Layout.LinearOf(variable).Index, Layout.BlockOf[variable].Index);
            return Model.Variables.IsBinary(variable) ? (InUnits(lagrangian.Worth[index - Problem.ColumnCount], Units.Variables[index]), 1, false)
                : (slopes.TryGetValue(variable, out var slope) ? slope : SlopeOf(variable), iterate.Point[owner], iterate.Upper[owner] == 0);
        });
        var named = RowDuals.Named(Model, duals, Model.Sign, isFixed);
        foreach (var (rivalry, blocks) in solver.Choices is null || isFixed ? [] : (Pieces?.Rivals ?? []).Zip(Layout.Rivals))
        {
            var choice = blocks.Max(block => solver.Choices!.ChoiceOf[block.Index - Problem.ColumnCount]);
            named[Sent.Constraints.Names[rivalry.Row]] = choice < 0 ? 0 : Model.Sign * InUnits(solver.Choices!.Least[choice], 1);
        }

        return named;
    }

    private static bool IsAt(double value, double end) => Math.Abs(value - end) <= 4e-15 * Math.Max(1, Math.Abs(value));
}
