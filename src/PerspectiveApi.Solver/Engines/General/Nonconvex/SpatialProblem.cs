using PerspectiveApi.Modeling;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>What the threads of one spatial search share: a presolved formulation, with the rows and atoms that its products imply.</summary>
internal sealed class SpatialProblem
{
    /// <summary>Splitting the variables alone takes a number of nodes that is exponential in how many there are.</summary>
    private const int FewVariables = 5;

    /// <param name="addsProducts">False for the relaxation of the model as it stands.</param>
    public SpatialProblem(Presolved presolved, Implications implications, LiftedProblem context, bool addsProducts = true)
    {
        var (stated, options) = (presolved.Formulation, context.Run.Options);
        Terms = Array.FindAll(stated.Atoms, atom => !atom.IsConvex);
        Branchable = [.. Terms.SelectMany(atom => new[] { atom.X.Column, atom.S.Column }).Where(column => column >= 0).Distinct()];
        Variables = VariablesOf(Terms, presolved, context.Lifted);
        var extended = addsProducts ? stated with { Atoms = [.. stated.Atoms, .. RowProducts.Quotients(stated)] } : stated;
        Products = new RowProducts(addsProducts ? extended : extended with { Rows = [] });
        var multiplied = Products.Columns.ToHashSet();
        extended = extended with
        {
            Rows = [.. extended.Rows, .. Products.Equalities],
            Atoms = Array.ConvertAll(extended.Atoms,
                atom => atom.Curve is null && multiplied.Contains(atom.W.Column) ? atom with { Sides = Sides.Both } : atom),
        };
        Linear = new CutProblem(presolved.Then(extended, "products of rows"), implications, context);
        Alternatives = context.UsesPerspective && options.PerspectiveCuts == PerspectiveCuts.All
            ? Alternatives.Find(extended, Linear.Incidence, options.BoxCuts, context.Budget) : Alternatives.None(extended);
    }

    public CutProblem Linear { get; }

    public Formulation Formulation => Linear.Formulation;

    public LiftedProblem Context => Linear.Context;

    /// <summary>The nonconvex atoms, with only the sides that a solution must meet.</summary>
    public Atom[] Terms { get; }

    /// <summary>The columns that they are functions of.</summary>
    public int[] Branchable { get; }

    /// <summary>For each of those atoms, the columns of the model's variables in its term. Null when there are many in all.</summary>
    public int[][]? Variables { get; }

    public RowProducts Products { get; }

    public Alternatives Alternatives { get; }

    private static int[][]? VariablesOf(Atom[] terms, Presolved presolved, LiftedModel lifted)
    {
        if (terms.SelectMany(lifted.VariablesOf).Distinct().Skip(FewVariables).Any())
            return null;
        var origins = presolved.FromLifted([.. Enumerable.Range(0, lifted.Formulation.ColumnCount).Select(column => (double)column)]);
        int[] ColumnsOf(Atom atom) => [.. lifted.VariablesOf(atom).Select(variable => Array.IndexOf(origins, variable)).Where(column => column >= 0)];
        return Array.ConvertAll(terms, ColumnsOf);
    }
}
