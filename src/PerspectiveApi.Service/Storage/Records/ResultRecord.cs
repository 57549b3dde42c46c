namespace PerspectiveApi.Service.Storage.Records;

/// <summary>
/// The result of a job. The status, objective, bound and gap repeat the summary for those who read the database with SQL.
/// </summary>
internal sealed class ResultRecord
{
    public required string JobId { get; init; }

    public required string Status { get; init; }

    public double? Objective { get; init; }

    public double? Bound { get; init; }

    public double? Gap { get; init; }

    /// <summary>The result document without values, activities, duals and report.</summary>
    public required string Summary { get; init; }

    /// <summary>The template's report, as compressed JSON.</summary>
    public byte[]? Report { get; init; }

    /// <summary>The solution, as <see cref="PackedValues"/> writes it.</summary>
    public byte[]? Solution { get; init; }

    /// <summary>The activities of the rows, likewise.</summary>
    public byte[]? Activities { get; init; }

    /// <summary>The reduced costs of the variables, likewise.</summary>
    public byte[]? ReducedCosts { get; init; }
}

/// <summary>One of the solutions after the best.</summary>
/// <param name="Position">From 0, best first.</param>
/// <param name="Solution">As <see cref="PackedValues"/> writes it.</param>
/// <param name="Report">The template's report, as compressed JSON.</param>
internal sealed record AlternativeRecord(string JobId, int Position, double Objective, byte[] Solution, byte[]? Report);

/// <param name="Text">Compressed.</param>
internal sealed record ProofRecord(string JobId, byte[] Text);

internal sealed class DualRecord
{
    public const string Fixed = "fixed";
    public const string Relaxation = "relaxation";

    public required string JobId { get; init; }

    /// <summary>From 0: the fixed duals in the model's order, then those of the relaxation.</summary>
    public required int Position { get; init; }

    public required string Kind { get; init; }

    public required string Name { get; init; }

    public required double Value { get; init; }
}
