using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Quadratics;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Problems;

/// <summary>The operator's limits on a problem's size, each with its setting's name. They travel to a solver process that checks an item.</summary>
internal sealed record ModelLimits(int MaxVariables, int MaxConstraints, int MaxCoefficients, int MaxNesting, int MaxBodyBytes)
{
    public static ModelLimits Of(ServiceSettings settings) =>
        new(settings.MaxVariables, settings.MaxConstraints, settings.MaxCoefficients, settings.MaxNesting, settings.MaxBodyBytes);

    /// <summary>Runs a reader, and stops it as soon as its model passes a limit.</summary>
    /// <param name="place">Where the problem stands in the request.</param>
    public T Hold<T>(string place, Func<T> read, CancellationToken cancellation)
    {
        using var reading = Reading.Begin(
            new SizeLimit(MaxVariables, ApiException.Limit(MaxVariables, "variables", nameof(MaxVariables))),
            new SizeLimit(MaxConstraints, ApiException.Limit(MaxConstraints, "constraints", nameof(MaxConstraints))),
            cancellation);
        try
        {
            return read();
        }
        catch (UnsupportedException exception) when (exception is { Code: LimitErrors.Code, Place: null })
        {
            throw LimitErrors.At(place, exception.Message);
        }
    }

    /// <summary>The same for a whole problem, whose finished model is measured too.</summary>
    /// <param name="read">Gets the levels that an expression may nest.</param>
    public Problem Read(string place, Func<int, Problem> read, CancellationToken cancellation) =>
        Hold(place, () => Measured(read(MaxNesting), place), cancellation);

    /// <summary>A base under changes, validated.</summary>
    /// <param name="path">Where the changes stand in the request.</param>
    public (ChangedDocument Document, Problem Problem) Apply(
        ChangedDocument basis, SourceLayer changes, string path, CancellationToken cancellation) => Hold(
        path,
        () =>
        {
            var (document, problem) = ProblemChanges.Apply(basis, changes, path, MaxNesting);
            return document.Length <= MaxBodyBytes
                ? (document, Measured(problem, path))
                : throw LimitErrors.At(path, $"The changed problem is past {ApiException.Limit(MaxBodyBytes, "bytes", nameof(MaxBodyBytes))}.");
        },
        cancellation);

    /// <summary>Soft rules add their variables last.</summary>
    private Problem Measured(Problem problem, string place)
    {
        var model = problem.Model;
        Reading.RequireVariables(model.Variables.Count);
        Reading.RequireConstraints(model.Constraints.Count);
        var count = model.Constraints.Linear.Coefficients.Length + model.Constraints.NonlinearParts.Values.Append(model.Objective).Sum(Size);
        var limit = ApiException.Limit(MaxCoefficients, "coefficients", nameof(MaxCoefficients));
        return count <= MaxCoefficients ? problem : throw LimitErrors.At(place, $"The model has {count:N0} coefficients, which is past {limit}.");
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
