using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Engines.Dense;
using PerspectiveApi.Solving.Engines.Separable;
using PerspectiveApi.Solving.Engines.Sequential;
using PerspectiveApi.Solving.Rewrites;

namespace PerspectiveApi.Solving.Planning;

/// <summary>Its public name is the result's <c>statistics.engine</c>.</summary>
internal enum EngineLabel
{
    Dense,
    BranchAndCut,
    OuterApproximation,
    InteriorPoint,
    Simplex,
    Conic,
    Projected,
    Scip,
    Knapsack,
    Flow,
    Assignment,
    Dinkelbach,
    Frontier,
    BiPerspective,
    Facility,
    Spatial,
}

/// <summary>An engine, and in a sentence why it suits a model.</summary>
internal sealed record EngineChoice(EngineLabel Engine, string Reason)
{
    /// <summary>With more rows than this, the dense engine wins only where cross terms would make an LP dense.</summary>
    private const int FewRows = 40;

    /// <summary>A smaller MILP is solved before a MILP solver has got under way.</summary>
    private const int FewIntegers = 30;

    /// <summary>With fewer integers, a tree finds solutions as fast as searches of a master's parts do.</summary>
    public const int ManyIntegers = 400;

    /// <summary>With fewer integers, our own tree closes a nonlinear model before a master has been solved often enough.</summary>
    private const int MasterIntegers = 2500;

    public static EngineChoice Dense { get; } = new(EngineLabel.Dense, "The objective is a convex quadratic, and there are few rows.");

    /// <summary>The model as the dense engine takes it, if that engine suits it.</summary>
    public static DenseForm? ForDense(Model model, OnOffStructure structure, bool isForced = false, RecentCache<double[]>? kept = null)
    {
        var (quadratics, rows) = (model.Objective.Quadratics, model.Constraints.Count - structure.BoundRows.Count);
        var crossTerms = CrossTerms(model);
        var isDense = crossTerms > 10L * model.Variables.Count;
        var suits = !quadratics.IsEmpty && (isDense || (rows <= FewRows && (HasFewFactors(model) || model.Variables.Count <= 500)));
        return model.Objective.Expressions.IsEmpty && model.Constraints.NonlinearParts.IsEmpty && rows <= BlockLayout.MaxRows && (suits || isForced)
            ? DenseForm.TryBuild(model, structure, kept: kept) : null;
    }

    /// <summary>With no curvature a network's relaxation is weak, and it is better left to a MILP engine and its cuts.</summary>
    public static SeparableForm? ForSeparable(Model model, OnOffStructure structure, SolveOptions options)
    {
        if (SeparableModel.TryRead(model, structure) is not { } separable || NetworkLayout.TryBuild(separable) is not { } form)
            return null;
        var (arcs, curved) = (form.Problem.Arcs.Length, form.Problem.Arcs.Count(arc => arc.Square > 0));
        var suits = options.Method == Method.P2r
            ? form.Engine != EngineLabel.Facility && !structure.BoundRows.Any(row => model.Variables.IsBinary(row.Variable))
            : form.Engine == EngineLabel.Flow ? 3 * curved >= arcs : curved > 0 || form.BlockCount > 0;
        return suits && !(options.Relax && form.HasMadeUpBounds) ? form : null;
    }

    public static EngineChoice For(EngineLabel separable) => new(separable, "The cost is separable, " + separable switch
    {
        EngineLabel.Knapsack => "and one row ties the blocks together.",
        EngineLabel.Flow => "and the rows are those of a network's nodes.",
        _ => "each switch opens many variables, and each variable serves one row.",
    });

    /// <summary>Whether it is large, with many rows that join integers to each other, as least up and down times do.</summary>
    public static bool IsLogical(Formulation formulation) => formulation.Integers.Count() is >= ManyIntegers and var integers
        && 2 * formulation.Rows.Count(row => row.Columns.Length > 1 && row.Columns.All(column => formulation.IsInteger[column])) >= integers;

    public static bool HasCrossTerms(Model model) => CrossTerms(model) > 0;

    /// <summary>For a method that rests on the model being convex.</summary>
    /// <exception cref="UnsupportedException">Names a term that is not.</exception>
    public static void EnsureConvex(LiftedModel lifted, Method method, string alternative = "auto")
    {
        if (Array.Find(lifted.Formulation.Atoms, atom => !atom.IsConvex) is { } bent && !lifted.IsInfeasible)
            throw Applicability.Refusal(
                $"The method '{PublicNames.Of(method)}' needs a convex model. {Fault(lifted, bent)}.", alternative);
    }

    public static EngineChoice For(LiftedModel lifted)
    {
        var formulation = lifted.Formulation;
        if (Array.Find(formulation.Atoms, atom => !atom.IsConvex) is { } bent)
            return new(EngineLabel.Spatial, $"{Fault(lifted, bent)}, so the search splits ranges as well as integers.");
        return (formulation.Integers.Count(), formulation.Atoms.Length) switch
        {
            (0, 0) => new(EngineLabel.Simplex, "The model is linear and has no integers."),
            (0, _) => new(EngineLabel.InteriorPoint, "The model is convex and has no integers."),
            ( >= FewIntegers, 0) =>
                new(EngineLabel.OuterApproximation, "The model is linear, so all its difficulty is in the integers, and one MILP master solves it."),
            (_, 0) => new(EngineLabel.BranchAndCut, "The model is linear and has few integers."),
            ( >= MasterIntegers, _) when IsLogical(formulation) =>
                new(EngineLabel.OuterApproximation, "The model is convex and large, and many rows join its integers, so a MILP master suits it."),
            _ => new(EngineLabel.BranchAndCut, "The model is convex, with sparse rows or nonlinear terms that cuts can follow as the tree goes."),
        };
    }

    private static string Fault(LiftedModel lifted, Atom bent) => $"A term, {lifted.Describe(bent)}, "
        + (bent.Sides == Sides.Both && bent.Shape != 0 ? "must hold from both sides, which is not convex" : "is not known to be convex there");

    /// <summary>Whether every cross term, if there is one, comes from a few squares: a factor model.</summary>
    private static bool HasFewFactors(Model model) => model.Objective.Quadratics.All(quadratic => quadratic is SumOfSquares(var rows, _, _)
        ? Enumerable.Range(0, rows.Count).Count(square => rows.VariablesOf(square).Length > 1) <= FewRows
        : CrossTerms(quadratic) == 0);

    private static long CrossTerms(Model model) => model.Objective.Quadratics.Sum(CrossTerms);

    private static long CrossTerms(Quadratic quadratic) => quadratic switch
    {
        SparseQuadratic sparse => sparse.First.Zip(sparse.Second).LongCount(pair => pair.First != pair.Second),
        DenseQuadratic dense => dense.Matrix.Length / 2,
        _ => ((SumOfSquares)quadratic).Rows.Variables.Length - ((SumOfSquares)quadratic).Rows.Count,
    };
}
