using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <summary>A variable that only one row gives its value, and that stands under the denominator's root.</summary>
/// <param name="Coefficient">The variable's own in that row.</param>
/// <param name="IsExact">False where the row lets the variable exceed that value.</param>
internal sealed record DefinedVariable(int Variable, string Row, double Coefficient, Function Value, bool IsExact);

/// <summary>
/// Minimise Offset + F/D, or Offset + F/√D, over the rows of <paramref name="Model"/>. A maximisation has its sign turned in F.
/// </summary>
/// <param name="Model">The user's variables come first and keep their places. Its own objective means nothing.</param>
/// <param name="Range">Holds every value of D.</param>
internal sealed record RatioForm(Model Model, Function Numerator, Function Denominator, double Offset, Interval Range)
{
    public const Shape Affine = Shape.Convex | Shape.Concave;

    /// <summary>Whether the ratio is F/√D, with an affine F and a quadratic D.</summary>
    public bool IsRoot { get; init; }

    /// <summary>How the user's denominator bends.</summary>
    public Shape Shape { get; init; } = Affine;

    public DefinedVariable? Defined { get; init; }

    /// <summary>A bound on the cost of the user's solutions that <see cref="Model"/> leaves out.</summary>
    public double BoundElsewhere { get; init; } = double.PositiveInfinity;

    /// <summary>Where a last variable stands for the denominator: its value, from the user's variables.</summary>
    private Func<double[], double>? StandIn { get; init; }

    /// <summary>The levels λ at which F − λ·D is convex.</summary>
    public Interval Levels => Shape switch
    {
        Shape.Convex => new Interval(double.NegativeInfinity, 0),
        Shape.Concave => Interval.Nonnegative,
        _ => Interval.All,
    };

    /// <summary>The problem that minimises a·F + b·D.</summary>
    public Subproblem Minimising(double a, double b) => Minimising(FunctionSums.Combine((a, Numerator), (b, Denominator)));

    public Subproblem Minimising(Function objective) => new(Model with { Sense = Sense.Minimize, Objective = objective }, FromUser, ToUser);

    /// <summary>The bound on the cost that F − level·D ≥ least proves: F/D ≥ level + min(least, 0)/(least D).</summary>
    public double BoundAt(double level, double least) => Offset + level + Math.Min(least, 0) / Range.Lower;

    /// <summary>Sizes of the numerator and the denominator, with each variable at the least size that the data suggest.</summary>
    public (double Numerator, double Denominator) UsualSizes()
    {
        var sizes = LeastSizes.Of(Model);
        double[] point = [.. Enumerable.Range(0, Model.Variables.Count).Select(variable => sizes[variable])];
        var numerator = LeastSizes.Least(sizes.LeastTerm(Numerator), Numerator.Evaluate(point).LargestTerm);
        var denominator = Denominator.Evaluate(point).LargestTerm;
        return (double.IsFinite(numerator) ? numerator : 1, !double.IsNormal(denominator) ? 1 : IsRoot ? Math.Sqrt(denominator) : denominator);
    }

    /// <summary>−F, which is the return in a Sharpe ratio.</summary>
    public double ReturnAt(double[] values) => -Numerator.Evaluate(values).Value;

    /// <summary>The same ratio over the solutions whose return is at least so much.</summary>
    public RatioForm WithReturnFrom(double least) =>
        this with { Model = Minimising(0, 0).Keeping(Numerator, new Interval(double.NegativeInfinity, -least)).Model };

    /// <summary>The same ratio with both signs turned.</summary>
    public RatioForm Negated() => this with
    {
        Numerator = FunctionSums.Combine((-1, Numerator)),
        Denominator = FunctionSums.Combine((-1, Denominator)),
        Range = Range.Times(-1),
    };

    /// <summary>The same problem with a new last variable as its denominator, which a new last row ties to the old one.</summary>
    public RatioForm WithVariableDenominator()
    {
        var draft = new ModelDraft(Model);
        var range = IsRoot ? new Interval(Math.Sqrt(Range.Lower), Math.Sqrt(Range.Upper)).Outward() : Range;

        // Bounds that the rows imply are kept loose, so that they take no share of the duals.
        var variable = draft.Add(new DraftVariable("denominator", VariableType.Continuous, range.Lower / 2, 2 * range.Upper));
        var own = IsRoot ? new FunctionBuilder().AddProduct(variable, variable, 1) : new FunctionBuilder().AddLinear(variable, 1);
        var allowed = new Interval(Shape == Shape.Convex ? double.NegativeInfinity : 0, Shape == Shape.Concave ? double.PositiveInfinity : 0);
        draft.Keep("denominator", FunctionSums.Combine((1, Denominator), (-1, own.Build())), allowed);
        return this with
        {
            Model = draft.Build(),
            Denominator = Function.Zero.Plus(variable, 1),
            Range = range,
            IsRoot = false,
            StandIn = values => IsRoot ? Math.Sqrt(Denominator.Evaluate(values).Value) : Denominator.Evaluate(values).Value,
        };
    }

    /// <summary>The same ratio, with the integers and the on/off states as the values have them. NaN leaves a semicontinuous state open.</summary>
    public RatioForm FixedAt(double[] values)
    {
        var variables = Model.Variables;
        var (types, lower, upper) = (variables.Types.ToBuilder(), variables.Lower.ToBuilder(), variables.Upper.ToBuilder());
        for (var variable = 0; variable < Math.Min(variables.Count, values.Length); variable++)
        {
            var isOff = variables.IsOffAt(variable, values);
            if (variables.IsSemi(variable) && (isOff || !double.IsNaN(values[variable])))
                types[variable] = variables.IsIntegral(variable) ? VariableType.Integer : VariableType.Continuous;
            if (isOff || variables.IsIntegral(variable))
                lower[variable] = upper[variable] = isOff ? 0 : Math.Round(values[variable]) + 0.0;
        }

        var bounded = variables with
        {
            Types = types.ToImmutable(),
            Lower = lower.ToImmutable(),
            Upper = upper.ToImmutable(),
            Indicators = [.. variables.Indicators.Select((binary, own) => lower[own] == upper[own] ? VariableTable.NoIndicator : binary)],
        };
        return this with { Model = Model with { Variables = bounded } };
    }

    /// <summary>A subproblem's duals, with that of the row which defined the variance.</summary>
    /// <param name="byVariance">The subproblem's slope in the variance.</param>
    public Dictionary<string, double>? WithDefinedDual(Dictionary<string, double>? duals, double byVariance) =>
        duals is null || Defined is null ? duals : new(duals) { [Defined.Row] = byVariance / Defined.Coefficient };

    /// <summary>Values of this form's variables as the user's model needs them.</summary>
    public double[] ToUser(double[] values)
    {
        var user = values[..(Model.Variables.Count - (StandIn is null ? 0 : 1))];
        if (Defined is not null)
            user[Defined.Variable] = Math.Max(Defined.Value.Evaluate(values).Value, 0);
        return user;
    }

    public double[] FromUser(double[] values)
    {
        double[] own = StandIn is null ? [.. values] : [.. values, StandIn(values)];
        if (Defined is not null)
            own[Defined.Variable] = 0;
        return own;
    }
}
