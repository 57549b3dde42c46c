using System.Runtime.CompilerServices;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Search;
using PerspectiveApi.Verifying;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>The steps of the dense engine in a proof: its prices, tangent points, diagonals and rays, in the user's units.</summary>
internal sealed class DenseProof(ProofLog log, DenseForm form, DensePlaces places) : NodeProof(log)
{
    /// <summary>
    /// A diagonal gives up so many times the checker's allowance: twice for Qⱼⱼ and dⱼ, and as much again for the engine's own rounding.
    /// It also gives up the share of Qⱼⱼ by which the engine lets a singular Q pass.
    /// </summary>
    private const double Allowances = 4;
    private const double Lift = 2e-11;

    /// <summary>A ray's weight below this share of the largest is noise.</summary>
    private const double Noise = 1e-12;

    /// <summary>A ray is also tried as whole numbers up to this, to within so much. Slopes that should cancel then do so exactly.</summary>
    private const int LargestWhole = 60;
    private const double NearWhole = 1e-7;

    private readonly bool hasOpenColumn =
        form.Layout.Columns.Exists(column => column.ModelVariable != BlockLayout.Hidden && column.Range.Magnitude > ProofPremises.Wide);

    /// <summary>For each square of a sum: its constant, and what it grows by for each unit of the engine's exposure.</summary>
    private (double Constant, double Scale)[] Squares => field ??= [..
        from squares in form.Model.Objective.Quadratics.OfType<SumOfSquares>()
        from index in Enumerable.Range(0, squares.Rows.Count)
        where squares.Rows.VariablesOf(index).Length > 1
        select (squares.Constants[index], Math.Sqrt(form.Units.Cost / Math.Abs(squares.Weights[index])))];

    /// <summary>Writes the root's diagonal, unless the objective is a sum of squares whose own diagonal is as large.</summary>
    public void Start(DenseProblem root)
    {
        if (root.Curvature is not DenseCurvature || IsWithinOwnDiagonal(root))
            return;
        Writer.Node = Log.FirstDiagonal;
        WriteDiagonal(root);
        Writer.Node = Log.Root;
    }

    /// <summary>What a solve has shown of the node.</summary>
    public void Solved(ActiveSetSolver solver, Outcome outcome)
    {
        if (outcome == Outcome.Infeasible)
            WriteRay(solver.InfeasibleRay);
        else if (outcome is not (Outcome.DescentRay or Outcome.Unfit))
            WritePrices(solver);
    }

    /// <summary>One side of a row has fixed the switches from this change on, or cannot be met.</summary>
    public void Propagated(int row, int sign, Node node, int firstChange)
    {
        Writer.Begin(isRay: true);
        if (places.RowOf(row, sign) is var (name, multiplier))
            Writer.Multiplier(name, Math.Sign(multiplier));
        Writer.End();
        Fixed(node, firstChange..);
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
            WriteDiagonal(after);
            return;
        }
    }

    protected override ProofPlace PlaceOf(Node node, int variable) => places[((DenseProblem)node.Subproblem).Origin[variable]];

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

    private void WriteDiagonal(DenseProblem problem)
    {
        var squares = problem.Curvature.Squares;
        var order = squares.Count(square => square > 0);
        var share = Allowances * Verifier.Allowance(Log.Sent.Objective, order) + Lift + form.Convexifying;
        Writer.Word("diagonal"u8);
        for (var column = 0; column < squares.Length; column++)
        {
            if (squares[column] > 0 && places[problem.Origin[column]] is var (name, unit, _))
                Writer.Name(name).Number((problem.Diagonal.Values[column] - share * squares[column]) * form.Units.Cost / (unit * unit));
        }

        Writer.End();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WritePrices(ActiveSetSolver solver)
    {
        var problem = solver.Iterate.Problem;
        Writer.Begin(isRay: false);
        var multipliers = solver.Lagrangian.Multipliers;
        for (var row = 0; row < multipliers.Length; row++)
        {
            if (multipliers[row] != 0 && places.RowOf(row, multipliers[row]) is var (name, multiplier))
                Writer.Multiplier(name, multiplier);
        }

        Writer.Word(" ;"u8);
        var tangent = solver.Tangent;
        if (problem.Curvature is FactoredCurvature { IsKept: true })
        {
            Writer.Word(" ;"u8);
            for (var square = 0; square < Squares.Length; square++)
                Writer.Name(new ProofName(square)).Number(Squares[square].Constant + Squares[square].Scale * tangent[square]);
        }
        else
        {
            for (var column = 0; column < problem.ColumnCount; column++)
            {
                if (problem.Curvature.Squares[column] > 0 && places[problem.Origin[column]] is var place && place.ValueAt(tangent[column]) != 0)
                    Writer.Name(place.Name).Number(place.ValueAt(tangent[column]));
            }
        }

        Writer.End();
    }

    private void WriteRay(ReadOnlySpan<double> weights)
    {
        var (ray, noise) = (new List<(ProofName Row, double Multiplier)>(), Noise * Vectors.MaxMagnitude(weights));
        for (var row = 0; row < weights.Length; row++)
        {
            if (Math.Abs(weights[row]) > noise && places.RowOf(row, weights[row]) is { } term)
                ray.Add(term);
        }

        void Write(Func<double, double> weight) =>
            ray.Aggregate(Writer.Begin(isRay: true), (line, term) => line.Multiplier(term.Row, weight(term.Multiplier))).End();
        Write(multiplier => multiplier);
        var largest = ray.Select(term => Math.Abs(term.Multiplier)).DefaultIfEmpty().Max();
        for (var whole = 1; whole <= LargestWhole && hasOpenColumn && largest > 0; whole++)
        {
            var factor = whole / largest;
            if (ray.Exists(term => Math.Abs(factor * term.Multiplier - Math.Round(factor * term.Multiplier)) > NearWhole))
                continue;
            Write(multiplier => Math.Round(factor * multiplier));
            return;
        }
    }
}
