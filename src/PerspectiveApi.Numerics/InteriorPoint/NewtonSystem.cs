using System.Runtime.CompilerServices;

namespace PerspectiveApi.Numerics.InteriorPoint;

/// <summary>
/// The Newton equations of the barrier problem, with Σ = z/(v − l) + z/(u − v) and b = τ/(u − v) − τ/(v − l) for targets τ of the products:
/// <code>
///   (H + Σₓ)·dx + J'·dy = −(∇f + J'y + bₓ)
///   J·dx − dy/Σₛ        = −(c − s) + (y − bₛ)/Σₛ         ds = (dy + y − bₛ)/Σₛ
/// </code>
/// </summary>
internal sealed class NewtonSystem(BarrierIterate iterate, Derivatives derivatives)
{
    private readonly double[] stiffness = new double[iterate.Values.Length];
    private readonly double[] pull = new double[iterate.Values.Length];
    private readonly double[] vector = new double[iterate.Values.Length];
    private double lastConvexification;

    /// <summary>∇f + J'y at the iterate. The caller keeps it current.</summary>
    public double[] Slopes { get; } = new double[iterate.ColumnCount];

    /// <summary>What both blocks are shifted by. Less is more exact, and more is more stable.</summary>
    public double Shift { get; set; } = 1e-9;

    /// <summary>The least multiple of I that is added to H. It shortens the steps, as a trust region would.</summary>
    public double Damping { get; set; }

    /// <summary>The relative residual of the last solve.</summary>
    public double Error { get; private set; }

    /// <summary>Factors the matrix. Where the Lagrangian curves downwards, adds a multiple of I until the inertia is that of a minimum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryFactor()
    {
        Array.Clear(stiffness);
        foreach (var i in iterate.WithLower)
            stiffness[i] += iterate.LowerDuals[i] / (iterate.Values[i] - iterate.Lower[i]);
        foreach (var i in iterate.WithUpper)
            stiffness[i] += iterate.UpperDuals[i] / (iterate.Upper[i] - iterate.Values[i]);
        for (var added = 0.0; added < 1e20; added = added > 0 ? added * (lastConvexification > 0 ? 8 : 100) : FirstConvexification())
        {
            for (var i = 0; i < vector.Length; i++)
                vector[i] = i < iterate.ColumnCount ? stiffness[i] + added + Damping : stiffness[i] > 0 ? -1 / stiffness[i] : 0;
            if (!derivatives.TryFactor(iterate.Multipliers, vector, Shift))
                continue;
            lastConvexification = added > 0 ? added : lastConvexification;
            return true;
        }

        return false;
    }

    /// <summary>Writes the step towards products equal to the weight, less the second-order error of <paramref name="predictor"/>.</summary>
    /// <param name="residuals">What stands in for c − s.</param>
    /// <returns>The slope of the barrier function along the step.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Solve(double weight, BarrierStep? predictor, BarrierStep step, double accuracy, double[]? residuals = null)
    {
        var (values, lower, upper, columns) = (iterate.Values, iterate.Lower, iterate.Upper, iterate.ColumnCount);
        Array.Clear(pull);
        foreach (var i in iterate.WithLower) // The steps of the duals hold τ/distance for now.
            pull[i] -= step.LowerDuals[i] = (weight - (predictor?.Values[i] * predictor?.LowerDuals[i] ?? 0)) / (values[i] - lower[i]);
        foreach (var i in iterate.WithUpper)
            pull[i] += step.UpperDuals[i] = (weight + (predictor?.Values[i] * predictor?.UpperDuals[i] ?? 0)) / (upper[i] - values[i]);
        for (var i = 0; i < vector.Length; i++)
        {
            vector[i] = i < columns ? -Slopes[i] - pull[i]
                : (residuals is null ? values[i] - derivatives.Activities[i - columns] : -residuals[i - columns])
                + (stiffness[i] > 0 ? (iterate.Multipliers[i - columns] - pull[i]) / stiffness[i] : 0);
        }

        Error = derivatives.System.Solve(vector, accuracy);
        vector.AsSpan(columns).CopyTo(step.Multipliers);
        for (var i = 0; i < vector.Length; i++)
            step.Values[i] = i < columns ? vector[i] : stiffness[i] > 0 ? (vector[i] + iterate.Multipliers[i - columns] - pull[i]) / stiffness[i] : 0;
        var slope = Vectors.Dot(derivatives.Gradient, step.Values);
        foreach (var i in iterate.WithLower)
        {
            var share = step.Values[i] / (values[i] - lower[i]);
            step.LowerDuals[i] -= iterate.LowerDuals[i] * (1 + share);
            slope -= weight * share;
        }

        foreach (var i in iterate.WithUpper)
        {
            var share = step.Values[i] / (upper[i] - values[i]);
            step.UpperDuals[i] -= iterate.UpperDuals[i] * (1 - share);
            slope += weight * share;
        }

        return slope;
    }

    private double FirstConvexification() => lastConvexification > 0 ? Math.Max(lastConvexification / 3, 1e-12) : 1e-4;
}
