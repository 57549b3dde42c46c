using PerspectiveApi.Numerics.InteriorPoint;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>A model of one run in its lifted form, with what follows from that. Each part is worked out when it is first asked for.</summary>
internal sealed class LiftedProblem
{
    private const int MostRejections = 10;

    /// <summary>A cost below this share of its unit is lost in the LPs' tolerance.</summary>
    private const double LeastCost = 1e-7;

    private RootRelaxation? relaxation;

    public LiftedProblem(SolveRun run, Model model, LiftingOptions options)
    {
        using var phase = run.Budget.Profile.Time("lifting");
        Run = run;
        Budget = run.Budget;
        Options = options;
        Lifted = ModelLifter.Lift(model, options, run.Budget);
        Completer = new Completer(Lifted, run);
    }

    /// <summary>The run's own model as it is written, with no perspective.</summary>
    public LiftedProblem(SolveRun run) : this(run, run.Model, OptionsOf(run, usesPerspective: false))
    {
    }

    public SolveRun Run { get; }

    public LiftingOptions Options { get; }

    public LiftedModel Lifted { get; }

    public Completer Completer { get; }

    /// <summary>A convex model is probed again, once presolved, before any cuts are made.</summary>
    public Probing Probing => field ??= Probing.Run(Lifted.WithImpliedBounds, Budget, isForCuts: !Lifted.Formulation.IsConvex);

    public Switches Switches => field ??= Lifted.WithStatedSwitches(Probing.Implications.Switches);

    public RootRelaxation Relaxation => RelaxationBy(_ => null);

    public bool UsesPerspective => Options.UsesPerspective;

    /// <summary>Whether the model lacks rows of the run's own, which are thought not to bind.</summary>
    public bool IsLoosened { get; init; }

    /// <summary>Whether those rows have turned out to matter.</summary>
    public bool IsTooLoose => IsLoosened && Completer.Rejections > MostRejections;

    /// <summary>Whether the units came from the data alone, and the best solution shows that of the cost to be far too large.</summary>
    public bool IsOutOfScale => Run.Sizes is null && Incumbent.Cost != 0 && Math.Abs(Incumbent.Cost) < LeastCost * CostUnit;

    public Incumbent Incumbent => Run.Incumbent;

    public GapRule GapRule => Run.GapRule;

    public Budget Budget { get; private set; }

    public double CostUnit => Lifted.CostUnit;

    public static LiftingOptions OptionsOf(SolveRun run, bool usesPerspective) =>
        new(run.Options.Diagonal, usesPerspective, JoinsCurves: run.Options.Method != Method.Conic) { Sizes = run.Sizes };

    /// <summary>The relaxation, for which a faster method is tried first unless it has been solved already.</summary>
    public RootRelaxation RelaxationBy(Func<Formulation, ProgramSolution?> shortcut) =>
        relaxation ??= new RootRelaxation(this, UsesPerspective ? Switches : null, shortcut);

    /// <summary>The same problem, for work that another budget ends.</summary>
    public LiftedProblem Under(Budget budget)
    {
        var copy = (LiftedProblem)MemberwiseClone();
        copy.Budget = budget;
        return copy;
    }

    public bool IsUnboundedFrom(Solution solution) => Recession.ProvesUnbounded(Lifted, Run, solution.Point, solution);

    /// <summary>Adds the exact optimum for the integers of a solution that was found in other variables, and the duals there.</summary>
    public Findings Polish(Findings findings, Solution found)
    {
        var (solution, duals) = Completer.Polish(found with { Point = Lifted.ToPoint(found.Values) }, Budget.ForPolishing());
        return findings with { Solution = solution, FixedDuals = duals };
    }
}
