using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>A model, and what is known of its answer.</summary>
/// <param name="Kind">Its line in the tally.</param>
/// <param name="Problem">JSON, as a user would send it.</param>
internal sealed record Trial(string Kind, string Problem, Answer Answer)
{
    private static readonly JsonSerializerOptions Readable = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    public static string ToJson(object document) => JsonSerializer.Serialize(document, Readable);
}

/// <summary>What an oracle knows, as a cost to minimise in the oracle's own units.</summary>
/// <param name="Cost">That of the best solution known: +∞ for none, and −∞ when the model is unbounded.</param>
internal sealed record Answer(double Cost)
{
    /// <summary>False when the oracle only samples, so that the solver may find a better solution.</summary>
    public bool IsProved { get; init; } = true;

    /// <summary>The model's objective is this times the cost. It is negative for a maximum.</summary>
    public double Scale { get; init; } = 1;

    /// <summary>The size of an ordinary cost. An optimum near 0 is known only to a share of it.</summary>
    public double Floor { get; init; } = 1;

    /// <summary>How far the tolerance on the rows, or rounding in the data, can move the optimum.</summary>
    public double Doubt { get; init; }

    /// <summary>An unbounded model whose absent bounds are written as 1e20 may also be solved with them taken at their word.</summary>
    public bool HasHugeBounds { get; init; }

    /// <summary>Evaluates the solver's values without the solver's help.</summary>
    public Func<IReadOnlyDictionary<string, double>, Reading>? Read { get; init; }
}

/// <summary>What a point really is.</summary>
/// <param name="Violation">The worst of any rule, relative to the rule's size in the oracle's units.</param>
internal sealed record Reading(double Cost, double Violation)
{
    /// <summary>How far rounding can move an evaluation of the cost at this point.</summary>
    public double Rounding { get; init; }

    /// <summary>Whether the objective is this cost and nothing else. Otherwise it may also hold penalties or slack.</summary>
    public bool IsWholeCost { get; init; }
}
