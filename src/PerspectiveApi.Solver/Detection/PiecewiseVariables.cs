using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Solving.Detection;

/// <summary>A term Factor·Variable that is 0 unless the binary Switch is 1. A binary is its own switch.</summary>
/// <param name="Range">Where the term lies while it is on.</param>
internal readonly record struct Piece(int Variable, int Switch, double Factor, Interval Range);

/// <summary>An equality row, read as Variable = Origin + Σ pieces, where at most one piece is on.</summary>
/// <param name="Coefficient">The variable's coefficient in the row.</param>
/// <param name="Choice">The row that keeps two pieces from being on together; null for a single piece, and for a binary.</param>
internal sealed record Definition(int Row, int Variable, double Coefficient, double Origin, Piece[] Pieces, int? Choice);

/// <summary>
/// Finds the variables of a quadratic that are made of alternatives, such as a long and a short side, or a holding with a purchase
/// or a sale; and the binaries that only say which of those alternatives is on.
/// </summary>
internal sealed class PiecewiseVariables(Model model)
{
    private const int MostPieces = 8;

    private readonly OnOffStructure structure = SwitchDetector.Detect(model);
    private readonly HashSet<int> curved = [.. model.Constraints.NonlinearParts.Values.Append(model.Objective)
        .SelectMany(function => (function with { Expressions = [] }).CurvedVariables())];

    private readonly List<int> shortRows = [.. Enumerable.Range(0, model.Constraints.Count)
        .Where(row => model.Constraints.IsPlain(row) && model.Constraints.Linear.VariablesOf(row).Length is > 1 and <= MostPieces + 1)];

    /// <summary>For each switch of a piece, the variable that it helps to define.</summary>
    private readonly Dictionary<int, int> ownerOf = [];
    private readonly Dictionary<int, Definition> definitions = [];

    private ILookup<int, int> ChoicesOf => field ??= shortRows.Where(IsChoice)
        .SelectMany(VariablesOf, (row, binary) => (row, binary)).ToLookup(member => member.binary, member => member.row);

    private List<int> Equalities => shortRows.FindAll(row => model.Constraints.Lower[row] == model.Constraints.Upper[row]);

    /// <summary>No defined variable is a piece of another.</summary>
    public static List<Definition> Find(Model model)
    {
        var finder = new PiecewiseVariables(model);
        var equalities = finder.Equalities;
        equalities.ForEach(row => finder.TryDefineAmount(row, isSwitched: false));
        if (finder.definitions.Count == 0)
            return [];
        var conditions = model.Constraints.Conditions.OfType<Condition>().Select(when => when.Variable);
        HashSet<int> switches = [.. finder.structure.Switches, .. model.Variables.Indicators, .. conditions];
        equalities.ForEach(row => finder.TryDefineBinary(row, switches));
        return [.. finder.definitions.Values];
    }

    /// <summary>
    /// The amounts that would be such variables, but have a switch of their own. A lone piece may then have none, and a rival that moves
    /// nothing is a piece with the factor 0.
    /// </summary>
    public static List<Definition> FindSwitched(Model model)
    {
        var finder = new PiecewiseVariables(model);
        finder.Equalities.ForEach(row => finder.TryDefineAmount(row, isSwitched: true));
        return [.. finder.definitions.Values];
    }

    private int[] VariablesOf(int row) => model.Constraints.Linear.VariablesOf(row).ToArray();

    private bool IsChoice(int row) => model.Constraints.Upper[row] == 1
        && !model.Constraints.Linear.CoefficientsOf(row).ContainsAnyExcept(1.0) && Array.TrueForAll(VariablesOf(row), model.Variables.IsBinary);

    private void TryDefineAmount(int row, bool isSwitched)
    {
        if (Array.FindAll(VariablesOf(row), curved.Contains) is not [var variable] || definitions.ContainsKey(variable)
            || model.Variables.Types[variable] != VariableType.Continuous
            || (isSwitched ? structure.Switches[variable] < 0 : structure.Switches[variable] != OnOffStructure.NoSwitch))
        {
            return;
        }

        var definition = Solve(row, variable);
        int[] switches = [.. definition.Pieces.Select(piece => piece.Switch).Order()];
        if (isSwitched && switches is [OnOffStructure.NoSwitch])
            definitions[variable] = definition;
        if (switches[0] < 0 || Array.Exists(switches, ownerOf.ContainsKey))
            return;
        bool Separates(int[] rivals) => (isSwitched && switches.Length > 1 ? rivals.Intersect(switches) : rivals).SequenceEqual(switches);
        var choice = ChoicesOf[switches[0]].Where(other => Separates(VariablesOf(other))).Cast<int?>().FirstOrDefault();
        if (choice is null && switches.Length > 1)
            return;
        var idle = choice is { } rivalry ? VariablesOf(rivalry).Except(switches).Select(binary => new Piece(binary, binary, 0, default)) : [];
        definitions[variable] = definition with { Choice = choice, Pieces = [.. definition.Pieces, .. idle] };
        Array.ForEach(switches, binary => ownerOf[binary] = variable);
    }

    private void TryDefineBinary(int row, HashSet<int> switches)
    {
        if (Array.FindAll(VariablesOf(row), variable => !ownerOf.ContainsKey(variable)) is not [var binary] || !model.Variables.IsBinary(binary)
            || definitions.ContainsKey(binary) || curved.Contains(binary) || switches.Contains(binary) || model.Variables.HasIndicator(binary))
        {
            return;
        }

        var definition = Solve(row, binary);
        if (definition.Origin is 0 or 1 && definition.Pieces.All(piece =>
            definition.Origin + piece.Factor is 0 or 1 && ownerOf[piece.Switch] == ownerOf[definition.Pieces[0].Switch]))
        {
            definitions[binary] = definition;
        }
    }

    /// <summary>Solves a row for one of its variables. A piece with no switch of the model's own has a negative one.</summary>
    private Definition Solve(int row, int defined)
    {
        var terms = model.Constraints.Linear.TermsOf(row).ToList();
        var own = terms.Find(term => term.Variable == defined).Coefficient;
        Piece AsPiece(int variable, double factor) => model.Variables.IsBinary(variable)
            ? new Piece(variable, variable, factor, new Interval(factor, factor))
            : new Piece(variable, structure.Switches[variable], factor, structure.Ranges[variable] is { IsEmpty: false } range ? range.Times(factor)
                : default);
        Piece[] pieces = [.. terms.Where(term => term.Variable != defined).Select(term => AsPiece(term.Variable, -term.Coefficient / own))];
        return new Definition(row, defined, own, model.Constraints.Lower[row] / own, pieces, null);
    }
}
