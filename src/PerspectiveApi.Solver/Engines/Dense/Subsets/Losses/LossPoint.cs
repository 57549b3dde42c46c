using System.Runtime.CompilerServices;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>The losses L(x) = Σ wᵢ·f(aᵢ'x + bᵢ) of a <see cref="LossForm"/> at one point, with their derivatives.</summary>
internal sealed class LossPoint
{
    private const int MostInterceptSteps = 20;

    private readonly LossForm form;

    /// <summary>For each loss, its first and second derivative in its argument.</summary>
    private readonly double[] slopes;
    private readonly double[] bends;

    public LossPoint(LossForm form, ReadOnlySpan<double> columns)
    {
        this.form = form;
        Columns = [.. columns];
        (slopes, bends) = (new double[form.Offsets.Length], new double[form.Offsets.Length]);
        Evaluate();
        for (var step = 0; step < MostInterceptSteps && double.IsFinite(Value) && !Array.TrueForAll(form.Intercepts, IsLevel); step++)
            MoveIntercepts();
        Gradient = Array.ConvertAll(form.Features, feature => Vectors.Dot(feature, slopes));
        foreach (var column in form.Intercepts.Where(IsLevel))
            Gradient[column] = -form.Problem.Linear[column];
    }

    /// <summary>The point that was given, but for the intercepts. They are at their optimum, since any slope along one would ruin a bound.</summary>
    public double[] Columns { get; }

    public double Value { get; private set; }

    public double[] Gradient { get; }

    /// <summary>The summed sizes of the terms in the tangent's constant.</summary>
    public double Size { get; private set; }

    /// <summary>F, by columns of the problem, with FF' equal to <paramref name="factor"/> times half the second derivative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Loadings(double factor)
    {
        var roots = Array.ConvertAll(bends, bend => Math.Sqrt(factor * bend / 2));
        var loadings = new double[form.Features.Length * roots.Length];
        for (var column = 0; column < form.Features.Length; column++)
        {
            var feature = form.Features[column];
            for (var loss = 0; loss < feature.Length; loss++)
                loadings[column * roots.Length + loss] = roots[loss] * feature[loss];
        }

        return loadings;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Evaluate()
    {
        double[] arguments = [.. form.Offsets];
        for (var column = 0; column < Columns.Length; column++)
        {
            if (Columns[column] != 0)
                Vectors.AddScaled(Columns[column], form.Features[column], arguments);
        }

        double value = 0, size = 0;
        for (var loss = 0; loss < arguments.Length; loss++)
        {
            var (u, weight) = (arguments[loss], form.Weights[loss]);
            if (form.IsLogistic[loss])
            {
                var small = Math.Exp(-Math.Abs(u));
                value += weight * (Math.Max(u, 0) + Math.Log(1 + small));
                slopes[loss] = weight * (u > 0 ? 1 : small) / (1 + small);
                bends[loss] = weight * small / ((1 + small) * (1 + small));
            }
            else
            {
                value += slopes[loss] = bends[loss] = weight * Math.Exp(u);
            }

            size += weight + slopes[loss] * (Math.Abs(u) + Math.Abs(form.Offsets[loss]));
        }

        (Value, Size) = (value, value + size);
    }

    private double SlopeOf(int column) => form.Problem.Linear[column] + Vectors.Dot(form.Features[column], slopes);

    private bool IsLevel(int column) => Math.Abs(SlopeOf(column))
        <= ResidualSlope.Rounding * form.Features[column].Zip(slopes, (entry, slope) => Math.Abs(entry * slope)).Sum();

    /// <summary>One step of Newton's method on the intercepts, which moves no argument by more than 1.</summary>
    private void MoveIntercepts()
    {
        var (intercepts, hessian) = (form.Intercepts, new Cholesky());
        hessian.Reset(intercepts.Length);
        foreach (var (row, column) in intercepts.Index())
        {
            double[] weighted = [.. form.Features[column].Zip(bends, (entry, bend) => entry * bend)];
            for (var other = row; other < intercepts.Length; other++)
                hessian.Row(row)[other] = Vectors.Dot(weighted, form.Features[intercepts[other]]);
        }

        if (!hessian.TryFactor())
            return;
        var step = Array.ConvertAll(intercepts, SlopeOf);
        hessian.Solve(step);
        var reach = intercepts.Zip(step, (column, move) => Math.Abs(move) * Vectors.MaxMagnitude(form.Features[column])).Sum();
        foreach (var (column, move) in intercepts.Zip(step))
            Columns[column] -= move / Math.Max(reach, 1);
        Evaluate();
    }
}
