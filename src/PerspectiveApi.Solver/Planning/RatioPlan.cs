using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Engines.Assignment;
using PerspectiveApi.Solving.Engines.Sequential;

namespace PerspectiveApi.Solving.Planning;

/// <summary>Which of the engines in this folder takes a model, and the form in which it does.</summary>
internal sealed record RatioPlan(Preparation Sent, EngineChoice Choice, RatioForm? Ratio, AssignmentForm? Assignment)
{
    private static readonly EngineChoice ByAssignment =
        new(EngineLabel.Assignment, "Blocks with logarithmic terms are chosen one from each group, and few rows tie the groups together.");
    private static readonly EngineChoice ByFrontier =
        new(EngineLabel.Frontier, "The objective is a linear function over the root of a quadratic, so quadratic problems bound it.");
    private static readonly EngineChoice ByDinkelbach = new(EngineLabel.Dinkelbach, "The objective is a ratio, which a few convex problems settle.");
    private static readonly EngineChoice ByCuts = new(EngineLabel.BiPerspective, "The objective is a ratio, and the options call for its cuts.");

    /// <summary>Null when the model is for another engine.</summary>
    /// <param name="forced">By a test.</param>
    /// <exception cref="UnsupportedException">The options do not suit the objective.</exception>
    public static RatioPlan? For(Preparation sent, EngineLabel? forced = null)
    {
        var options = sent.Run.Options;
        var plan = options.Method == Method.Scip ? null : Find(sent, forced);
        if (options.RatioCuts is not null && (plan is null || options.Method is not (Method.Auto or Method.Cuts)))
        {
            throw new UnsupportedException(UnsupportedException.Option, options.Method is Method.Auto or Method.Cuts
                ? "These cuts are for an objective that is a concave function over a convex one, maximised, or the reverse, minimised."
                : "Only the methods 'auto' and 'cuts' take these cuts.", "ratioCuts");
        }

        if (plan is not null && options.Method is not (Method.Auto or Method.Cuts or Method.Plain))
        {
            throw new UnsupportedException(UnsupportedException.Option,
                $"The method '{PublicNames.Of(options.Method)}' does not apply to a ratio objective. Use 'auto', 'cuts' or 'plain'.", "method");
        }

        if (plan?.Choice == ByCuts && Enumerable.Range(0, sent.Model.Variables.Count)
            .Where(variable => sent.Model.Variables.IsIntegral(variable) && !sent.Model.Variables.IsBinary(variable)).ToList() is [var first, ..])
        {
            throw new UnsupportedException(UnsupportedException.Option, "The Charnes-Cooper form needs every integer to be a binary, "
                + $"but '{sent.Model.Variables.Names[first]}' is not. Use the method 'auto', without 'ratioCuts'.", "method");
        }

        return plan;
    }

    /// <summary>Null when the ratio turns out to be one for the nonconvex engine.</summary>
    /// <exception cref="UnsupportedException">The denominator can reach 0.</exception>
    public Findings? Solve(EngineLabel? forced)
    {
        var run = Sent.Run;
        if (Assignment is not null)
        {
            run.Begin(Choice, 1, []);
            return new AssignmentEngine(run, Assignment).Solve();
        }

        var (numerator, denominator) = Ratio!.UsualSizes();
        run.Begin(Choice, numerator / denominator, []);
        var inner = forced is EngineLabel.OuterApproximation or EngineLabel.Dense ? forced : null;
        var solves = new Subproblems(run, inner);
        var findings = Ratio.IsRoot ? new RootEngine(Ratio, solves).Solve(Choice.Engine) : new QuotientEngine(Ratio, solves).Solve(Choice.Engine);
        if (findings is not null)
            return findings;
        if (run.Options.RatioCuts is not null)
            throw new UnsupportedException(UnsupportedException.Option,
                "These cuts do not apply: the ratio has the wrong sign for its shape.", "ratioCuts");
        run.Log("The ratio's numerator or denominator has the wrong sign for that engine.");
        return null;
    }

    /// <exception cref="UnsupportedException">The denominator can reach 0.</exception>
    public EngineChoice EnsureDefined()
    {
        if (Assignment is null && !(Ratio!.IsRoot && Homogenised.IsConvex(Ratio, Sent.Run.Budget)))
            Denominators.Bound(Ratio, new Subproblems(Sent.Run, null));
        return Choice;
    }

    /// <exception cref="UnsupportedException">The denominator can reach 0.</exception>
    public Analysis Analyze()
    {
        EnsureDefined();
        var census = Ratio is null ? Sent : new Preparation(Sent.Run, (Ratio.IsRoot ? Ratio.Minimising(0, 1) : Ratio.Minimising(1, 0)).Model);
        var analysis = Ratio is { IsRoot: true } || Assignment is not null
            ? SwitchCensus.Of(census.Model, census.Structure) : SwitchCensus.Of(census.Lifted, Sent.Run.Budget);
        return analysis with { Engine = PublicNames.Of(Choice.Engine), Reason = Choice.Reason };
    }

    private static RatioPlan? Find(Preparation sent, EngineLabel? forced)
    {
        var options = sent.Run.Options;
        var wantsCuts = options.RatioCuts is not null || options.Method != Method.Auto || forced is EngineLabel.BranchAndCut or EngineLabel.BiPerspective;
        var ratio = RatioDetector.Detect(sent.Model, sent.Structure, sent.Run.Budget, out var mayBeConvex);
        if (!wantsCuts && forced is null or EngineLabel.Assignment && AssignmentReader.TryRead(sent.Model, sent.Structure, ratio) is { } assignment)
            return new RatioPlan(sent, ByAssignment, ratio, assignment);
        if (ratio is null || (mayBeConvex && options.RatioCuts is null && Subproblem.IsConvex(sent)) || Classify(ratio, sent.Run) is not { } form)
            return null;
        return new RatioPlan(sent, wantsCuts ? ByCuts : form.IsRoot && forced != EngineLabel.Dinkelbach ? ByFrontier : ByDinkelbach, form, null);
    }

    /// <summary>The ratio with its denominator's shape; null unless the rows and F are convex, and D is convex or concave.</summary>
    private static RatioForm? Classify(RatioForm form, SolveRun run)
    {
        bool Holds(double a, double b) => Subproblem.IsConvex(form.Minimising(a, b).Model, run.Budget);
        if (form.IsRoot)
            return Holds(0, 1) ? form with { Shape = Shape.Convex } : null;
        return !Holds(1, 0) ? null
            : form.Denominator.IsLinear ? form
            : Holds(0, 1) ? form with { Shape = Shape.Convex }
            : Holds(0, -1) ? form with { Shape = Shape.Concave }
            : null;
    }
}
