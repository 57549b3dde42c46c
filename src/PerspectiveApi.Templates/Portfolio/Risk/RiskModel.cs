using System.Runtime.InteropServices;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Numerics;
using PerspectiveApi.Templates.Parts;

namespace PerspectiveApi.Templates.Portfolio.Risk;

/// <summary>The covariance Q of the assets, in the shape that it came in.</summary>
internal abstract record RiskModel
{
    /// <summary>Adds factor·(x − centre)'Q(x − centre), where the weights x are the model's first variables.</summary>
    public abstract FunctionBuilder AddTo(FunctionBuilder function, double[]? centre, double factor);

    /// <summary>Qx.</summary>
    public abstract double[] Times(double[] x);

    /// <summary>That of the riskiest asset.</summary>
    public abstract double LargestVolatility();

    public double Variance(double[] x) => Math.Max(0, Vectors.Dot(x, Times(x)));
}

/// <param name="Matrix">Symmetric and positive semidefinite, whole, by rows.</param>
internal sealed record FullRisk(double[] Matrix, int Order) : RiskModel
{
    public override FunctionBuilder AddTo(FunctionBuilder function, double[]? centre, double factor)
    {
        var matrix = factor == 1 ? Matrix : Array.ConvertAll(Matrix, entry => factor * entry);
        function.AddQuadratic(new DenseQuadratic([.. Enumerable.Range(0, Order)], ImmutableCollectionsMarshal.AsImmutableArray(matrix)));
        if (centre is null)
            return function;
        foreach (var (asset, pull) in Times(centre).Index())
            function.AddLinear(asset, -2 * factor * pull).AddConstant(factor * pull * centre[asset]);
        return function;
    }

    public override double LargestVolatility() => Math.Sqrt(Enumerable.Range(0, Order).Max(asset => Matrix[asset * (Order + 1)]));

    public override double[] Times(double[] x)
    {
        var product = new double[Order];
        foreach (var asset in Enumerable.Range(0, Order).Where(asset => x[asset] != 0))
            Vectors.AddScaled(x[asset], Matrix.AsSpan(asset * Order, Order), product);
        return product;
    }
}

/// <summary>Q = Diag(specific) + Σ f·f' over uncorrelated factors f of variance 1.</summary>
/// <param name="Factors">For each factor, the exposure of each asset.</param>
internal sealed record FactorRisk(double[][] Factors, double[] Specific) : RiskModel
{
    public override FunctionBuilder AddTo(FunctionBuilder function, double[]? centre, double factor)
    {
        centre ??= new double[Specific.Length];
        function.AddSquares(Factors, Array.ConvertAll(Factors, exposures => 0 - Vectors.Dot(exposures, centre)), factor);
        for (var asset = 0; asset < Specific.Length; asset++)
        {
            var own = factor * Specific[asset];
            function.AddProduct(asset, asset, own).AddLinear(asset, -2 * own * centre[asset]).AddConstant(own * centre[asset] * centre[asset]);
        }

        return function;
    }

    public override double LargestVolatility() =>
        Math.Sqrt(Specific.Select((own, asset) => own + Factors.Sum(exposures => exposures[asset] * exposures[asset])).Max());

    public override double[] Times(double[] x)
    {
        double[] product = [.. Specific.Zip(x, (own, weight) => own * weight)];
        foreach (var exposures in Factors)
            Vectors.AddScaled(Vectors.Dot(exposures, x), exposures, product);
        return product;
    }
}
