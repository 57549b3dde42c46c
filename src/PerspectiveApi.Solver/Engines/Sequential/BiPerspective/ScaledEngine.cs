using System.Collections.Concurrent;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Planning;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Rewrites;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>Branch-and-cut on the Charnes-Cooper form of a ratio, with bi-perspective cuts.</summary>
internal sealed class ScaledEngine
{
    /// <summary>The share by which the denominator's range is widened, so that one that the rows fix keeps an inside for the LP.</summary>
    private const double Margin = 1e-9;

    private readonly SolveRun run;
    private readonly RatioForm form;

    /// <summary>The ratio that is solved with the binaries fixed: as the user wrote it, where that is a plain quotient.</summary>
    private readonly RatioForm quotient;
    private readonly Subproblems solves;
    private readonly LiftedProblem prepared;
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
        prepared = solves.Planner.Lift(form.Minimising(1, 0).Model);
        Applicability.EnsureConvex(lifted = prepared.Lifted, Modeling.Method.Cuts);
        var denominator = form.Denominator.Variables[0];
        Scaled = new CharnesCooper(Formulation, denominator, reference / lifted.UnitOf(denominator),
            new Interval(reference / form.Range.Upper, reference / form.Range.Lower));
        Witness = ToScaledWitness();
        if (!IsInfeasible)
            run.Log($"The denominator lies between {form.Range.Lower:g6} and {form.Range.Upper:g6}. At-most-one rows: {Scaled.Choices.Count}.");
    }

    public CharnesCooper Scaled { get; }

    public Formulation Formulation => lifted.Formulation;

    public Incumbent Incumbent => run.Incumbent;

    /// <summary>A test's known optimum, in the columns of the Charnes-Cooper form.</summary>
    private Witness? Witness { get; }

    private bool IsInfeasible { get; set; }

    private RatioCuts Families =>
        run.Options.RatioCuts ?? (run.Options.Method == Method.Plain ? RatioCuts.None : RatioCuts.Type1 | RatioCuts.Type2 | RatioCuts.MultipleChoice);

    public double ToCost(double lpCost) => form.Offset + lpCost * lifted.CostUnit / reference;

    public double ToLpCost(double cost) => (cost - form.Offset) * reference / lifted.CostUnit;

    public Findings Relax()
    {
        if (IsInfeasible)
            return Findings.Infeasible;
        using var lp = NewLp();
        var isSolved = lp.Solve(double.PositiveInfinity, run.Options.Gap / 2, _ => false);
        var bound = ToCost(lp.Bound);
        if (!isSolved || !(lp.Point[Scaled.Scale] > 0))
            return new Findings { Bound = bound, Limit = run.Budget.Reached };
        var point = Scaled.ToLifted(lp.Point);
        var factor = (run.Model.Sense == Sense.Maximize ? -1 : 1) / reference;
        return new Findings
        {
            Solution = new Solution(ToCost(Scaled.Program.CostAt(lp.Point)), form.ToUser(lifted.ToValues(point)), point),
            Bound = bound,
            RootBound = bound,
            RelaxationDuals = lifted.ToDuals(point, lp.LiftedDuals(Formulation.Rows.Length), isFixed: false)
                .ToDictionary(dual => dual.Key, dual => factor * dual.Value + 0.0),
        };
    }

    public Findings Search()
    {
        if (IsInfeasible)
            return Findings.Infeasible;
        if (run.ReadStart(form.Model.Variables.Count) is { } start)
        {
            var point = lifted.ToPoint(Array.ConvertAll(start, value => double.IsFinite(value) ? value : 0));
            if (Complete(binary => Formulation.RangeOf(binary).Clamp(Math.Round(point[binary]))).Solution is { } solution)
                Incumbent.Offer(solution);
        }

        var lps = Enumerable.Range(0, run.Threads).Select(_ => NewLp()).ToList();
        try
        {
            var relaxations = lps.ConvertAll(lp => new ScaledRelaxation(this, lp));
            var rule = new PseudoCostBranching(Formulation.ColumnCount);
            var tree = new BranchAndBound(run) { BoundElsewhere = form.BoundElsewhere, Optimum = Witness is { } witness ? ToKnownOptimum(witness) : null };
            return tree.Run(new Node(relaxations[0]), [.. relaxations.Select(relaxation => new SearchKit(relaxation, rule, relaxation))]);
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

        // A semicontinuous variable that has no binary of its own is left to the subproblem.
        double[] values = [.. form.Model.Variables.Names.Select(_ => double.NaN)];
        foreach (var binary in Scaled.Binaries.Where(binary => binary < values.Length))
            values[binary] = valueOf(binary);
        foreach (var link in lifted.StatedLinks.Where(link => link.Switch >= values.Length))
            values[link.Variable] = valueOf(link.Switch) > 0.5 ? link.OnRange.Clamp(0) : 0;
        var optimum = new ContinuousRatio(quotient.FixedAt(values), solves, run.Budget, isRelaxed: false).Solve(Incumbent.Best);
        return (optimum.Values is { } found ? solves.Check(found) : null, boundOfChoice[key] = optimum.Bound);
    }

    private ScaledLp NewLp() => new(Scaled, new BiPerspectiveCuts(Scaled, Formulation, prepared.Switches, Families), run.Budget, Witness);

    /// <summary>Null also where the optimum is among the solutions that the form leaves out.</summary>
    private Witness? ToScaledWitness()
    {
        if (run.Witness is not { } known || form.FromUser(known.Point) is var values
            && double.IsFinite(form.BoundElsewhere) && SolutionChecker.MaxViolation(form.Model, values) > SolutionChecker.Tolerance)
        {
            return null;
        }

        var point = Scaled.FromLifted(lifted.ToPoint(values), reference / values[^1]);
        var witness = known with { Point = point };
        Witness.Require(!IsInfeasible && witness.IsWithin(Scaled.Program.Lower, Scaled.Program.Upper), "A bound of the Charnes-Cooper form");
        return witness;
    }

    private KnownOptimum ToKnownOptimum(Witness witness) =>
        new(witness, node => KnownOptimum.Allows(node, binary => witness.Point[Scaled.ColumnOf(binary)]));

    /// <summary>The denominator's range over the perspective relaxation, at each end where finding it is a convex problem.</summary>
    private Interval Reduce(RatioForm ratio)
    {
        double Least(int sign, Shape needed) =>
            ratio.Shape.HasFlag(needed) ? solves.Relax(ratio.Minimising(0, sign), run.Budget).Bound : double.NegativeInfinity;
        var (least, most) = (Least(1, Shape.Convex), -Least(-1, Shape.Concave));
        IsInfeasible = least == double.PositiveInfinity || most == double.NegativeInfinity;
        return IsInfeasible ? ratio.Range : ratio.Range.Intersect(new Interval(least * (1 - Margin), most * (1 + Margin)));
    }
}
