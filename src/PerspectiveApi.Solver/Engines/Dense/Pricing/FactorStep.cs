using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// The step for R = FF' with few factors. Only the exposures u = F'x̄ are kept, and their change is an unknown beside the multipliers'. So the
/// size of the system does not depend on how many columns move.
/// </summary>
internal sealed class FactorStep(Iterate iterate, BindingRows binding, Directions directions, PriceMove move)
    : PriceStep(iterate, binding, directions, move)
{
    private readonly double[] refreshed = new double[iterate.Exposures.Length];
    private readonly double[] mismatch = new double[iterate.Exposures.Length];
    private readonly double[] shift = new double[iterate.Exposures.Length];
    private int[] shaftPlaces = new int[16];
    private double[] shaftEntries = new double[16];

    protected override int OwnUnknowns => shift.Length;

    private FactoredCurvature Factors => (FactoredCurvature)Iterate.Problem.Curvature;

    public override void Start()
    {
        if (Iterate.Exposures.AsSpan().ContainsAnyExcept(0.0))
            return;
        for (var column = 0; column < Iterate.Problem.ColumnCount; column++)
        {
            if (Iterate.Point[column] != 0)
                Factors.AddLoadings(column, Iterate.Point[column], Iterate.Exposures);
        }
    }

    public override ReadOnlySpan<double> Tangent => refreshed;

    public override void Refresh()
    {
        Iterate.Exposures.CopyTo(refreshed, 0);
        Factors.Spread(Iterate.Exposures, Iterate.Remainder);
        Curved = Vectors.Dot(Iterate.Exposures, Iterate.Exposures);
        Work += shift.Length * Iterate.Problem.ColumnCount;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Measure(ReadOnlySpan<int> support)
    {
        var (factors, point) = (Factors, Iterate.Point);
        Array.Clear(mismatch);
        foreach (var column in support)
            factors.AddLoadings(column, point[column], mismatch);
        Vectors.AddScaled(-1, Iterate.Exposures, mismatch);
        Mismatch = Vectors.Dot(mismatch, mismatch);
    }

    /// <summary>The unknown is 2θ·F's, the change in the factors' prices.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool TryAssemble(Span<double> rightSide)
    {
        var (problem, factors, places) = (Iterate.Problem, Factors, Places);
        var (rowCount, sparse) = (Binding.Rows.Length, Binding.SparseCount);
        var head = rightSide.Length - sparse;
        System.Reset(sparse, head, Directions.Count);
        System.Diagonal[rowCount..].Fill(0.5 / Iterate.SquareWeight);
        mismatch.CopyTo(rightSide[rowCount..]);
        for (var direction = 0; direction < Directions.Count; direction++)
        {
            var vector = System.AddVector();
            var count = 0;
            foreach (var (variable, weight) in Directions.TermsOf(direction))
            {
                if (variable < problem.ColumnCount)
                    factors.AddLoadings(variable, weight, vector[(rowCount - sparse)..]);
                var rows = problem.Matrix.RowsOf(variable);
                var entries = problem.Matrix.EntriesOf(variable);
                if (count + rows.Length > shaftPlaces.Length)
                    Grow(count + rows.Length);
                for (var k = 0; k < rows.Length; k++)
                {
                    var place = places[rows[k]];
                    if (place >= sparse)
                        vector[place - sparse] += weight * entries[k];
                    else if (place >= 0)
                        (shaftPlaces[count], shaftEntries[count++]) = (place, weight * entries[k]);
                }
            }

            foreach (var row in problem.Shared.Rows)
            {
                if (places[row.Row] >= 0)
                    vector[places[row.Row] - sparse] += Directions.CurvedEntry(direction, row);
            }

            if (count > 0)
                System.SetShaft(shaftPlaces.AsSpan(0, count), shaftEntries);
        }

        Work += (Directions.Count + sparse + head) * (head * head / 4 + 150) + sparse * sparse / 2;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void FindShift(ReadOnlySpan<double> solution)
    {
        Array.Clear(shift);
        Vectors.AddScaled(0.5 / Iterate.SquareWeight, solution[Binding.Rows.Length..], shift);
        Factors.Spread(shift, RemainderMove);
        Shift = (Vectors.Dot(shift, Iterate.Exposures), Vectors.Dot(shift, shift));
        Work += shift.Length * Iterate.Problem.ColumnCount;
    }

    protected override void MoveTangentPoint(double share) => Vectors.AddScaled(share, shift, Iterate.Exposures);

    private void Grow(int length)
    {
        Array.Resize(ref shaftPlaces, 2 * length);
        Array.Resize(ref shaftEntries, 2 * length);
    }
}
