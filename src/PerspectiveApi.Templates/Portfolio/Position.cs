using PerspectiveApi.Modeling;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>One way for a weight to leave its origin: by Step·Size while the binary Switch is 1. Closing has its switch as its size.</summary>
/// <param name="Side">The sign of the weight afterwards.</param>
internal readonly record struct Move(int Size, int Switch, double Step, int Side);

/// <summary>
/// The variables of one asset. Its weight is the origin plus at most one move, and along each move the size of the trade, its cost and the size
/// of the position are all linear. An asset that can only be bought, in any amount, has its own weight and binary as its one move.
/// </summary>
/// <param name="Origin">The holding, if a linear cost or a limit depends on the trade, and otherwise 0.</param>
internal sealed record Position(int Weight, int Held, double Origin, List<Move> Moves)
{
    /// <summary>The share of a limit by which rounding may pass it.</summary>
    private const double Rounding = 1e-12;

    /// <summary>Adds the weights, then the binaries that say what is held, then the moves and their rows.</summary>
    public static Position[] AddAll(ModelBuilder model, PortfolioInput input)
    {
        var isCounted = FindCounted(input);
        var limitsTrades = input.MaxTurnover is not null || input.MaxTrades is not null;
        var plans = (input.Concentration?.Narrow(input.Terms) ?? input.Terms).Select((terms, asset) =>
        {
            var followsTrade = terms.HasLinearCosts || terms.MinTrade + terms.LotSize > 0 || limitsTrades;
            return new Plan(input.Assets[asset], terms, followsTrade ? input.Holdings?[asset] ?? 0 : 0, isCounted[asset]);
        }).ToList();
        var weights = plans.ConvertAll(plan => plan.AddWeight(model));
        var held = plans.ConvertAll(plan => model.AddVariable($"held[{plan.Asset}]", VariableType.Binary, lower: plan.IsAlwaysHeld ? 1 : 0));
        return [.. plans.Select((plan, asset) => plan.AddMoves(model, weights[asset], held[asset]))];
    }

    /// <summary>Adds perUnit·|weight − origin|, and perTrade if that is not 0.</summary>
    public void AddTrade(FunctionBuilder sum, double perUnit, double perTrade) =>
        Moves.ForEach(move => sum.AddLinear(move.Size, perUnit * Math.Abs(move.Step)).AddLinear(move.Switch, perTrade));

    /// <summary>Adds |weight|.</summary>
    public void AddGross(FunctionBuilder sum)
    {
        sum.AddConstant(Math.Abs(Origin));
        Moves.ForEach(move => sum.AddLinear(move.Size, move.Side * move.Step).AddLinear(move.Switch, move.Side * Origin - Math.Abs(Origin)));
    }

    private static bool[] FindCounted(PortfolioInput input)
    {
        bool[] isCounted = [.. input.Assets.Select(asset => input.Count.Exist || input.Own?.Used.Contains($"held[{asset}]") == true)];
        foreach (var (asset, _) in input.Rules.SelectMany(rule => rule.Held))
            isCounted[asset] = true;
        foreach (var asset in input.Groups.Where(group => group.Count.Exist).SelectMany(group => group.Members))
            isCounted[asset] = true;
        return isCounted;
    }

    /// <summary>A move that is possible, with the range of its size.</summary>
    private sealed record Stretch(string Name, int Direction, int Side, double Least, double Most);

    private sealed class Plan
    {
        private readonly AssetTerms terms;
        private readonly double origin;
        private readonly List<Stretch> stretches;
        private readonly bool closes;

        public Plan(string asset, AssetTerms terms, double origin, bool isCounted)
        {
            (Asset, this.terms, this.origin) = (asset, terms, origin);
            stretches =
                IsPlain ? [] : [.. new[] { Find("buy", 1, 1), Find("sell", -1, 1), Find("cover", 1, -1), Find("short", -1, -1) }.OfType<Stretch>()];

            // Closing needs no move of its own where another one reaches 0, and nothing counts the asset.
            var reachesZero =
                terms.LotSize == 0 && stretches.Exists(stretch => stretch.Side * origin > 0 && stretch.Direction * stretch.Most == -origin);
            closes = origin != 0 && (isCounted || !reachesZero);
        }

        public string Asset { get; }

        public bool IsAlwaysHeld => origin != 0 && !closes;

        private bool IsPlain => origin == 0 && terms is { MaxShort: 0, LotSize: 0 };

        private bool MayStay => origin == 0 || Math.Abs(origin) is var size && (origin > 0
            ? size >= terms.BuyIn * (1 - Rounding) && size <= terms.MaxWeight * (1 + Rounding)
            : size >= terms.ShortBuyIn * (1 - Rounding) && size <= terms.MaxShort * (1 + Rounding));

        public int AddWeight(ModelBuilder model) => model.AddVariable(
            $"weight[{Asset}]", lower: IsPlain ? Math.Max(terms.BuyIn, terms.MinTrade) : 0 - terms.MaxShort, upper: terms.MaxWeight);

        public Position AddMoves(ModelBuilder model, int weight, int held)
        {
            if (IsPlain)
            {
                model.SetIndicator(weight, held);
                return new Position(weight, held, 0, [new Move(weight, held, 1, 1)]);
            }

            var isOnlyMove = origin == 0 && stretches.Count == 1;
            var (type, unit) = terms.LotSize > 0 ? (VariableType.Integer, terms.LotSize) : (VariableType.Continuous, 1);
            var moves = stretches.ConvertAll(stretch =>
            {
                var size = model.AddVariable($"{stretch.Name}[{Asset}]", type, stretch.Least, stretch.Most);
                var isOn = isOnlyMove ? held : model.AddVariable($"{stretch.Name}ing[{Asset}]", VariableType.Binary);
                model.SetIndicator(size, isOn);
                return new Move(size, isOn, stretch.Direction * unit, stretch.Side);
            });
            if (closes && model.AddVariable($"closing[{Asset}]", VariableType.Binary) is var closing)
                moves.Add(new Move(closing, closing, -origin, 0));

            var (trade, holding, choice) =
                (new FunctionBuilder().AddLinear(weight, 1), new FunctionBuilder().AddLinear(held, 1), new FunctionBuilder());
            var wasHeld = origin == 0 ? 0 : 1;
            foreach (var move in moves)
            {
                trade.AddLinear(move.Size, -move.Step);
                holding.AddLinear(move.Switch, wasHeld - Math.Abs(move.Side));
                choice.AddLinear(move.Switch, 1);
            }

            model.AddConstraint($"trade[{Asset}]", trade.Build(), origin, origin);
            if (!isOnlyMove && !IsAlwaysHeld)
                model.AddConstraint($"holding[{Asset}]", holding.Build(), wasHeld, wasHeld);
            if (moves.Count > 1 || !MayStay)
                model.AddConstraint($"oneTrade[{Asset}]", choice.Build(), MayStay ? double.NegativeInfinity : 1, 1);
            return new Position(weight, held, origin, moves);
        }

        /// <summary>The trades in one direction that end on one side of 0; null when there is none but staying or closing.</summary>
        private Stretch? Find(string name, int direction, int side)
        {
            var (near, far) = side > 0 ? (terms.BuyIn, terms.MaxWeight) : (terms.ShortBuyIn, terms.MaxShort);
            near = Math.Max(near, 1e-6 * terms.LotSize);
            var (first, second) = (direction * (side * near - origin), direction * (side * far - origin));
            var (least, most) = (Math.Max(Math.Min(first, second), terms.MinTrade), Math.Max(first, second));
            if (terms.LotSize > 0)
                (least, most) = (Math.Max(Math.Ceiling(least / terms.LotSize - 1e-9), 1), Math.Floor(most / terms.LotSize + 1e-9));
            return far > 0 && near <= far && most > 0 && least <= most * (1 + Rounding)
                ? new Stretch(name, direction, side, Math.Min(least, most), most) : null;
        }
    }
}
