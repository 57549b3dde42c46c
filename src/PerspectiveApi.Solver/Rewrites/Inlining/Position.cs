using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>What one piece of a position can do.</summary>
/// <param name="Held">Its variable's range while the position stays on. Possibly empty.</param>
/// <param name="Closing">Its variable's value that takes the position from its origin to 0; null when it has none.</param>
internal sealed record Trade(Piece Piece, Interval Held, double? Closing);

/// <summary>A variable that is its origin plus at most one piece, and has a switch and a range of its own: a holding with a buy-in.</summary>
/// <param name="Held">That switch.</param>
/// <param name="MayStay">Whether its origin is 0, or lies in its range.</param>
internal sealed record Position(Definition Definition, int Held, bool MayStay, Trade[] Trades)
{
    /// <summary>The share of a limit by which rounding may pass it.</summary>
    private const double Rounding = 1e-12;

    /// <summary>Whether it is only a multiple of a variable that has no switch, such as a number of lots.</summary>
    public bool IsMultiple => Trades is [{ Piece.Switch: OnOffStructure.NoSwitch }];

    /// <summary>The variable and those of its pieces, whose bounds and links are restated.</summary>
    public IEnumerable<int> Amounts => Trades.Where(trade => trade.Piece.Variable != trade.Piece.Switch)
        .Select(trade => trade.Piece.Variable).Append(Definition.Variable);

    public static List<Position> Find(Model model)
    {
        var definitions = PiecewiseVariables.FindSwitched(model);
        if (definitions.Count == 0 || SwitchDetector.Detect(model) is not { Implications: [] } structure)
            return [];
        var checks = new PositionChecks(model, structure, definitions);
        return [.. definitions.Select(definition => Of(model, structure, definition)).Where(checks.CanRestate)];
    }

    private static Position Of(Model model, OnOffStructure structure, Definition definition)
    {
        var (range, origin) = (structure.Ranges[definition.Variable], definition.Origin);
        Trade TradeOf(Piece piece)
        {
            var own = piece.Variable == piece.Switch ? Interval.At(1) : structure.Ranges[piece.Variable];
            if (piece.Factor == 0 || own.IsEmpty)
                return new Trade(piece, Interval.Empty, null);
            var isWhole = model.Variables.IsIntegral(piece.Variable);
            var held = own.Intersect(range.Shift(-origin).DividedBy(piece.Factor));
            var closing = own.Clamp(isWhole ? Math.Round(-origin / piece.Factor) : -origin / piece.Factor);
            var closes = origin != 0 && Math.Abs(origin + piece.Factor * closing) <= Rounding * Math.Abs(origin);
            return new Trade(piece, range.IsEmpty ? range : isWhole ? held.RoundInward() : held.Mend(), closes ? closing : null);
        }

        var mayStay = origin == 0 || (!range.IsEmpty && range.Widened(Rounding).Clamp(origin) == origin);
        return new Position(definition, structure.Switches[definition.Variable], mayStay, Array.ConvertAll(definition.Pieces, TradeOf));
    }
}
