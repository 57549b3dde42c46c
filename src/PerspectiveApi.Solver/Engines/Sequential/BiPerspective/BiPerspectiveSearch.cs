using System.Collections.Concurrent;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Rewrites;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>Solves a ratio by branch-and-cut on its Charnes-Cooper form, with bi-perspective cuts.</summary>
internal sealed class BiPerspectiveSearch
{
    /// <summary>The share by which the denominator's range is widened, so that one that the rows fix keeps an inside for the LP.</summary>
    private const double Margin = 1e-9;

    private readonly SolveRun run;
    private readonly RatioForm form;

    /// <summary>The ratio that is solved with the binaries fixed: as the user wrote it, where that is a plain quotient.</summary>
    private readonly RatioForm quotient;

    private readonly Subproblems solves;
    private readonly LiftedProblem numerator;
    private readonly LiftedModel lifted;
    private readonly ConcurrentDictionary<string, double> boundOfChoice = new();

    /// <summary>The denominator at which t is 1.</summary>
    private readonly double reference;

    private bool isInfeasible;

    /// <exception cref="UnsupportedException">The denominator is the root of a quadratic that is no norm.</exception>
    public BiPerspectiveSearch(RatioForm ratio, Subproblems solves)
    {
        this.solves = solves;
        run = solves.Run;
        var reduced = ratio with { Range = Reduce(ratio) };
        var known = run.Incumbent.Best is { } best ? ratio.Denominator.Evaluate(best.Values).Value : reduced.Range.Lower;
        reference = ratio.IsRoot ? Math.Sqrt(known) : known;
        form = reduced.WithVariableDenominator();
        quotient = ratio.IsRoot ? form : reduced;
        numerator = solves.Planner.Lift(form.Minimising(1, 0).Model);
        lifted = numerator.Lifted;
        Applicability.EnsureConvex(lifted, Method.Cuts);
        var denominator = form.Denominator.Variables[0];
        var scale = new Interval(reference / form.Range.Upper, reference / form.Range.Lower);
        Scaled = new CharnesCooper(lifted.Formulation, denominator, reference / lifted.UnitOf(denominator), scale);
        if (!isInfeasible)
            run.Log($"The denominator lies between {form.Range.Lower:g6} and {form.Range.Upper:g6}. At-most-one rows: {Scaled.Choices.Count}.");
    }

    public CharnesCooper Scaled { get; }

    /// <summary>The ratio's cost for a cost of 1 in the LP.</summary>
    public double CostUnit => lifted.CostUnit / reference;

    private RatioCuts Families => run.Options.RatioCuts
        ?? (run.Options.Method == Method.Plain ? RatioCuts.None : RatioCuts.Type1 | RatioCuts.Type2 | RatioCuts.MultipleChoice);

    public Findings Relax()
    {
        using var search = Open();
        search?.Cut(integerRounds: 0, CutStage.Exhaustive);
        if (search is null)
            return Findings.Infeasible;
        var (lp, bound) = (search.Relaxation.Lp, search.Root.Bound);
        if (!search.Relaxation.HasPoint || run.Budget.IsSpent || !(lp.Point[Scaled.Scale] > 0))
            return new Findings { Bound = bound, Limit = run.Budget.Reached };
        var point = Scaled.ToLifted(lp.Point);
        var duals = lifted.ToDuals(point, Scaled.LiftedDuals(lp), isFixed: false);
        var optimum = solves.Optimum(lp.Objective * CostUnit, form.ToUser(lifted.ToValues(point)), duals, 1 / reference, isRelaxed: true);
        return optimum with { Bound = bound, RootBound = bound };
    }

    public Findings Search()
    {
        using var search = Open();
        if (search is null)
            return Findings.Infeasible;
        if (run.ReadStart(form.Model.Variables.Count) is { } start)
        {
            var point = lifted.ToPoint(Array.ConvertAll(start, value => double.IsFinite(value) ? value : 0));
            point = [.. point.Select((value, column) => lifted.Formulation.RangeOf(column).Clamp(value))];
            run.Incumbent.Offer(Complete(Scaled.FromLifted(point, 1)).Solution);
        }

        search.Cut(integerRounds: 0);
        return search.Search(run.NodeLimit, boundElsewhere: form.BoundElsewhere);
    }

    /// <summary>Solves the ratio with the binaries as a point of the LP has them, unless that has been done before.</summary>
    public (Solution? Solution, double Bound) Complete(double[] point)
    {
        using var phase = run.Budget.Profile.TimeWhole("completion");
        double ValueOf(int binary) => Math.Round(point[Scaled.ColumnOf(binary)]);
        var key = string.Concat(Scaled.Binaries.Select(binary => ValueOf(binary) > 0.5 ? '1' : '0'));
        if (boundOfChoice.TryGetValue(key, out var known))
            return (null, known);

        // A semicontinuous variable that has no binary of its own is left to the subproblem.
        double[] values = [.. form.Model.Variables.Names.Select(_ => double.NaN)];
        foreach (var binary in Scaled.Binaries.Where(binary => binary < values.Length))
            values[binary] = ValueOf(binary);
        foreach (var link in lifted.StatedLinks.Where(link => link.On.Column >= values.Length))
            values[link.Column] = ValueOf(link.On.Column) > 0.5 ? link.OnRange.Clamp(0) : 0;
        var optimum = new ContinuousRatio(quotient.FixedAt(values), solves, run.Budget, isRelaxed: false).Solve(run.Incumbent.Best);
        return (optimum.Solution is { } found ? solves.Check(found.Values) : null, boundOfChoice[key] = optimum.Bound);
    }

    /// <summary>Null when the denominator's range shows that there is no solution.</summary>
    private BranchAndCut? Open()
    {
        var program = Scaled.Program with
        {
            Constant = form.Offset / CostUnit,
            IsInteger = [.. Enumerable.Range(0, Scaled.Program.ColumnCount).Select(column => column > Scaled.Scale)],
            Rows = [.. Scaled.Rows.Where(row => row.Columns.All(column => column > Scaled.Scale))],
        };
        var witness = ToScaledWitness();
        Witness.Require(witness is null || (!isInfeasible && witness.IsWithin(program.Lower, program.Upper)), "A bound of the Charnes-Cooper form");
        return isInfeasible ? null : new BranchAndCut(new BiPerspectiveProblem(this, Presolved.Start(program, witness), numerator, Families));
    }

    /// <summary>A test's known optimum in the LP's columns and units. Null also where it is among the solutions that the form leaves out.</summary>
    private Witness? ToScaledWitness()
    {
        if (run.Witness is not { } known)
            return null;
        var values = form.FromUser(known.Point);
        if (double.IsFinite(form.BoundElsewhere) && SolutionChecker.MaxViolation(form.Model, values) > SolutionChecker.Tolerance)
            return null;
        var point = Scaled.FromLifted(lifted.ToPoint(values), reference / values[^1]);
        return new Witness(point, known.Cost / CostUnit) { CostUnit = known.CostUnit / CostUnit };
    }

    /// <summary>The denominator's range over the perspective relaxation, at each end where finding it is a convex problem.</summary>
    private Interval Reduce(RatioForm ratio)
    {
        double Least(int sign, Shape needed) =>
            ratio.Shape.HasFlag(needed) ? solves.Relax(ratio.Minimising(0, sign), run.Budget).Bound : double.NegativeInfinity;
        var (least, most) = (Least(1, Shape.Convex), -Least(-1, Shape.Concave));
        isInfeasible = least == double.PositiveInfinity || most == double.NegativeInfinity;
        return isInfeasible ? ratio.Range : ratio.Range.Intersect(new Interval(least * (1 - Margin), most * (1 + Margin)));
    }
}
