using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Numerics.Scip;

namespace PerspectiveApi.Solving.Engines.Scip;

/// <summary>A model as SCIP gets it: as in an LP file, but in units near 1, since SCIP's tolerances are absolute.</summary>
internal sealed class ScipForm
{
    private readonly VariableTable variables;
    private readonly ModelDraft draft;
    private readonly double[] units;

    /// <param name="unitOf">The typical size of each continuous variable.</param>
    public ScipForm(Model model, Func<int, double> unitOf)
    {
        variables = model.Variables;
        draft = new ModelDraft(model);
        units = [.. draft.Variables.Select((variable, index) => variable.IsIntegral ? 1 : UnitFor(unitOf(index)))];
        draft.DropHugeBounds();
        draft.RewriteVariables((index, variable) => variable with { Lower = variable.Lower / units[index], Upper = variable.Upper / units[index] });
        draft.Objective = Scaled(draft.Objective, 1);
        draft.RewriteRows(Scaled);
        if (draft.FindHugeNumber() is { } number)
            throw Refusal($"takes 1e20 for infinity, and so not {number}, even after scaling");
        draft.WriteOutSwitches(keepsSemi: _ => false);
        ScipSquares.Factor(draft);
        draft.WriteOutQuadratics();
    }

    public IReadOnlyList<Warning> Warnings => draft.Warnings;

    /// <summary>The size of a term of the objective.</summary>
    public double TypicalCost => TypicalCoefficient(draft.Objective);

    /// <exception cref="UnsupportedException">Names a term that SCIP cannot take here.</exception>
    public static void EnsureFits(Model model)
    {
        var draft = new ModelDraft(model);
        if (draft.FindOtherTerm() is { } term)
            throw Refusal($"takes only linear and quadratic terms, and not {term}");
    }

    /// <summary>The continuous relaxation of SCIP's form. A conditional row binds only at a whole value of its binary, so it is left out.</summary>
    public static Model Relax(Model model)
    {
        var relaxed = new ModelDraft(model);
        relaxed.WriteOutSwitches(keepsSemi: _ => false, largestBigM: RangeRewrites.Infinite);
        relaxed.Rows.RemoveAll(row => row.When is not null);
        relaxed.RewriteVariables((_, variable) => variable with { Type = VariableType.Continuous });
        return relaxed.Build();
    }

    /// <summary>The nearest power of two below a size. Scaling by it changes no digit.</summary>
    public static double UnitFor(double size) => Math.ScaleB(1, Math.ILogB(size));

    /// <summary>The values of the model's variables at a point of the programme, with the integers exact and what is off at 0.</summary>
    public double[] ToValues(double[] point)
    {
        double[] values = [.. units.Select((unit, own) => variables.IsIntegral(own) ? Math.Round(point[own]) : unit * point[own])];
        for (var variable = 0; variable < values.Length; variable++)
        {
            var range = variables.RangeOf(variable);
            var isOff = range.IsEmpty || variables.IsOffAt(variable, values);
            values[variable] = isOff ? 0 : (variables.IsIntegral(variable) ? values[variable] : range.Clamp(values[variable])) + 0.0;
        }

        return values;
    }

    public double[] ToPoint(double[] values) => [.. units.Zip(values, (unit, value) => value / unit)];

    /// <summary>Makes the programme. Its first variables are the model's.</summary>
    /// <param name="costUnit">The user's cost for a cost of 1 in it; +∞ leaves it no cost.</param>
    public ScipProgram Load(double costUnit)
    {
        var factor = (draft.Sense == Sense.Maximize ? -1 : 1) / costUnit;
        var (objective, costs) = (draft.Objective, new double[draft.Variables.Count]);
        foreach (var (variable, coefficient) in objective.LinearTerms())
            costs[variable] = factor * coefficient;
        var program = new ScipProgram(factor * objective.Constant);
        foreach (var (variable, cost) in draft.Variables.Zip(costs))
            program.AddVariable(cost, variable.Lower, variable.Upper, variable.IsIntegral);
        foreach (var (_, body, lower, upper, when) in draft.Rows)
        {
            var linear = new LinearRow([.. body.Variables], [.. body.Coefficients], lower, upper);
            if (when is var (binary, isOn))
                program.AddConditionalRow(linear, binary, isOn);
            else
                program.AddRow(linear, [.. body.Products()]);
        }

        if (!objective.IsLinear && factor != 0)
        {
            var quadraticCost = program.AddVariable(1, double.NegativeInfinity, double.PositiveInfinity, isInteger: false);
            program.AddRow(
                new LinearRow([quadraticCost], [-1], double.NegativeInfinity, 0),
                [.. objective.Products().Select(term => term with { Coefficient = factor * term.Coefficient })]);
        }

        return program;
    }

    /// <summary>The lower median, unless the largest coefficient is so far above it that it would come near SCIP's infinity.</summary>
    private static double TypicalCoefficient(Function function)
    {
        var coefficients = function.Coefficients
            .Concat(function.Products().Select(term => term.Coefficient)).Concat(function.Squares().Select(square => square.Weight));
        double[] sizes = [.. coefficients.Select(Math.Abs).Where(size => size > 0)];
        return sizes.Length == 0 ? 1 : Math.Max(1e-12 * sizes.Max(), Magnitudes.LowerMedian(sizes));
    }

    private static UnsupportedException Refusal(string reason) =>
        new(UnsupportedException.Option, $"The method 'scip' {reason}. The method 'auto' would work, if the model is convex.", "method");

    private DraftRow Scaled(DraftRow row)
    {
        if (row.Body is { IsLinear: true, Variables: [] })
            return row with { Lower = row.Lower > 0 ? 1 : 0, Upper = row.Upper < 0 ? -1 : 1 }; // Only whether they hold 0 counts.
        var factor = 1 / UnitFor(TypicalCoefficient(Scaled(row.Body, 1)));
        return row with { Body = Scaled(row.Body, factor), Lower = factor * row.Lower, Upper = factor * row.Upper };
    }

    /// <summary>A multiple of a function, in the variables' units. The size of a square goes into its weight.</summary>
    private Function Scaled(Function function, double factor)
    {
        var scaled = new FunctionBuilder().AddConstant(factor * function.Constant);
        foreach (var (variable, coefficient) in function.LinearTerms())
            scaled.AddLinear(variable, factor * coefficient * units[variable]);
        foreach (var (first, second, coefficient) in function.Products())
            scaled.AddProduct(first, second, factor * coefficient * units[first] * units[second]);
        foreach (var (affine, weight) in function.Squares())
        {
            var size = UnitFor(TypicalCoefficient(Scaled(affine, 1)));
            scaled.AddSquare(Scaled(affine, 1 / size), factor * weight * size * size);
        }

        return scaled.Build();
    }
}
