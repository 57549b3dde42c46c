using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Verifying;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Writes the dense engine's diagonals into a proof, each a little smaller, so that the checker's factorisation has room.</summary>
internal sealed class DiagonalProof(ProofLog log, DenseForm form, DensePlaces places, ProofWriter writer)
{
    /// <summary>
    /// A diagonal gives up so many times the checker's allowance: twice for Qⱼⱼ and dⱼ, and as much again for the engine's own rounding.
    /// It also gives up the share of Qⱼⱼ by which the engine lets a singular Q pass.
    /// </summary>
    private const double Allowances = 4;
    private const double Lift = 2e-11;

    /// <summary>Two ways of summing an entry differ by less than this share.</summary>
    private const double Noise = 1e-12;

    /// <summary>
    /// The shares of Qⱼⱼ that are tried in turn: one given to each column that has neither a bound nor a diagonal, and one taken from the others.
    /// Where Q is singular, only taking makes room.
    /// </summary>
    private static readonly (double Given, double Taken)[] SlightShares = [(1e-8, 0), (1e-9, 0), (1e-10, 0), (1e-11, 1e-8), (1e-11, 1e-6)];

    /// <summary>Writes the root's diagonal, unless the objective is a sum of squares whose own diagonal is as large.</summary>
    public void Start(DenseProblem root)
    {
        if (root.Curvature is not DenseCurvature || IsWithinOwnDiagonal(root))
            return;
        writer.Node = log.FirstDiagonal;
        Write(root);
        writer.Node = log.Root;
    }

    /// <summary>A subtree has moved to a problem of its own. Where that only lacks blocks, the diagonal that was checked still holds.</summary>
    public void Narrowed(DenseProblem before, DenseProblem after)
    {
        for (int column = 0, earlier = 0; column < after.ColumnCount; column++)
        {
            while (before.Origin[earlier] != after.Origin[column])
                earlier++;
            if (before.Diagonal.Values[earlier] == after.Diagonal.Values[column])
                continue;
            Write(after);
            return;
        }
    }

    /// <summary>
    /// The engine takes a slope that is only rounding for 0. The checker does not, so each column without a bound needs some curvature of its own
    /// to hold that slope. This gives it a little, on the columns that the node has left, if Q allows.
    /// </summary>
    public void Firm(Iterate node)
    {
        var problem = node.Problem;
        if (problem.Curvature is not DenseCurvature { Squares: var squares })
            return;
        int[] live = [.. CurvedColumns(problem).Where(column => node.Upper[problem.ColumnCount + problem.BlockOf[column]] > 0)];
        var least = 2 * ShareGivenUp(live.Length);
        bool IsLoose(int column) => problem.Diagonal.Values[column] <= least * squares[column]
            && form.Layout.Columns[problem.Origin[column]].Range.Magnitude > ProofPremises.Wide;
        foreach (var (given, taken) in live.Any(IsLoose) ? SlightShares : [])
        {
            double Entry(int column) =>
                IsLoose(column) ? (least + given) * squares[column] : problem.Diagonal.Values[column] - taken * squares[column];
            double[] rest = [.. live.SelectMany(i => live.Select(j => problem.Curvature.Column(i)[j] - (i == j ? Entry(i) : 0)))];
            if (!Definiteness.IsDefinite(rest, live.Length, Definiteness.Negligible))
                continue;
            Write(problem, live, Entry);
            return;
        }
    }

    private static int[] CurvedColumns(DenseProblem problem) =>
        [.. Enumerable.Range(0, problem.ColumnCount).Where(column => problem.Curvature.Squares[column] > 0)];

    private double ShareGivenUp(int order) => Allowances * Verifier.Allowance(log.Sent.Objective, order) + Lift + form.Convexifying;

    private bool IsWithinOwnDiagonal(DenseProblem root)
    {
        var (model, own) = (form.Model, new double[root.ColumnCount]);
        if (model.Objective.Quadratics.Any(part => part is SumOfSquares squares
            ? squares.Weights.Any(weight => model.Sign * weight < 0) : part is DenseQuadratic || part.CrossTerms() > 0))
        {
            return false;
        }

        var singles = model.Objective.Squares().Where(square => square.Affine.Variables.Length == 1)
            .Select(square => (square.Affine.Variables[0], square.Weight * Math.Pow(square.Affine.Coefficients[0], 2)));
        foreach (var (variable, weight) in model.Objective.Products().Select(term => (term.First, term.Coefficient)).Concat(singles))
        {
            var column = form.Layout.ColumnOf[variable]!.Index;
            own[column] += model.Sign * weight * Math.Pow(form.Units.Variables[column], 2) / form.Units.Cost;
        }

        return own.Zip(root.Diagonal.Values).All(entry => entry.Second <= (1 + Noise) * entry.First);
    }

    private void Write(DenseProblem problem) => Write(problem, CurvedColumns(problem), column => problem.Diagonal.Values[column]);

    private void Write(DenseProblem problem, int[] columns, Func<int, double> entry)
    {
        var share = ShareGivenUp(columns.Length);
        writer.Word("diagonal"u8);
        foreach (var column in columns)
        {
            var (name, unit, _) = places[problem.Origin[column]];
            writer.Name(name).Number((entry(column) - share * problem.Curvature.Squares[column]) * form.Units.Cost / (unit * unit));
        }

        writer.End();
    }
}
