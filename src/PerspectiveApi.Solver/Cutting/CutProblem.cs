using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>
/// What the threads of one branch-and-cut share, and the lists of its parts. These are the parts for a convex formulation; other kinds of
/// problem list their own. Only the root, before any search, adds to what is shared.
/// </summary>
internal class CutProblem : ISubproblem
{
    /// <summary>A formulation with more inequalities keeps them in the pool, and only the ones that matter in the LP.</summary>
    private const int MostPermanentRows = 300;

    /// <summary>A tree that has done this much work with no solution gets help.</summary>
    private const double PatientWork = 2e8;

    /// <summary>The heuristics take half of the work while they succeed or there is no solution, and then less, down to a twentieth.</summary>
    private static readonly Pause Eager = new(First: 1, Step: 0, Most: 1);
    private static readonly Pause Usual = new(First: 1, Step: 1, Most: 20);

    public CutProblem(Presolved presolved, Implications implications, LiftedProblem context)
    {
        var formulation = presolved.Formulation;
        Presolved = presolved;
        Implications = implications;
        Context = context;
        CostUnit = context.CostUnit;
        Incidence = new Incidence(formulation);
        Switches = Array.ConvertAll(formulation.Atoms, atom => context.UsesPerspective ? implications.Switches.Of(atom) : []);
        Pool = [.. implications.ImpliedBounds];
        Integers = [.. formulation.Integers];
        PseudoCosts = new PseudoCosts(formulation.ColumnCount);
        Conditional = Array.FindAll(formulation.Rows, row => row.When is not null);
        var isSmall = formulation.Rows.Count(row => !row.IsEquality) <= MostPermanentRows;
        Permanent = Array.FindAll(formulation.Rows, row => row.When is null && (isSmall || row.IsEquality));
        Lazy = [.. formulation.Rows.Where(row => row.When is null && !isSmall && !row.IsEquality)];
    }

    public Presolved Presolved { get; }

    public Formulation Formulation => Presolved.Formulation;

    public Implications Implications { get; }

    public LiftedProblem Context { get; }

    /// <summary>The tree's cost for a cost of 1 in the LP.</summary>
    public double CostUnit { get; protected init; }

    public Incidence Incidence { get; }

    public AtomSwitch[][] Switches { get; }

    public int[] Integers { get; }

    /// <summary>The other columns whose ranges the search narrows.</summary>
    public int[] Branchable { get; protected init; } = [];

    public PseudoCosts PseudoCosts { get; }

    public LinearRow[] Permanent { get; protected init; }

    /// <summary>Rows that enter the LP whenever its solution breaks them.</summary>
    public Row[] Lazy { get; protected init; }

    /// <summary>Rows that enter the LP once branching has made their condition true.</summary>
    public Row[] Conditional { get; }

    /// <summary>The root's cuts, which come back into the LP when they are broken by enough.</summary>
    public List<LinearRow> Pool { get; }

    /// <summary>Whether it only looks for solutions, in a part of another search's problem.</summary>
    public bool IsPart { get; init; }

    /// <summary>The number of the thread that searches it while the first is at the root, or else 0.</summary>
    public int Scout { get; init; }

    /// <summary>Whether its heuristics may search parts of it.</summary>
    public bool SearchesParts => !IsPart || Scout > 0;

    /// <summary>The incumbent in the formulation's columns.</summary>
    public double[]? Guide => Context.Incumbent.Best is { } best ? Presolved.FromLifted(best.Point) : null;

    public long Bytes => 0;

    /// <summary>The problem before it added rows and atoms of its own, which a part restricts.</summary>
    public virtual Presolved Stated => Presolved;

    /// <summary>A problem of the same kind on a restriction of <see cref="Stated"/>, only to look for solutions in.</summary>
    public virtual CutProblem PartOn(Presolved part, Implications implications, LiftedProblem context, int scout = 0) =>
        new(part, implications, context) { IsPart = true, Scout = scout };

    public virtual Parts PartsFor(LinearRelaxation node) => new(
        [new TangentCuts(node), new WiderBox(node), new IntegerCuts(node)],
        new ConvexCompleter(node),
        [IsPart ? ReliabilityBranching.Of(node, reliability: 1) : ReliabilityBranching.Of(node), new(node.FindWholeSplit)]);

    public virtual HeuristicSchedule HeuristicsFor(LinearRelaxation node, int thread)
    {
        var diving = new LpDiving(node);
        Heuristic near = new("neighbourhood",
            () => SearchesParts && !node.Candidates.IsEmpty && Context.Incumbent.Best is not null,
            _ => PartSearch.NeighbourhoodsOf(node).Around(node.Lp.Point, Guide));
        Heuristic any = new("feasibility",
            () => SearchesParts && Context.Incumbent.Best is null && node.Work > PatientWork,
            _ => PartSearch.FindAny(node));
        var linked = new LinkedNeighbourhood(node, thread).Turn;
        Heuristic[] turns =
        [
            diving.By(DiveRule.Upwards), near, linked, linked,
            diving.By(DiveRule.Nearest), linked, near, linked,
            diving.By(DiveRule.Guided), linked, linked, any,
        ];
        return new(node, Context.Incumbent, Context.Budget, Usual, turns) { PauseWithoutSolution = Eager, FirstTurn = thread };
    }
}
