using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Formats;

/// <summary>A model, and what its reader had to say about the input.</summary>
public sealed record ParsedModel(Model Model, IReadOnlyList<Warning> Warnings)
{
    /// <summary>The start values in the file, by variable name; null when it has none.</summary>
    public IReadOnlyDictionary<string, double>? Start { get; init; }
}
