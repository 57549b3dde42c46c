using PerspectiveApi.Modeling;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Engines.Dense;
using PerspectiveApi.Solving.Engines.Separable;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Planning;

/// <summary>What the engines and the reformulations need to know of one model, each part worked out when it is first asked for.</summary>
/// <param name="model">The run's own model, or a reformulation of it.</param>
/// <param name="usesPerspective">False for a model that is to be solved just as it is written.</param>
internal sealed class Preparation(SolveRun run, Model model, bool usesPerspective = true)
{
    private (DenseEngine? Engine, bool Suits)? dense;
    private ValueTuple<SeparableForm?>? separable;

    public SolveRun Run => run;

    public Model Model => model;

    public bool UsesPerspective => usesPerspective;

    /// <inheritdoc cref="LiftingOptions.TrustsBounds"/>
    public bool TrustsBounds { get; init; }

    /// <inheritdoc cref="LiftingOptions.PassesFarBounds"/>
    public bool PassesFarBounds { get; init; } = true;

    public OnOffStructure Structure { get; } = SwitchDetector.Detect(model);

    /// <summary>The dense engine, if it suits the model.</summary>
    public DenseEngine? Dense => (dense ??= FindDense(isForced: false)) is (var engine, true) ? engine : null;

    /// <summary>The dense engine, if it can take the model at all.</summary>
    public DenseEngine? AnyDense => Dense ?? (dense!.Value.Engine is null ? dense = FindDense(isForced: true) : dense).Value.Engine;

    /// <summary>The model as a knapsack, a network or a facility location, if it is one and that engine suits the method.</summary>
    public SeparableForm? Separable => (separable ??= new(EngineChoice.ForSeparable(model, Structure, run.Options))).Item1;

    public LiftedModel Lifted => field ??= Lift();

    public LiftedProblem Context => field ??= new LiftedProblem(Lifted, run, usesPerspective);

    public Probing Probing => field ??= Probing.Run(Lifted.WithImpliedBounds, run.Budget);

    public Switches Switches => field ??= Lifted.WithStatedSwitches(Probing.Implications.Switches);

    public RootRelaxation Relaxation => field ??= new RootRelaxation(Context, usesPerspective ? Switches : null);

    /// <summary>The duals of the perspective relaxation: those that the options give, or else its own.</summary>
    public IReadOnlyDictionary<string, double>? Multipliers => field ??= run.Options.Multipliers
        ?? (run.Options.Method != Method.Ap2rPlus && Dense is { } engine ? engine.RelaxationDuals() : Relaxation.Duals);

    /// <summary>The exact optimum for the integers of a solution that some reformulation gave, and the duals there.</summary>
    public Findings Polish(Findings findings, Solution found) =>
        Dense is { } engine ? engine.Polish(findings, found.Values) : PolishOnLifted(findings, found);

    public Findings PolishOnLifted(Findings findings, Solution found)
    {
        var (solution, duals) = Context.Completer.Polish(found with { Point = Lifted.ToPoint(found.Values) }, run.Budget.ForPolishing());
        return findings with { Solution = solution, FixedDuals = duals };
    }

    private (DenseEngine?, bool) FindDense(bool isForced) =>
        (EngineChoice.ForDense(model, Structure, isForced, run.Options.Reuse) is { } formulation
            ? new DenseEngine(run, formulation, usesPerspective) : null, !isForced);

    /// <summary>A diagonal is the dense engine's wherever that can choose it, so that every method works with the same one.</summary>
    private LiftedModel Lift()
    {
        var options = run.Options;
        var chooser = !usesPerspective || !EngineChoice.HasCrossTerms(model) ? null : options.Diagonal == DiagonalChoice.Auto ? Dense : AnyDense;
        var lifting = new LiftingOptions(options.Diagonal, usesPerspective, JoinsCurves: options.Method != Method.Conic)
        {
            GivenDiagonal = chooser?.DiagonalByVariable(),
            TrustsBounds = TrustsBounds,
            PassesFarBounds = PassesFarBounds,
            Sizes = run.Sizes,
        };
        return ModelLifter.Lift(model, Structure, lifting, run.Budget);
    }
}
