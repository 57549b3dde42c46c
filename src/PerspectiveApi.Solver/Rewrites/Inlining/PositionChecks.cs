using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>Says whether restating a position keeps every solution, or one as good in its place.</summary>
internal sealed class PositionChecks(Model model, OnOffStructure structure, List<Definition> definitions)
{
    private readonly VariableTable variables = model.Variables;
    private readonly int[] locks = DownLocks.Count(model);
    private readonly ILookup<int, BoundRow> boundRows = structure.BoundRows.ToLookup(row => row.Variable);
    private readonly HashSet<int> curved = [.. model.CurvedVariables()];
    private readonly HashSet<int> conditions = [.. model.Constraints.Conditions.OfType<Condition>().Select(when => when.Variable)];
    private readonly Dictionary<int, int> switched = structure.Switches.CountBy(binary => binary).ToDictionary();

    /// <summary>How many definitions each variable has a part in.</summary>
    private readonly Dictionary<int, int> parts = definitions
        .SelectMany(own => own.Pieces.SelectMany(piece => new[] { piece.Variable, piece.Switch }.Distinct()).Append(structure.Switches[own.Variable]))
        .CountBy(variable => variable).ToDictionary();

    public bool CanRestate(Position position)
    {
        var (definition, held) = (position.Definition, position.Held);
        if (!IsOwnBinary(held) || position.Amounts.Any(variables.IsSemi)
            || !Array.TrueForAll(definition.Pieces, piece => parts[piece.Variable] == 1 && !curved.Contains(piece.Variable)))
        {
            return false;
        }

        if (position.IsMultiple)
            return definition.Origin == 0 && structure.Ranges[definition.Pieces[0].Variable].HasZero;
        if (!Array.TrueForAll(definition.Pieces, CanSplit))
            return false;
        if (definition.Origin != 0)
            return position.MayStay || Array.Exists(position.Trades, trade => !trade.Held.IsEmpty || trade.Closing is not null);

        // From an origin of 0 the position is on just when a piece is. So nothing may gain from either being on at 0 without the other.
        return (definition.Choice is not { } choice || model.Constraints.Lower[choice] <= 0)
            && (!structure.Ranges[definition.Variable].HasZero || IsOnlyWantedBy(held, definition.Variable))
            && Array.TrueForAll(definition.Pieces, piece =>
                piece.Variable == piece.Switch || !structure.Ranges[piece.Variable].HasZero || IsOnlyWantedBy(piece.Switch, piece.Variable));
    }

    private bool IsOwnBinary(int binary) => variables.Types[binary] == VariableType.Binary && parts[binary] == 1;

    /// <summary>Its switch must be free, and matter only through linear terms and this piece. One that moves nothing is never needed.</summary>
    private bool CanSplit(Piece piece) => IsOwnBinary(piece.Switch) && structure.Ranges[piece.Switch] == new Interval(0, 1)
        && !curved.Contains(piece.Switch) && !conditions.Contains(piece.Switch) && (piece.Factor != 0 || locks[piece.Switch] == 0)
        && switched.GetValueOrDefault(piece.Switch) == (piece.Variable == piece.Switch ? 0 : 1);

    private bool IsOnlyWantedBy(int binary, int variable) => locks[binary] ==
        boundRows[variable].Count(row => DownLocks.Locks(model.Constraints, row.Row, binary)) + (variables.HasIndicator(variable) ? 1 : 0);
}
