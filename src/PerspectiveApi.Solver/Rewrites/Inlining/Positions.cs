using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>
/// Moves the switch and the range of each <see cref="Position"/> into its pieces, as the dense engine needs. With w = 0.03 + buy − sell and a
/// buy-in of 0.01, a sale is then at most 0.02, selling all is a piece of its own, and w is held unless that piece is on.
/// </summary>
internal sealed class Positions
{
    /// <summary>A value is at a bound within this share of their sizes.</summary>
    private const double Active = 1e-9;

    private readonly Model model;
    private readonly OnOffStructure structure;
    private readonly ModelDraft draft;
    private readonly WayBack wayBack;

    /// <summary>Variables of the model as sums of the new ones.</summary>
    private readonly Dictionary<int, Function> sums = [];
    private readonly List<DraftRow> added = [];

    private Positions(Model model, WayBack wayBack)
    {
        this.model = model;
        this.wayBack = wayBack;
        structure = SwitchDetector.Detect(model);
        draft = new ModelDraft(model);
    }

    /// <summary>Null when the model has no position. The new binaries come last.</summary>
    public static Model? Restate(Model model, WayBack wayBack) =>
        Position.Find(model) is [_, ..] positions ? new Positions(model, wayBack).Restate(positions) : null;

    private Model Restate(List<Position> positions)
    {
        var amounts = positions.SelectMany(position => position.Amounts).ToHashSet();
        var links = structure.BoundRows.Where(row => amounts.Contains(row.Variable)).Select(row => model.Constraints.Names[row.Row]).ToHashSet();
        positions.ForEach(Restate);
        draft.Rows.RemoveAll(row => links.Contains(row.Name));
        draft.RewriteRows(row => row with { Body = Terms.Substitute(row.Body, sums) });
        draft.Objective = Terms.Substitute(draft.Objective, sums);
        added.ForEach(draft.Add);

        wayBack.AddValues(values =>
        {
            foreach (var (variable, sum) in sums)
                values[variable] = sum.Evaluate(values).Value;
            foreach (var position in positions)
                values[position.Definition.Variable] = values[position.Held] == 0 ? 0
                    : structure.Ranges[position.Definition.Variable].Clamp(values[position.Definition.Variable]);
        });
        wayBack.AddDuals((values, duals) => RestoreDuals(positions, links, values, duals));
        return draft.Build();
    }

    private void Restate(Position position)
    {
        var (definition, holding) = (position.Definition, new FunctionBuilder().AddLinear(position.Held, 1));
        Bound(definition.Variable, structure.Ranges[definition.Variable].WithZero(), VariableTable.NoIndicator);
        if (position.IsMultiple)
        {
            Bound(definition.Pieces[0].Variable, position.Trades[0].Held, position.Held);
            return;
        }

        foreach (var trade in position.Trades)
        {
            if (Restate(trade) is { } closing)
            {
                holding.AddLinear(closing, 1);
                wayBack.StartSteps.Add(start => MoveToClosing(start, position.Held, trade.Piece, closing));
            }
            else if (definition.Origin == 0 && !trade.Held.IsEmpty)
            {
                holding.AddLinear(trade.Piece.Switch, -1);
            }
        }

        var wasHeld = definition.Origin == 0 ? 0 : 1;
        added.Add(new DraftRow($"holding{definition.Row}", holding.Build(), wasHeld, wasHeld));

        // A lone piece has no row of choice, and its closing is now its rival.
        var least = position.MayStay ? double.NegativeInfinity : 1;
        if (definition.Choice is { } row)
            draft.Rows[row] = draft.Rows[row] with { Lower = Math.Max(draft.Rows[row].Lower, least) };
        else
            added.Add(new DraftRow($"choice{definition.Row}", Terms.Substitute(Function.Zero.Plus(definition.Pieces[0].Switch, 1), sums), least, 1));
    }

    /// <summary>Returns the binary that closes the position by this piece, if it can.</summary>
    private int? Restate(Trade trade)
    {
        var (variable, on) = (trade.Piece.Variable, trade.Piece.Switch);
        if (trade.Held.IsEmpty)
        {
            int[] gone = trade.Closing is null ? [variable, on] : variable == on ? [] : [variable];
            Array.ForEach(gone, other => sums[other] = Function.Zero.Plus(on, trade.Closing ?? 0));
            wayBack.Removed.UnionWith(gone);
            return trade.Closing is null ? null : on;
        }

        if (variable != on)
            Bound(variable, trade.Held, on);
        if (trade.Closing is not { } size)
            return null;
        var closing = draft.Add(new DraftVariable($"closing{variable}", VariableType.Binary, 0, 1));
        sums[variable] = Function.Zero.Plus(variable, 1).Plus(closing, size);
        sums[on] = Function.Zero.Plus(on, 1).Plus(closing, 1);
        return closing;
    }

    /// <summary>Where a start does not hold the position, the piece that it has on is the one that closes it.</summary>
    private void MoveToClosing(Dictionary<string, double> start, int held, Piece piece, int closing)
    {
        string NameOf(int variable) => draft.Variables[variable].Name;
        if (start.GetValueOrDefault(NameOf(held), 1) > 0.5)
            return;
        var isOn = start.GetValueOrDefault(NameOf(piece.Switch), 1);
        start[NameOf(piece.Variable)] = start[NameOf(piece.Switch)] = 0;
        start[NameOf(closing)] = isOn;
    }

    private void Bound(int variable, Interval range, int indicator) => draft.Variables[variable] = draft.Variables[variable] with
    {
        Lower = range.IsEmpty ? 1 : range.Lower,
        Upper = range.IsEmpty ? 0 : range.Upper,
        Indicator = indicator,
    };

    /// <summary>The dual of a definition leaves each of its variables a slope that a bound can hold, and that bound's row gets it.</summary>
    private void RestoreDuals(List<Position> positions, HashSet<string> links, double[] values, Dictionary<string, double> duals)
    {
        var rows = model.Constraints;
        positions.ForEach(position => duals.Remove(rows.Names[position.Definition.Row]));
        var slopes = Array.ConvertAll(model.ReducedCosts(duals, values), slope => model.Sign * slope);
        var (prices, left) = (new double[rows.Count], new double[slopes.Length]);
        bool IsOff(int variable) => structure.Switches[variable] >= 0 && values[structure.Switches[variable]] == 0;
        Interval Prices((int Variable, double Coefficient) term) =>
            IsOff(term.Variable) ? Interval.All : Held(term.Variable, values).Times(-1).Shift(slopes[term.Variable]).DividedBy(term.Coefficient);
        foreach (var (row, variable, coefficient, _, _, _) in positions.Select(position => position.Definition))
        {
            var terms = rows.Linear.TermsOf(row).Where(term => !model.Variables.IsIntegral(term.Variable)).ToList();
            var price = terms.Aggregate(slopes[variable] / coefficient, (nearest, term) => Prices(term).Clamp(nearest));
            prices[row] = Prices((variable, coefficient)).Clamp(price);
            terms.ForEach(term => left[term.Variable] = slopes[term.Variable] - prices[row] * term.Coefficient);
        }

        RowDuals.PriceBounds(model, prices, isFixed: true, variable => (left[variable], 1, IsOff(variable)));
        var named = RowDuals.Named(model, prices, model.Sign, isFixed: true);
        foreach (var row in links.Concat(positions.Select(position => rows.Names[position.Definition.Row])))
            duals[row] = WayBack.DualOf(named, row);
    }

    /// <summary>The slopes of the cost that the bounds of a variable can hold while it is on.</summary>
    private Interval Held(int variable, double[] values)
    {
        double Room(double bound) =>
            double.IsFinite(bound) && Math.Abs(values[variable] - bound) <= Active * Math.Abs(bound) ? double.PositiveInfinity : 0;
        return new Interval(-Room(structure.Ranges[variable].Upper), Room(structure.Ranges[variable].Lower));
    }
}
