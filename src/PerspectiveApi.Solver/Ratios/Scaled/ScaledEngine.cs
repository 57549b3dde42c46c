using System.Collections.Concurrent;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Solving.Engines;
using PerspectiveApi.Solving.Expressions.Curves;
using PerspectiveApi.Solving.Formulations;
using PerspectiveApi.Solving.Lifting;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Ratios.Scaled;

/// <summary>Branch-and-cut on the Charnes-Cooper form of a ratio, with bi-perspective cuts.</summary>
internal sealed class ScaledEngine
{
    private readonly SolveRun run;
    private readonly RatioForm form;

    /// <summary>The ratio that is solved with the binaries fixed: as the user wrote it, where that is a plain quotient.</summary>
    private readonly RatioForm quotient;
    private readonly Subproblems solves;
    private readonly Preparation prepared;
    private readonly LiftedModel lifted;
    private readonly ConcurrentDictionary<string, double> boundOfChoice = new();

    /// <summary>The denominator at which t is 1.</summary>
    private readonly double reference;

    /// <exception cref="UnsupportedException">The denominator is the root of a quadratic that is no norm.</exception>
    public ScaledEngine(RatioForm ratio, Subproblems solves)
    {
        (run, this.solves) = (solves.Run, solves);
        quotient = ratio with { Range = Reduce(ratio) };
        var known = run.Incumbent.Best is { } best ? ratio.Denominator.Evaluate(best.Values).Value : quotient.Range.Lower;
        (form, reference) = (quotient.WithVariableDenominator(), ratio.IsRoot ? Math.Sqrt(known) : known);
        quotient = ratio.IsRoot ? form : quotient;
        prepared = new Preparation(run, form.Minimising(1, 0));
        EngineChoice.EnsureConvex(lifted = prepared.Lifted, Modeling.Method.Cuts);
        var denominator = form.Denominator.Variables[0];
        Scaled = new CharnesCooper(Formulation, denominator, reference / lifted.UnitOf(denominator),
            new Interval(reference / form.Range.Upper, reference / form.Range.Lower));
        if (!IsInfeasible)
            run.Log($"The denominator lies between {form.Range.Lower:g6} and {form.Range.Upper:g6}. At-most-one rows: {Scaled.Choices.Count}.");
    }

    public CharnesCooper Scaled { get; }

    public Formulation Formulation => lifted.Formulation;

    public Incumbent Incumbent => run.Incumbent;

    private bool IsInfeasible { get; set; }

    private RatioCuts Families =>
        run.Options.RatioCuts ?? (run.Options.Method == Method.Plain ? RatioCuts.None : RatioCuts.Type1 | RatioCuts.Type2 | RatioCuts.MultipleChoice);

    public double ToCost(double lpCost) => form.Offset + lpCost * lifted.CostUnit / reference;

    public double ToLpCost(double cost) => (cost - form.Offset) * reference / lifted.CostUnit;

    public BiPerspectiveCuts NewSeparator() => new(Scaled, Formulation, prepared.Switches, Families);

    public Findings Relax()
    {
        if (IsInfeasible)
            return new Findings { Bound = double.PositiveInfinity };
        using var lp = new ScaledLp(Scaled, NewSeparator(), run.Budget);
        var isSolved = lp.Solve(double.PositiveInfinity, run.Options.Gap / 2, _ => false);
        var bound = ToCost(lp.Bound);
        if (!isSolved || !(lp.Point[Scaled.Scale] > 0))
            return new Findings { Bound = bound, Limit = run.Budget.Reached };
        var point = Scaled.ToLifted(lp.Point);
        var factor = (run.Model.Sense == Sense.Maximize ? -1 : 1) / reference;
        return new Findings
        {
            Solution = new Solution(ToCost(Scaled.Program.CostAt(lp.Point)), form.Restore(lifted.ToValues(point)), point),
            Bound = bound,
            RootBound = bound,
            RelaxationDuals = lifted.ToDuals(point, lp.LiftedDuals(Formulation.Rows.Length), isFixed: false)
                .ToDictionary(dual => dual.Key, dual => factor * dual.Value + 0.0),
        };
    }

    public Findings Search()
    {
        if (IsInfeasible)
            return new Findings { Bound = double.PositiveInfinity };
        if (run.ReadStart(form.Model.Variables.Count) is { } start)
        {
            var point = lifted.ToPoint(Array.ConvertAll(start, value => double.IsFinite(value) ? value : 0));
            if (Complete(binary => Formulation.RangeOf(binary).Clamp(Math.Round(point[binary]))).Solution is { } solution)
                Incumbent.Offer(solution);
        }

        var lps = Enumerable.Range(0, run.Threads).Select(_ => new ScaledLp(Scaled, NewSeparator(), run.Budget)).ToList();
        try
        {
            var relaxations = lps.ConvertAll(lp => new ScaledRelaxation(this, lp));
            var tree = new BranchAndBound(Incumbent, new PseudoCostBranching(Formulation.ColumnCount), run.Budget)
            {
                NodeLimit = run.Options.NodeLimit ?? long.MaxValue,
                Watcher = run.Watch,
            };
            return Findings.Of(tree.Run(new Node(relaxations[0]), [.. relaxations.Select(relaxation => new SearchKit(relaxation, relaxation))]));
        }
        finally
        {
            lps.ForEach(lp => lp.Dispose());
        }
    }

    /// <summary>Solves the ratio with the lifted model's binaries at the given values, unless that has been done before.</summary>
    public (Solution? Solution, double Bound) Complete(Func<int, double> valueOf)
    {
        var key = string.Concat(Scaled.Binaries.Select(binary => valueOf(binary) > 0.5 ? '1' : '0'));
        if (boundOfChoice.TryGetValue(key, out var known))
            return (null, known);
        var values = new double[form.Model.Variables.Count];
        foreach (var binary in Scaled.Binaries.Where(binary => binary < values.Length))
            values[binary] = valueOf(binary);
        foreach (var link in lifted.StatedLinks.Where(link => link.Switch >= values.Length && valueOf(link.Switch) > 0.5))
            values[link.Variable] = link.OnRange.Clamp(0);
        var optimum = new ContinuousRatio(quotient.FixedAt(values), solves, run.Budget, isRelaxed: false).Solve(Incumbent.Best);
        return (optimum is { Values.Length: > 0 } ? solves.Check(optimum.Values) : null,
            boundOfChoice[key] = optimum?.Bound ?? double.NegativeInfinity);
    }

    /// <summary>The denominator's range over the perspective relaxation, at each end where finding it is a convex problem.</summary>
    private Interval Reduce(RatioForm ratio)
    {
        double Least(int sign, Shape needed) =>
            ratio.Shape.HasFlag(needed) ? solves.Relax(ratio.Minimising(0, sign), run.Budget).Bound : double.NegativeInfinity;
        var (least, most) = (Least(1, Shape.Convex), -Least(-1, Shape.Concave));
        IsInfeasible = least == double.PositiveInfinity || most == double.NegativeInfinity;
        return IsInfeasible ? ratio.Range : ratio.Range.Intersect(new Interval(least * (1 - 1e-9), most * (1 + 1e-9)));
    }
}
