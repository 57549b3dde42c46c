using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// A model with each piecewise variable replaced by its pieces, so that its rows are gone and each piece is an ordinary block. Two pieces
/// that pull in opposite directions gain nothing from being on together, so the row that forbids it is left to the tree, as <see cref="Rivals"/>.
/// </summary>
internal sealed class PieceModel
{
    /// <summary>The share of a sum's terms that is only rounding.</summary>
    private const double Rounding = 1e-13;

    /// <summary>The rest of the dense engine's rows are kept for its own, and for those that bounded a defined variable.</summary>
    private const int MostRows = BlockLayout.MaxRows - 10;

    private readonly List<Definition> definitions;

    private PieceModel(Model sent, List<Definition> definitions, HashSet<int> lazyRows, Substitution substitution)
    {
        (Sent, this.definitions, Substitution) = (sent, definitions, substitution);
        Rivals = [.. lazyRows.Order().Select(row => Array.ConvertAll(sent.Constraints.Linear.VariablesOf(row).ToArray(), Substitution.PositionOf))];
        Model = BuildRows(lazyRows);
    }

    public Model Sent { get; }

    public Model Model { get; private set; }

    /// <summary>The variables of <see cref="Sent"/>, in those of <see cref="Model"/>.</summary>
    public Substitution Substitution { get; }

    /// <summary>Sets of binaries of <see cref="Model"/>, of which at most one may be 1.</summary>
    public List<int[]> Rivals { get; }

    /// <summary>The diagonal to split off, by variable of <see cref="Model"/>; null when the objective shows it.</summary>
    public double[]? Diagonal { get; private set; }

    /// <summary>Null when the model has no piecewise variable, or too many other rows for the dense engine.</summary>
    /// <param name="split">Gives the diagonal of a whole matrix.</param>
    /// <param name="obstacle">Says so when there are too many rows.</param>
    public static PieceModel? TryBuild(Model model, Func<Curvature, double[]> split, out string? obstacle)
    {
        obstacle = null;
        var definitions = PiecewiseVariables.Find(model);
        if (definitions.Count == 0)
            return null;
        var optional = definitions.FindAll(definition => definition.Choice is { } row && model.Constraints.Lower[row] <= 0);
        var bounding = SwitchDetector.Detect(model).BoundRows.Select(row => row.Row).Except(definitions.Select(definition => definition.Row)).Count();
        var needed = model.Constraints.Count - bounding - definitions.Count(definition => IsWithinBounds(model, definition)) - optional.Count;
        var room = MostRows - needed;
        if (room < 0)
        {
            obstacle = $"The model has {needed} constraints besides bounds, on/off links and those that split a variable into pieces, "
                + $"such as purchases and sales. This engine takes up to {MostRows}.";
            return null;
        }

        var kept = optional.Where(definition => !AreOpposed(definition.Pieces)).Take(room);
        var substitution = new Substitution(model.Variables.Count, definitions);
        var pieces = new PieceModel(model, definitions, [.. optional.Except(kept).Select(definition => definition.Choice!.Value)], substitution);
        if (PieceObjective.TryBuild(model, substitution, split) is not var (objective, diagonal))
            return null;
        (pieces.Model, pieces.Diagonal) = (pieces.Model with { Objective = objective }, diagonal);
        return pieces;
    }

    /// <summary>
    /// A start in the variables of <see cref="Model"/>. Where it has a defined variable and none of its switches, they follow from it.
    /// </summary>
    public double[] Project(double[] start)
    {
        start = [.. start];
        foreach (var (_, variable, _, origin, pieces, _) in definitions.Where(definition => !Sent.Variables.IsBinary(definition.Variable)))
        {
            if (double.IsNaN(start[variable]) || !Array.TrueForAll(pieces, piece => double.IsNaN(start[piece.Switch])))
                continue;
            var shift = start[variable] - origin;
            var nearest = pieces.MinBy(piece => Math.Max(piece.Range.Lower - shift, shift - piece.Range.Upper));
            if (shift != 0)
                (start[nearest.Variable], start[nearest.Switch]) = (shift / nearest.Factor, 1);
        }

        return Array.ConvertAll(Substitution.Kept, variable => start[variable]);
    }

    /// <summary>
    /// Adds the duals of the rows that are gone. A lazy row's is 0. Raising a definition's right side moves its variable, which changes the
    /// objective by its slope, and each other row as if that row's right side had moved the other way.
    /// </summary>
    public Dictionary<string, double> RestoreDuals(Dictionary<string, double> duals, double[] values, bool isFixed)
    {
        var rows = Sent.Constraints;
        var slopes = new double[values.Length];
        Sent.Objective.AddGradient(1, values, slopes);
        var defined = definitions.ToDictionary(definition => definition.Row);
        double[] all = [.. rows.Names.Select(name => duals.GetValueOrDefault(name))];
        for (var row = 0; row < rows.Count; row++)
        {
            if (defined.TryGetValue(row, out var definition))
                slopes[definition.Variable] -= all[row]; // The row of that name held the variable's bounds.
            for (var entry = rows.Linear.Starts[row]; definition is null && entry < rows.Linear.Starts[row + 1]; entry++)
                slopes[rows.Linear.Variables[entry]] -= all[row] * rows.Linear.Coefficients[entry];
        }

        definitions.ForEach(definition => all[definition.Row] = slopes[definition.Variable] / definition.Coefficient);
        return RowDuals.Named(Sent, all, 1, isFixed);
    }

    private static bool AreOpposed(Piece[] pieces) =>
        pieces is [{ Range: var first }, { Range: var second }]
            && ((first.Lower >= 0 && second.Upper <= 0) || (first.Upper <= 0 && second.Lower >= 0));

    /// <summary>An origin outside the bounds does no harm where some piece must be on.</summary>
    private static bool IsWithinBounds(Model model, Definition definition)
    {
        var (lower, upper) = (model.Variables.Lower[definition.Variable], model.Variables.Upper[definition.Variable]);
        bool IsWithin(Interval shift) =>
            definition.Origin + shift.Lower >= lower - 1e-9 * Math.Abs(lower) && definition.Origin + shift.Upper <= upper + 1e-9 * Math.Abs(upper);
        return definition.Pieces.All(piece => IsWithin(piece.Range))
            && (IsWithin(default) || (definition.Choice is { } row && model.Constraints.Lower[row] > 0));
    }

    /// <summary>A definition stays, under its name, only as the bounds of its variable where the pieces do not imply them.</summary>
    private Model BuildRows(HashSet<int> lazyRows)
    {
        var (variables, rows, builder) = (Sent.Variables, Sent.Constraints, new ModelBuilder(Sent.Name));
        foreach (var variable in Substitution.Kept)
            builder.AddVariable(variables.Names[variable], variables.Types[variable], variables.Lower[variable], variables.Upper[variable]);
        foreach (var variable in Substitution.Kept.Where(variables.HasIndicator))
            builder.SetIndicator(Substitution.PositionOf(variable), Substitution.PositionOf(variables.Indicators[variable]));
        builder.SetObjective(Sent.Sense, Function.Zero);
        var defined = definitions.ToDictionary(definition => definition.Row);
        foreach (var row in Enumerable.Range(0, rows.Count).Where(row => !lazyRows.Contains(row)))
        {
            if (!defined.TryGetValue(row, out var definition))
                Add(row, rows.BodyOf(row), rows.Lower[row], rows.Upper[row]);
            else if (!IsWithinBounds(Sent, definition))
                Add(row, Function.Zero.Plus(definition.Variable, 1), variables.Lower[definition.Variable], variables.Upper[definition.Variable]);
        }

        return builder.Build();

        // Holdings that add up to the budget must leave a side of 0, and not of 1e-17, from which the engine would take its units.
        void Add(int row, Function stated, double lower, double upper)
        {
            var body = Substitution.Rewrite(stated).Build();
            var noise = Rounding * stated.LinearTerms().Sum(term => Math.Abs(term.Coefficient * Substitution.Origins[term.Variable]));
            double Side(double side) => Math.Abs(side - body.Constant) <= noise ? body.Constant : side;
            var when =
                rows.Conditions[row] is { } condition ? condition with { Variable = Substitution.PositionOf(condition.Variable) } : (Condition?)null;
            builder.AddConstraint(rows.Names[row], body, Side(lower), Side(upper), when);
        }
    }
}
