using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>What the threads of one branch-and-cut share. Only the root, before any search, adds to it.</summary>
internal sealed class CutProblem : ISubproblem
{
    /// <summary>A formulation with more inequalities keeps them in the pool, and only the ones that matter in the LP.</summary>
    private const int MostPermanentRows = 300;

    public CutProblem(Presolved presolved, Implications implications, LiftedProblem context)
    {
        (Presolved, Implications, Context) = (presolved, implications, context);
        var formulation = presolved.Formulation;
        Incidence = new Incidence(formulation);
        Switches = Array.ConvertAll(formulation.Atoms, atom => context.UsesPerspective ? implications.Switches.Of(atom) : []);
        Pool = [.. implications.ImpliedBounds];
        Integers = [.. formulation.Integers];
        Conditional = Array.FindAll(formulation.Rows, row => row.When is not null);
        var isSmall = formulation.Rows.Count(row => !row.IsEquality) <= MostPermanentRows;
        Permanent = Array.FindAll(formulation.Rows, row => row.When is null && (isSmall || row.IsEquality));
        Lazy = [.. formulation.Rows.Where(row => row.When is null && !isSmall && !row.IsEquality)];
    }

    public Presolved Presolved { get; }

    public Formulation Formulation => Presolved.Formulation;

    public Implications Implications { get; }

    public LiftedProblem Context { get; }

    public Incidence Incidence { get; }

    public AtomSwitch[][] Switches { get; }

    public int[] Integers { get; }

    public Row[] Permanent { get; }

    /// <summary>Rows that enter the LP whenever its solution breaks them.</summary>
    public Row[] Lazy { get; }

    /// <summary>Rows that enter the LP once branching has made their condition true.</summary>
    public Row[] Conditional { get; }

    /// <summary>The root's cuts, which come back into the LP when they are broken by enough.</summary>
    public List<LinearRow> Pool { get; }

    public long Bytes => 0;
}
