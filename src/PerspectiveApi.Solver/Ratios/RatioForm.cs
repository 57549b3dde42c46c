using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Expressions.Curves;

namespace PerspectiveApi.Solving.Ratios;

/// <summary>A variable that only one row gives its value, and that stands under the denominator's root.</summary>
/// <param name="Coefficient">The variable's own in that row.</param>
internal sealed record DefinedVariable(int Variable, string Row, double Coefficient, Function Value);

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

    /// <summary>The levels λ at which F − λ·D is convex.</summary>
    public Interval Levels => Shape switch
    {
        Shape.Convex => new Interval(double.NegativeInfinity, 0),
        Shape.Concave => Interval.Nonnegative,
        _ => Interval.All,
    };

    /// <summary>The model that minimises a·F + b·D.</summary>
    public Model Minimising(double a, double b) =>
        Model with { Sense = Sense.Minimize, Objective = FunctionSums.Combine((a, Numerator), (b, Denominator)) };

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
        var range = IsRoot ? new Interval(Math.Sqrt(Range.Lower), Math.Sqrt(Range.Upper)) : Range;

        // Bounds that the rows imply are kept loose, so that they take no share of the duals.
        var variable = draft.Add(new DraftVariable("denominator", VariableType.Continuous, range.Lower / 2, 2 * range.Upper));
        var own = IsRoot ? new FunctionBuilder().AddProduct(variable, variable, 1) : new FunctionBuilder().AddLinear(variable, 1);
        var excess = FunctionSums.Combine((1, Denominator), (-1, own.Build()));
        draft.Add(new DraftRow("denominator", excess with { Constant = 0 },
            Shape == Shape.Convex ? double.NegativeInfinity : -excess.Constant, Shape == Shape.Concave ? double.PositiveInfinity : -excess.Constant));
        return this with { Model = draft.Build(), Denominator = new FunctionBuilder().AddLinear(variable, 1).Build(), Range = range, IsRoot = false };
    }

    /// <summary>The same ratio, with the integers and the on/off states as the values have them.</summary>
    public RatioForm FixedAt(double[] values)
    {
        var variables = Model.Variables;
        var (types, lower, upper) = (variables.Types.ToBuilder(), variables.Lower.ToBuilder(), variables.Upper.ToBuilder());
        for (var variable = 0; variable < Math.Min(variables.Count, values.Length); variable++)
        {
            var (declared, indicator) = (new Interval(lower[variable], upper[variable]), variables.Indicators[variable]);
            var isOff = (indicator != VariableTable.NoIndicator && Math.Round(values[indicator]) == 0)
                || (variables.IsSemi(variable) && !declared.HasZero && Math.Abs(values[variable]) <= Math.Abs(declared.Clamp(0)) / 2);
            if (variables.IsSemi(variable))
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

    /// <summary>A subproblem's values as the user's model needs them.</summary>
    public double[] Restore(double[] values)
    {
        if (Defined is null)
            return values;
        var restored = (double[])values.Clone();
        restored[Defined.Variable] = Math.Max(Defined.Value.Evaluate(values).Value, 0);
        return restored;
    }
}
