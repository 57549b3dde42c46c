using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>What the sequential engines need of the planner, for the models that a ratio comes down to.</summary>
internal interface ISubproblemPlanner
{
    /// <summary>Names a term that keeps a model from being convex; null when it is convex.</summary>
    string? DescribeNonconvexity(Model other);

    bool IsConvex(Model other) => DescribeNonconvexity(other) is null;

    /// <summary>The diagonal that the dense engine would split off, by variable; null when it would not take the model.</summary>
    double[]? DiagonalOf(Model other);

    LiftedProblem Lift(Model other);

    Findings Solve(SolveRun inner);
}

/// <summary>Solves a ratio through a sequence of on/off problems, or through its Charnes-Cooper form.</summary>
internal abstract class SequentialEngine(RatioForm form, Subproblems solves) : Engine(solves.Run)
{
    public static EngineLabel[] Labels { get; } = [EngineLabel.Frontier, EngineLabel.Dinkelbach];

    /// <summary>The ratio, with what is known so far of its denominator's range.</summary>
    protected RatioForm Form { get; set; } = form;

    protected Subproblems Solves { get; } = solves;

    /// <summary>Whether the options, or a test, call for the bi-perspective cuts.</summary>
    public static bool WantsCuts(SolveRun run) =>
        run.Options is { RatioCuts: not null } or { Method: not Method.Auto } || run.Forced is EngineLabel.BranchAndCut or EngineLabel.BiPerspective;

    /// <summary>Whether a ratio over a root is bounded by lines along its frontier.</summary>
    public static bool UsesFrontier(SolveRun run) => !WantsCuts(run) && run.Forced != EngineLabel.Dinkelbach;

    /// <param name="ratio">The objective as a ratio, if it is one.</param>
    /// <param name="isConvex">Whether it is convex as it stands, as x²/y is.</param>
    /// <exception cref="UnsupportedException">The options do not suit the objective.</exception>
    public static PlanStep Fit(SolveRun run, RatioForm? ratio, bool isConvex, ISubproblemPlanner planner)
    {
        var options = run.Options;
        var reason = ratio is null ? "The objective is not a ratio." : "The ratio is convex as it stands.";
        var form = ratio is null || isConvex ? null : Classify(ratio, planner, out reason);
        if (form is null && options.RatioCuts is not null)
            throw Refusal("These cuts are for an objective that is a concave function over a convex one, maximised, or the reverse, minimised.");
        if (form is null)
            return new PlanStep(null, reason, Labels);
        if (options.Method is not (Method.Auto or Method.Cuts or Method.Plain))
            throw Refusal($"The method '{PublicNames.Of(options.Method)}' does not apply to a ratio objective. Use 'auto', 'cuts' or 'plain'.",
                "method");
        var solves = new Subproblems(run, planner);
        Engine engine = form.IsRoot ? new RootEngine(form, solves) : new QuotientEngine(form, solves);
        if (WantsCuts(run))
        {
            EnsureBinary(run.Model.Variables);
            return new(engine, "The objective is a ratio, and the options call for its cuts.", EngineLabel.BiPerspective);
        }

        return form.IsRoot && UsesFrontier(run)
            ? new(engine, "The objective is a linear function over the root of a quadratic, so quadratic problems bound it.", EngineLabel.Frontier)
            : new(engine, "The objective is a ratio, which a few convex problems settle.", EngineLabel.Dinkelbach);
    }

    public override void EnsureDefined() => Denominators.Bound(Form, Solves);

    public override Findings? Begin()
    {
        var (numerator, denominator) = Form.UsualSizes();
        Run.Adopt(numerator / denominator, []);
        return null;
    }

    /// <summary>For a ratio that turns out to be one for the nonconvex engine.</summary>
    /// <exception cref="UnsupportedException">The options ask for this engine's cuts.</exception>
    protected Findings Withdraw() => Run.Options.RatioCuts is null
        ? new Findings { Withdrawal = "The ratio's numerator or denominator has the wrong sign for this engine." }
        : throw Refusal("These cuts do not apply: the ratio has the wrong sign for its shape.");

    private static UnsupportedException Refusal(string reason, string option = "ratioCuts") => new(UnsupportedException.Option, reason, option);

    private static void EnsureBinary(VariableTable variables)
    {
        foreach (var (variable, name) in variables.Names.Index())
        {
            if (variables.IsIntegral(variable) && !variables.IsBinary(variable))
            {
                throw Refusal($"The Charnes-Cooper form needs every integer to be a binary, but '{name}' is not. "
                    + "Use the method 'auto', without 'ratioCuts'.", "method");
            }
        }
    }

    /// <summary>The ratio with its denominator's shape; null unless the rows and F are convex, and D is convex or concave.</summary>
    private static RatioForm? Classify(RatioForm form, ISubproblemPlanner planner, out string obstacle)
    {
        var first = form.IsRoot ? form.Minimising(0, 1) : form.Minimising(1, 0);
        if (planner.DescribeNonconvexity(first.Model) is { } fault)
        {
            obstacle = $"{fault}.";
            return null;
        }

        obstacle = "The ratio's denominator is not known to be convex or concave.";
        bool Holds(double a, double b) => planner.IsConvex(form.Minimising(a, b).Model);
        return form.IsRoot ? form with { Shape = Shape.Convex }
            : form.Denominator.IsLinear ? form
            : Holds(0, 1) ? form with { Shape = Shape.Convex }
            : Holds(0, -1) ? form with { Shape = Shape.Concave }
            : null;
    }
}
