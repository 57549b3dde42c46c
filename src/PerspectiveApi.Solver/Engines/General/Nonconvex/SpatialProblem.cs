using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// A nonconvex formulation, with the rows and atoms that its products imply. Each nonconvex atom is replaced by cuts that hold within a
/// node's bounds. Integers are split first, and then the ranges of the atoms that the point breaks.
/// </summary>
internal sealed class SpatialProblem : CutProblem
{
    /// <summary>Splitting the variables alone takes a number of nodes that is exponential in how many there are.</summary>
    private const int FewVariables = 5;

    private readonly LocalSearch rootSearch;
    private bool isRootTaken;

    /// <param name="extended">From <see cref="Extend"/>.</param>
    private SpatialProblem(Presolved stated, (Formulation Formulation, RowProducts Products) extended, Implications implications, LocalSearch local)
        : base(stated.Then(extended.Formulation, "products of rows"), implications, local.Context)
    {
        rootSearch = local;
        Stated = stated;
        Products = extended.Products;
        Terms = Array.FindAll(stated.Formulation.Atoms, atom => !atom.IsConvex);
        Branchable = [.. Terms.SelectMany(atom => new[] { atom.X.Column, atom.S.Column }).Where(column => column >= 0).Distinct()];
        Variables = VariablesOf(Terms, stated, Context.Lifted);
        var options = Context.Run.Options;
        Alternatives = Context.UsesPerspective && options.PerspectiveCuts == PerspectiveCuts.All
            ? Alternatives.Find(Formulation, Incidence, options.BoxCuts, Context.Budget)
            : Alternatives.None(Formulation);
    }

    /// <summary>The nonconvex atoms, with only the sides that a solution must meet. They are functions of the branchable columns.</summary>
    public Atom[] Terms { get; }

    /// <summary>For each of those atoms, the columns of the model's variables in its term. Null when there are many in all.</summary>
    public int[][]? Variables { get; }

    public RowProducts Products { get; }

    public Alternatives Alternatives { get; }

    /// <param name="local">The first thread's, which outlives this problem.</param>
    /// <param name="addsProducts">False for the relaxation of the model as it stands.</param>
    public static BranchAndCut Open(Presolved presolved, Implications implications, LocalSearch local, double bound, bool addsProducts = true) =>
        new BranchAndCut(new SpatialProblem(presolved, Extend(presolved.Formulation, addsProducts), implications, local), bound).Seed([], null);

    public override Presolved Stated { get; }

    public override CutProblem PartOn(Presolved part, Implications implications, LiftedProblem context, int scout = 0) =>
        new SpatialProblem(part, Extend(part.Formulation, addsProducts: true), implications, new LocalSearch(context))
        {
            IsPart = true,
            Scout = scout,
        };

    public override Parts PartsFor(LinearRelaxation node)
    {
        var splits = new SpatialSplits(this, node);
        var local = isRootTaken ? new LocalSearch(Context) : rootSearch;
        isRootTaken = true;
        return new(
            [new TangentCuts(node, isBrief: true), new WiderBox(node), new EnvelopeSeparator(this, node), new IntegerCuts(node)],
            new LocalCompleter(this, node, local),
            [ReliabilityBranching.Of(node), new(splits.FindBroken, splits.Observe), new(node.FindWholeSplit), new(splits.FindWidest)]);
    }

    public override HeuristicSchedule HeuristicsFor(LinearRelaxation node, int thread) => new SpatialHeuristics(node, thread).Schedule();

    public double LargestViolation(double[] point) => Terms.Select(atom => SpatialSplits.Violation(atom, point)).Append(0).Max();

    private static (Formulation, RowProducts) Extend(Formulation stated, bool addsProducts)
    {
        var extended = addsProducts ? stated with { Atoms = [.. stated.Atoms, .. RowProducts.Quotients(stated)] } : stated;
        var products = new RowProducts(addsProducts ? extended : extended with { Rows = [] });
        var multiplied = products.Columns.ToHashSet();
        Atom BothSides(Atom atom) => atom.Curve is null && multiplied.Contains(atom.W.Column) ? atom with { Sides = Sides.Both } : atom;
        return (extended with { Rows = [.. extended.Rows, .. products.Equalities], Atoms = Array.ConvertAll(extended.Atoms, BothSides) }, products);
    }

    private static int[][]? VariablesOf(Atom[] terms, Presolved presolved, LiftedModel lifted)
    {
        if (terms.SelectMany(lifted.VariablesOf).Distinct().Skip(FewVariables).Any())
            return null;
        var origins = presolved.FromLifted([.. Enumerable.Range(0, lifted.Formulation.ColumnCount).Select(column => (double)column)]);
        int[] ColumnsOf(Atom atom) => [.. lifted.VariablesOf(atom).Select(variable => Array.IndexOf(origins, variable)).Where(column => column >= 0)];
        return Array.ConvertAll(terms, ColumnsOf);
    }
}
