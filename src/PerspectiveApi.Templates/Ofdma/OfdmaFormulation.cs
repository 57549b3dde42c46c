using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Expressions;

namespace PerspectiveApi.Templates.Ofdma;

/// <summary>
/// Maximise Σ rate / (system power + Σp), or Σ rate, where rate = bandwidth·log2(1 + p/noise). Each p is 0 unless its subcarrier is
/// assigned to its user, each subcarrier has at most one user, and each user's rates reach the demand.
/// </summary>
internal static class OfdmaFormulation
{
    /// <summary>The powers come first and then their binaries, both subcarrier by subcarrier.</summary>
    public static Model Build(OfdmaInput input)
    {
        var (model, users) = (new ModelBuilder(input.Name), input.Demands.Length);
        var pairs = Enumerable.Range(0, input.Noise.Length * users).ToList();
        string Label(int pair) => $"[{pair / users + 1},{pair % users + 1}]";
        pairs.ForEach(pair => model.AddVariable($"power{Label(pair)}", lower: 0, upper: input.TransmitPower));
        pairs.ForEach(pair => model.SetIndicator(pair, model.AddVariable($"assign{Label(pair)}", VariableType.Binary)));

        Instruction[] Rate(int pair) =>
        [
            Number(input.Bandwidths[pair / users]), Number(1), new(Operation.Variable, pair), Number(input.Noise[pair / users][pair % users]),
            new(Operation.Divide), new(Operation.Add), new(Operation.Log2), new(Operation.Multiply),
        ];
        Function TotalRate(IEnumerable<int> some) =>
            some.Aggregate(new FunctionBuilder(), (sum, pair) => sum.AddExpression(new([.. Rate(pair)]))).Build();
        Function Efficiency() => new FunctionBuilder().AddExpression(new(
        [
            .. Rate(0), .. pairs.Skip(1).SelectMany(pair => Rate(pair).Append(new(Operation.Add))),
            Number(input.SystemPower), .. pairs.SelectMany(pair => new Instruction[] { new(Operation.Variable, pair), new(Operation.Add) }),
            new(Operation.Divide),
        ])).Build();

        model.SetObjective(Sense.Maximize, input.Objective == OfdmaObjective.MaxRate ? TotalRate(pairs) : Efficiency());
        model.AddConstraint("power", Sum(pairs), double.NegativeInfinity, input.TransmitPower);
        foreach (var (subcarrier, own) in pairs.Chunk(users).Index())
            model.AddConstraint($"carrier[{subcarrier + 1}]", Sum(own.Select(pair => pairs.Count + pair)), double.NegativeInfinity, 1);
        foreach (var (user, demand) in input.Demands.Index())
            model.AddConstraint($"demand[{user + 1}]",
                TotalRate(input.Noise.Select((_, row) => row * users + user)), demand, double.PositiveInfinity);
        return model.Build();
    }

    private static Instruction Number(double value) => new(Operation.Number, Number: value);

    private static Function Sum(IEnumerable<int> variables) =>
        variables.Aggregate(new FunctionBuilder(), (sum, one) => sum.AddLinear(one, 1)).Build();
}
