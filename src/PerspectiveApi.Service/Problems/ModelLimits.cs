using PerspectiveApi.Formats;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Problems;

/// <summary>Holds a problem to the operator's limits on its size.</summary>
internal static class ModelLimits
{
    /// <param name="place">Where the problem stands in the request.</param>
    public static Problem ReadWithin(this ProblemSource source, ServiceSettings settings, string place) =>
        source.Read(settings.MaxNesting).Within(settings, place);

    /// <inheritdoc cref="ReadWithin"/>
    public static Problem Within(this Problem problem, ServiceSettings settings, string place)
    {
        var model = problem.Model;
        Require(model.Variables.Count, settings.MaxVariables, "variables", nameof(settings.MaxVariables));
        Require(model.Constraints.Count, settings.MaxConstraints, "constraints", nameof(settings.MaxConstraints));
        var coefficients = model.Constraints.Linear.Coefficients.Length + model.Constraints.NonlinearParts.Values.Append(model.Objective).Sum(Size);
        Require(coefficients, settings.MaxCoefficients, "coefficients", nameof(settings.MaxCoefficients));
        return problem;

        void Require(long count, int most, string unit, string setting)
        {
            if (count > most)
                throw LimitErrors.At(place, $"The model has {count:N0} {unit}, which is past {ApiException.Limit(most, unit, setting)}.");
        }
    }

    /// <summary>Each step of a nonlinear term counts as one.</summary>
    private static long Size(Function function) =>
        function.Coefficients.Length + function.Expressions.Sum(term => (long)term.Program.Length) + function.Quadratics.Sum(Size);

    private static long Size(Quadratic quadratic) => quadratic switch
    {
        SparseQuadratic sparse => sparse.Coefficients.Length,
        DenseQuadratic dense => dense.Matrix.Length,
        SumOfSquares squares => squares.Rows.Coefficients.Length,
        _ => throw new ArgumentOutOfRangeException(nameof(quadratic)),
    };
}
