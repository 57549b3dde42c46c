using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Detection;

/// <param name="UsesPerspective">False leaves out every step that is only there to strengthen on/off terms.</param>
/// <param name="JoinsCurves">Whether nested functions of one argument become one atom.</param>
internal sealed record LiftingOptions(DiagonalChoice Diagonal = DiagonalChoice.Auto, bool UsesPerspective = true, bool JoinsCurves = true)
{
    /// <summary>The objective's diagonal by variable, where it has been chosen already.</summary>
    public double[]? GivenDiagonal { get; init; }

    /// <summary>Whether even the largest bounds are taken for the sizes of their variables.</summary>
    public bool TrustsBounds { get; init; }

    public KnownSizes? Sizes { get; init; }

    /// <summary>Whether a defined cost is taken not to reach a far bound. That is worth the risk only where it makes the model convex.</summary>
    public bool PassesFarBounds { get; init; } = true;
}

/// <summary>Writes a model as a <see cref="Formulation"/>. Variable j is column j, and no row of the model is changed or dropped.</summary>
internal sealed class ModelLifter
{
    private readonly Model model;
    private readonly FormulationBuilder builder = new();
    private readonly Graph graph;
    private readonly List<DualSource> duals = [];
    private readonly int[] switches;
    private readonly TermLifter terms;
    private readonly DefiningEqualities definitions;
    private readonly EqualityRestriction restriction;
    private readonly List<DualShift> shifts = [];

    private ModelLifter(Model model, LiftingOptions options, Budget budget)
    {
        (this.model, switches) = (model, [.. SwitchDetector.Detect(model).Switches]);
        graph = new Graph(budget);
        AddVariables();
        var rows = model.Constraints;
        for (var row = 0; row < rows.Count; row++)
        {
            if (rows.NonlinearParts.ContainsKey(row))
                continue;
            var added = new Row([.. rows.Linear.VariablesOf(row)], [.. rows.Linear.CoefficientsOf(row)], rows.Lower[row], rows.Upper[row])
            {
                When = ConditionOf(row),
            };
            duals.Add(new DualSource(row, builder.AddRow(added), 1, added.When?.AsOperand ?? Operand.One, Operand.One));
        }

        var linear = new LinearPart(builder.Build(Affine.Of(Operand.Constant(0))), graph, switches);
        var factoring = new QuadraticFactoring(graph, linear, options.UsesPerspective ? options.Diagonal : null, budget);
        terms = new TermLifter(new LiftingContext(graph, linear, factoring, options, budget), builder);
        definitions = new DefiningEqualities(model, options);
        restriction = new EqualityRestriction(model, terms);
    }

    private LinearPart Linear => terms.Context.Linear;

    /// <exception cref="OperationCanceledException">The budget ran out.</exception>
    public static LiftedModel Lift(Model model, LiftingOptions options, Budget budget)
    {
        var lifter = new ModelLifter(model, options, budget);
        var (builder, graph, terms) = (lifter.builder, lifter.graph, lifter.terms);
        foreach (var row in model.Constraints.NonlinearParts.Keys)
            lifter.AddNonlinearRow(row);

        builder.CurrentRow = null;
        terms.Context.Factoring.Given = options.GivenDiagonal;
        graph.LostDomains.Clear();
        var cost = graph.Scale(model.Sign, new Import(graph, lifter.Linear.Leaf).Of(model.Objective));
        lifter.KeepDomains(cost, Operand.One);
        if (options.Sizes is null && cost.Terms.Any(term => term.Vertex.IsQuadraticTerm))
        {
            terms.Context.Factoring.TakesSecants = true;
            terms.FormOf(cost, 1);
            terms.Context.Factoring.TakesSecants = false;
        }

        if (lifter.restriction.TryMakeConvex(cost) is var (convex, dualShift))
        {
            cost = convex;
            lifter.shifts.Add(dualShift);
        }

        var formulation = builder.Build(terms.Lift(cost, Sides.Above, Operand.One));
        if (lifter.definitions.FarBounded.Count > 0 && !formulation.IsConvex)
            return Lift(model, options with { PassesFarBounds = false }, budget);
        List<Warning> warnings = terms.Context.Factoring.LargestShift is > QuadraticFactoring.Rounding and var shift
            ? [new Warning("nearly-convex",
                $"Rounding has left a quadratic just short of convex. The bound allows for a share of {shift:0.0e0} of its squares.")] : [];
        return new LiftedModel(model, formulation, terms, lifter.duals)
        {
            Warnings = warnings,
            DualShifts = lifter.shifts,
            FarBounded = lifter.definitions.FarBounded,
            IsInfeasible = lifter.Linear.IsInfeasible,
            StatedLinks = [.. SwitchDetector.AllLinks(model)
                .Select(link => link.On.Column == link.Column ? link with { On = new Literal(lifter.switches[link.Column], IsOn: true) } : link)
                .Where(link => link.On.Column >= 0)],
        };
    }

    private Literal? ConditionOf(int row) => model.Constraints.Conditions[row] is { } when ? new Literal(when.Variable, when.IsOn) : null;

    private void AddVariables()
    {
        var variables = model.Variables;
        Interval Declared(int variable) => variables.IsIntegral(variable) ? variables.RangeOf(variable).RoundInward() : variables.RangeOf(variable);
        for (var variable = 0; variable < variables.Count; variable++)
            builder.AddVariable(variables.MayBeOff(variable) ? Declared(variable).WithZero() : Declared(variable), variables.IsIntegral(variable));
        foreach (var variable in Enumerable.Range(0, variables.Count).Where(variables.MayBeOff))
        {
            var (range, itself) = (Declared(variable), Affine.Of(new Operand(variable)));
            if (variables.IsSemi(variable) && !range.HasZero && !range.IsEmpty)
            {
                var hidden = builder.AddColumn(new Interval(0, 1),
                    point => double.IsNaN(point[variable]) ? double.NaN : point[variable] == 0 ? 0 : 1, integer: true);
                builder.AddSwitched(itself, new Literal(switches[variable] = hidden, IsOn: true), range);
            }

            if (variables.Indicators[variable] is not VariableTable.NoIndicator and var binary)
            {
                if (range.IsEmpty && !variables.IsSemi(variable))
                    builder.AddRow(Affine.Of(new Operand(binary)).AtMost(0));
                else
                    builder.AddSwitched(itself, new Literal(binary, IsOn: true), variables.IsSemi(variable) ? range.WithZero() : range);
            }
        }
    }

    private void AddNonlinearRow(int row)
    {
        builder.CurrentRow = row;
        var (rows, when) = (model.Constraints, ConditionOf(row));
        graph.LostDomains.Clear(); // Those of the last row's lifting are at that row's scales, and its own terms say as much.
        var import = new Import(graph, when is { } on ? variable => terms.Cases.CopyOf(variable, on) : Linear.Leaf);
        var (body, scale) = (import.Of(rows.BodyOf(row)), when?.AsOperand ?? Operand.One);
        KeepDomains(body, scale);
        var limits = rows.SidesOf(row);
        if (body.IsConstant && limits.Widened(ResidualSlope.Rounding).Clamp(body.Constant) == body.Constant)
            limits = limits.Hull(Interval.At(body.Constant));
        if (definitions.PushOn(row, body) is not 0 and var push)
            limits = Interval.Nonnegative.Times(push).Shift(limits.Lower);
        if (double.IsFinite(limits.Lower) == double.IsFinite(limits.Upper))
        {
            var sum = terms.Lift(body, Sides.Both, scale);
            foreach (var sides in scale.IsConstant
                ? [limits] : new[] { limits with { Lower = double.NegativeInfinity }, limits with { Upper = double.PositiveInfinity } })
            {
                var end = scale.IsConstant ? 0 : double.IsFinite(sides.Upper) ? sides.Upper : double.IsFinite(sides.Lower) ? sides.Lower : 0;
                var added = new AffineBuilder().Add(1, sum).Add(-end, scale).Build().Within(sides.Lower - end, sides.Upper - end);
                duals.Add(new DualSource(row, builder.AddRow(added), 1, scale, Operand.One));
            }

            return;
        }

        var sign = double.IsFinite(limits.Upper) ? 1 : -1;
        var excess = graph.Sum(sign > 0 ? -limits.Upper : limits.Lower, [(sign, body)]);
        var source = new DualSource(row, 0, sign, scale, Operand.One);
        if (when is null && BinaryToSplitOn(excess, source) is { } binary)
        {
            AddCases(terms, excess, binary, source, duals);
        }
        else if (when is null && restriction.Applies(excess) && ConeOf(excess) is null && restriction.TryMakeConvex(excess) is var (convex, shift))
        {
            duals.Add(AddInequality(terms, convex, source));
            shifts.Add(shift with { Row = duals[^1].Row });
        }
        else
        {
            duals.Add(AddInequality(terms, excess, source));
        }
    }

    /// <summary>Adds excess ≤ 0, at the source's scale.</summary>
    private DualSource AddInequality(TermLifter by, Vertex excess, DualSource source)
    {
        if (ConeOf(excess) is not { } cone)
            return source with { Row = by.Builder.AddRow(by.Lift(excess, Sides.Above, source.Scale).AtMost(0)) };
        var s = ConvexPatterns.LiftDenominator(by, cone.Denominator, source.Scale);
        var sum = new AffineBuilder().Add(1, ConvexPatterns.SquaresOver(by, cone.Squares, cone.Denominator.Range, s, source.Scale));
        return source with
        {
            Row = by.Builder.AddRow(sum.Add(-1, by.Lift(cone.Limit, Sides.Below, source.Scale)).Build().AtMost(0)),
            Denominator = s,
        };
    }

    private Cone? ConeOf(Vertex excess) =>
        excess is { IsAffine: false, IsQuadratic: true } && terms.FormOf(excess, 1) is { Rest.Count: > 0 } form
            ? Cone.Recognise(graph, form, Linear) : null;

    /// <summary>The one binary in the products of a nonconvex quadratic row, if the row is convex for each of its values.</summary>
    private int? BinaryToSplitOn(Vertex excess, DualSource source) =>
        excess is { IsAffine: false, IsQuadratic: true }
        && terms.FormOf(excess, 1).Rest.SelectMany(term => new[] { term.First, term.Second })
        .Where(Linear.IsBinary).Distinct().ToList() is [var binary]
        && !terms.IsConvex(trial => AddInequality(trial, excess, source))
        && terms.IsConvex(trial => AddCases(trial, excess, binary.Column, source, []))
            ? binary.Column : null;

    private void AddCases(TermLifter by, Vertex excess, int binary, DualSource source, List<DualSource> sources)
    {
        foreach (var on in new[] { new Literal(binary, IsOn: true), new Literal(binary, IsOn: false) })
        {
            var known = graph.Substitute(excess, leaf => Linear.RangeWhile(on, leaf.Column) is { Width: 0 } only ? graph.Constant(only.Lower) : leaf);
            if (known is { IsConstant: true, Constant: <= 0 })
                continue;
            var copy = graph.Substitute(known, leaf => by.Cases.CopyOf(leaf.Column, on));
            sources.Add(AddInequality(by, copy, source with { Scale = on.AsOperand }));
        }
    }

    /// <summary>
    /// Requires the domains that the function's atoms will not: those that simplification has removed, and those within a product that is
    /// lifted only while its binary is on. One of the latter is left to the final check if it is not convex, or has cases of its own.
    /// </summary>
    private void KeepDomains(Vertex body, Operand scale)
    {
        var lost = graph.LostDomains.ToList();
        graph.LostDomains.Clear();
        var switched = body.IsQuadratic ? [] : body.Parts().Where(terms.Cases.Applies).SelectMany(product => product.Parts());
        lost.AddRange(switched.SelectMany(part => part.Restricted).Distinct()
            .Where(argument => !argument.Parts().Any(terms.Cases.Applies) && terms.IsConvex(trial => trial.Lift(argument, Sides.Below, scale))));
        foreach (var argument in lost)
            builder.RequireNonnegative(terms.Lift(argument, Sides.Below, scale));
    }
}
