using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// A model with each piecewise variable replaced by its pieces, so that its rows are gone and each piece is an ordinary block. The row that
/// keeps a variable's pieces apart makes them <see cref="Rivals"/>. For the active set it stays a row while there is room, unless two pieces
/// pull in opposite directions and so gain nothing from being on together.
/// </summary>
internal sealed class PieceModel : Restatement
{
    private readonly List<Definition> definitions;
    private readonly List<Definition> choosing;

    private PieceModel(Model sent, List<Definition> definitions, Func<Curvature, double[]> split) : base(sent, split)
    {
        this.definitions = definitions;
        choosing = [.. definitions.Where(definition => definition.Choice is not null).OrderBy(definition => definition.Choice)];
        Substitution = new Substitution(sent.Variables.Count, definitions.Select(definition => definition.Variable));
        foreach (var (_, variable, _, origin, pieces, _) in definitions)
        {
            Substitution.Origins[variable] = origin;
            Substitution.Terms[variable] = Array.ConvertAll(pieces, piece =>
                new Addend(Substitution.PositionOf(piece.Variable), piece.Factor, origin, sent.Variables.IsBinary(piece.Variable)));
        }

        DroppedRows =
        [
            .. definitions.Where(definition => IsWithinBounds(sent, definition)).Select(definition => definition.Row),
            .. choosing.Select(definition => definition.Choice!.Value),
        ];
    }

    public override Substitution Substitution { get; }

    public override HashSet<int> DroppedRows { get; }

    public override int PartCount => definitions.Sum(definition => definition.Pieces.Count(piece => !Sent.Variables.IsBinary(piece.Variable)));

    public override (int Needed, int Useful) ChoiceRows => (choosing.Count(MustChoose), choosing.Count(IsUseful));

    /// <summary>Null when the model has no piecewise variable.</summary>
    /// <param name="split">Gives the diagonal of a whole matrix.</param>
    public static PieceModel? Find(Model model, Func<Curvature, double[]> split) =>
        PiecewiseVariables.Find(model) is [_, ..] definitions ? new PieceModel(model, definitions, split) : null;

    /// <summary>
    /// A start in the variables of <see cref="Model"/>. Where it has a defined variable and none of its switches, they follow from it.
    /// </summary>
    public override double[] Project(double[] start)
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
    /// A row among rivals has the dual that is given, or 0. Raising a definition's right side moves its variable, which changes the
    /// objective by its slope, and each other row as if that row's right side had moved the other way.
    /// </summary>
    public override Dictionary<string, double> RestoreDuals(Dictionary<string, double> duals, double[] values, bool isFixed)
    {
        var rows = Sent.Constraints;
        double[] all = [.. rows.Names.Select(name => duals.GetValueOrDefault(name))];
        var others = new Dictionary<string, double>(duals);
        definitions.ForEach(definition => others.Remove(rows.Names[definition.Row]));
        var slopes = Sent.ReducedCosts(others, values);
        definitions.ForEach(definition => slopes[definition.Variable] -= all[definition.Row]); // The row of that name held the variable's bounds.
        definitions.ForEach(definition => all[definition.Row] = slopes[definition.Variable] / definition.Coefficient);
        return RowDuals.Named(Sent, all, 1, isFixed);
    }

    /// <summary>A definition stays, under its name, only as the bounds of its variable where the pieces do not imply them.</summary>
    protected override List<Rivalry> Write(ModelBuilder builder, int? choiceRows)
    {
        var kept = choiceRows is { } room ? choosing.Where(MustChoose).Concat(choosing.Where(IsUseful).Take(room - choosing.Count(MustChoose))) : [];
        var keptRows = kept.Select(definition => definition.Choice!.Value).ToHashSet();
        var defined = definitions.ToDictionary(definition => definition.Row, definition => definition.Variable);
        AddKeptVariables(builder);
        foreach (var row in Enumerable.Range(0, Sent.Constraints.Count).Where(row => !DroppedRows.Contains(row) || keptRows.Contains(row)))
        {
            if (defined.TryGetValue(row, out var variable))
                AddRow(builder, row, Function.Zero.Plus(variable, 1), Sent.Variables.RangeOf(variable));
            else
                AddRow(builder, row);
        }

        return choosing.FindAll(definition => !keptRows.Contains(definition.Choice!.Value)).ConvertAll(definition => new Rivalry(
            definition.Choice!.Value, Array.ConvertAll(definition.Pieces, piece => Substitution.PositionOf(piece.Switch)), MustChoose(definition)));
    }

    private bool MustChoose(Definition definition) => Sent.Constraints.Lower[definition.Choice!.Value] > 0;

    private bool IsUseful(Definition definition) => !MustChoose(definition) && !AreOpposed(definition.Pieces);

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
}
