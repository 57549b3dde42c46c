namespace PerspectiveApi.Solving.Engines;

/// <summary>An engine's answer to a model: that it fits, or that it declines. The reason is a sentence in the user's terms.</summary>
/// <param name="Engine">Null when it declines.</param>
/// <param name="Labels">The one that it runs under, or all that it could have.</param>
internal sealed record PlanStep(Engine? Engine, string Reason, params EngineLabel[] Labels)
{
    /// <summary>Takes the engine's findings back to the model as it was sent.</summary>
    public Func<Findings, Findings> Finish { get; init; } = findings => findings;

    public string[] Names => Array.ConvertAll(Labels, label => PublicNames.Of(label));
}
