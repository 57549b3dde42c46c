using PerspectiveApi.Modeling;

namespace PerspectiveApi.Solving.Tests.Oracle;

/// <summary>A seeded knapsack, network or facility location, with its rows scaled and negated and its blocks written in every style.</summary>
internal sealed class SeparableDraw
{
    private readonly Random random;
    private readonly ModelBuilder builder = new();
    private readonly FunctionBuilder cost = new();
    private readonly List<(int Variable, double Value)> switches = [];
    private readonly List<(int Variable, double Value)> quantities = [];
    private readonly bool isRound;
    private readonly bool hasCones;
    private readonly int sign;
    private int count;

    /// <param name="extraRows">Counts, budgets and capacities, most of which bind.</param>
    public SeparableDraw(string engine, int seed, int extraRows = 0, bool hasCones = true)
    {
        this.hasCones = hasCones;
        random = new Random(seed);
        (isRound, sign) = (Chance(0.4), Chance(0.2) ? -1 : 1); // Round numbers make ties.
        var rows = Enumerable.Range(0, engine == "knapsack" ? 1 : random.Next(2, 7))
            .Select(_ => new List<(int Variable, double Weight, double Value)>()).ToList();
        for (var block = random.Next(3, engine == "facility" ? 7 : 13); block > 0; block--)
        {
            var (isOn, binary) = (Chance(0.7), engine == "facility" && Chance(0.9) ? AddBinary() : -1);
            foreach (var head in engine == "facility" ? Enumerable.Range(0, rows.Count).Where(row => row < 2 || Chance(0.8))
                : [random.Next(rows.Count)])
            {
                var (variable, value) = AddQuantity(engine == "facility" ? binary : null, isOn);
                var weight = Chance(0.6) ? 1 : Chance(0.3) ? -2 : 0.5;
                rows[head].Add((variable, weight, value));
                if (engine == "flow" && Chance(0.9))
                    rows[(head + random.Next(1, rows.Count)) % rows.Count].Add((variable, -weight, value));
            }
        }

        foreach (var row in rows.Where(row => row.Count > 0))
        {
            var level = row.Sum(term => term.Weight * term.Value) + (Chance(0.95) ? 0 : Between(-30, 30));
            AddRow(row.Select(term => (term.Variable, term.Weight)), Chance(0.15) ? double.NegativeInfinity : level,
                Chance(0.15) ? level + 2 : level);
        }

        for (var row = 0; row < extraRows; row++)
            AddExtraRow();
        builder.SetObjective(sign > 0 ? Sense.Minimize : Sense.Maximize, cost.Build());
        Model = builder.Build();
    }

    public Model Model { get; }

    private bool Chance(double probability) => random.NextDouble() < probability;

    private double Between(double low, double high) => low + (high - low) * random.NextDouble() is var value && isRound ? Math.Round(value) : value;

    private int AddBinary()
    {
        var binary = builder.AddVariable($"y{count++}", VariableType.Binary);
        cost.AddLinear(binary, sign * Between(-1, 12));
        return binary;
    }

    /// <summary>Its side is near its value at the point that the other rows were drawn from.</summary>
    private void AddExtraRow()
    {
        var kind = random.Next(4);
        List<(int Variable, double Value)> pool = kind < 2 ? switches : kind == 2 ? quantities : [.. quantities, .. switches];
        if (kind == 1 && Chance(0.2))
            pool = [.. pool, (AddBinary(), 0)];
        var terms = pool.Where(_ => Chance(0.75))
            .Select(term => (term.Variable, term.Value, Weight: kind == 0 ? 1 : Between(1, 4) * (kind == 3 && Chance(0.3) ? -1 : 1))).ToList();
        var level = terms.Sum(term => term.Weight * term.Value) + (Chance(0.7) ? 0 : Between(-2, 2));
        var (lower, upper) = Chance(0.65) ? (double.NegativeInfinity, level)
            : Chance(0.5) ? (level, double.PositiveInfinity) : (level - kind % 2, level);
        if (terms.Count > 2)
            AddRow(terms.Select(term => (term.Variable, term.Weight)), lower, upper);
    }

    private void AddRow(IEnumerable<(int Variable, double Weight)> terms, double lower, double upper)
    {
        var factor = Chance(0.5) ? 1 : (Chance(0.5) ? -1 : 1) * Math.Pow(10, random.Next(-2, 3));
        var body = terms.Aggregate(new FunctionBuilder(), (sum, term) => sum.AddLinear(term.Variable, factor * term.Weight)).Build();
        builder.AddConstraint(null, body, factor * (factor > 0 ? lower : upper), factor * (factor > 0 ? upper : lower));
    }

    /// <param name="shared">The block's binary, −1 for none, or null to choose.</param>
    /// <returns>The variable, and a value that it can take.</returns>
    private (int Variable, double Value) AddQuantity(int? shared, bool isOn)
    {
        var lower = Chance(0.6) ? 0 : Between(-3, 2);
        var (upper, square, style) = (lower + Between(1, 6), Chance(0.25) ? 0 : Between(0.6, 3), random.Next(shared is null ? 6 : 4));
        var (binary, value) = (shared ?? (style < 4 ? AddBinary() : -1), Between(lower, upper));
        var isSemi = shared is null && style == 5;
        value = isOn || (binary < 0 && !isSemi) ? Math.Clamp(value, lower, upper) : 0;
        var x = binary >= 0 && style > 0 ? builder.AddVariable($"x{count++}")
            : builder.AddVariable($"x{count++}", isSemi ? VariableType.Semicontinuous : VariableType.Continuous,
                lower, square > 0 && Chance(0.2) ? double.PositiveInfinity : upper);
        cost.AddLinear(x, sign * Between(-3, 5));
        if (binary >= 0 && style == 0)
        {
            builder.SetIndicator(x, binary);
        }
        else if (binary >= 0)
        {
            AddRow([(x, 1), (binary, -lower)], 0, double.PositiveInfinity);
            AddRow([(x, 1), (binary, -upper)], double.NegativeInfinity, 0);
        }

        if (hasCones && binary >= 0 && style > 1 && square > 0)
            AddCone(x, binary, square, isShifted: style == 3);
        else
            cost.AddProduct(x, x, sign * square);
        quantities.Add((x, value));
        if (binary >= 0 && !switches.Exists(known => known.Variable == binary))
            switches.Add((binary, isOn ? 1 : 0));
        return (x, value);
    }

    private void AddCone(int x, int y, double square, bool isShifted)
    {
        var z = builder.AddVariable($"z{count++}", lower: 0);
        cost.AddLinear(z, sign * 2);
        var body = new FunctionBuilder().AddProduct(x, x, square / 2);
        if (isShifted)
        {
            var (s, t) = (builder.AddVariable($"s{count++}"), builder.AddVariable($"t{count++}", lower: 0));
            AddRow([(s, -2), (z, 1), (y, -1)], 0, 0);
            AddRow([(t, -2), (z, 1), (y, 1)], 0, 0);
            body.AddProduct(s, s, 1).AddProduct(t, t, -1);
        }

        builder.AddConstraint(null, (isShifted ? body : body.AddProduct(z, y, -1)).Build(), double.NegativeInfinity, 0);
    }
}
