using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Numerics;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>The steps of the dense engine in a proof: its prices, tangent points, diagonals and rays, in the user's units.</summary>
internal sealed class DenseProof(ProofLog log, DenseForm form, DensePlaces places) : NodeProof(log)
{
    /// <summary>A ray's weight below this share of the largest is noise.</summary>
    private const double Noise = 1e-12;

    /// <summary>A ray is also tried as whole numbers up to this, to within so much. Slopes that should cancel then do so exactly.</summary>
    private const int LargestWhole = 60;
    private const double NearWhole = 1e-7;

    private readonly bool hasOpenColumn =
        form.Layout.Columns.Exists(column => column.ModelVariable != BlockLayout.Hidden && column.Range.Magnitude > ProofPremises.Wide);

    public DiagonalProof Diagonals => field ??= new DiagonalProof(Log, form, places, Writer);

    /// <summary>For each square of a sum: its constant, and what it grows by for each unit of the engine's exposure.</summary>
    private (double Constant, double Scale)[] Squares => field ??= [..
        from squares in form.Model.Objective.Quadratics.OfType<SumOfSquares>()
        from index in Enumerable.Range(0, squares.Rows.Count)
        where squares.Rows.VariablesOf(index).Length > 1
        select (squares.Constants[index], Math.Sqrt(form.Units.Cost / Math.Abs(squares.Weights[index])))];

    /// <summary>What a solve has shown of the node.</summary>
    public void Solved(ActiveSetSolver solver, Outcome outcome)
    {
        if (outcome == Outcome.Infeasible)
            WriteRay(solver.InfeasibleRay);
        if (outcome is Outcome.Infeasible or Outcome.DescentRay or Outcome.Unfit)
            return;
        if (hasOpenColumn)
            Diagonals.Firm(solver.Iterate);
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

    protected override ProofPlace PlaceOf(Node node, int variable) => places[((DenseProblem)node.Subproblem).Origin[variable]];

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
