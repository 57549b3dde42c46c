using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Remote;

namespace PerspectiveApi.Verify;

/// <summary>What a proof establishes, and what a solution is worth beside it. What is not known is null.</summary>
internal sealed record Verification
{
    public double? Bound { get; init; }

    public bool IsInfeasible { get; init; }

    public double? Objective { get; init; }

    public double? MaxViolation { get; init; }

    /// <summary>Why the proof or the solution is not accepted.</summary>
    public string? Refusal { get; init; }

    private double? AbsoluteGap { get; init; }

    private double? Gap => AbsoluteGap == 0 ? 0 : Finite(AbsoluteGap / Math.Abs(Objective ?? 0));

    public static Verification Of(Model model, double bound) => double.IsFinite(bound) ? new Verification { Bound = bound }
        : model.Sign * bound > 0 ? new Verification { IsInfeasible = true }
        : new Verification { Refusal = "The proof is well formed, but leaves some part of this problem without a bound." };

    /// <summary>A solution is judged as the solver judges its own. It may pass the bound a little, since its rows have a tolerance.</summary>
    public Verification With(Model model, double[] solution)
    {
        var (objective, violation) = (Finite(model.Objective.Evaluate(solution).Value), SolutionChecker.MaxViolation(model, solution));
        var refusal = double.IsInfinity(violation) ? "The result has an integer that is not whole, or a variable that is off and is not 0."
            : violation > SolutionChecker.Tolerance ? $"The result breaks a bound or a row by a share of {violation:g3}."
            : IsInfeasible ? "The result keeps the rows only within a tolerance. The proof shows that no point keeps them exactly."
            : null;
        var distance = refusal is null && model.Sign * (objective - Bound) is { } signed ? Finite(Math.Max(signed, 0)) : null;
        return this with { Objective = objective, MaxViolation = Finite(violation), AbsoluteGap = distance, Refusal = refusal };
    }

    public string ToJson()
    {
        (string Name, JsonNode? Value)[] fields =
        [
            ("bound", Bound), ("infeasible", IsInfeasible ? true : null), ("objective", Objective), ("gap", Gap), ("absoluteGap", AbsoluteGap),
            ("maxViolation", MaxViolation), ("error", Refusal),
        ];
        return RemoteOutput.Document([.. fields.Where(own => own.Value is not null).Select(own => KeyValuePair.Create(own.Name, own.Value))]);
    }

    /// <summary>The bound has all its digits, since rounding it could make it false.</summary>
    public string ToText(Sense sense)
    {
        string?[] lines =
        [
            IsInfeasible ? "Infeasible  The problem has no solution." : null,
            Bound is null ? null : $"Bound       {Bound}: no solution has a {(sense == Sense.Maximize ? "higher" : "lower")} objective.",
            Objective is null ? null : $"Objective   {Objective}",
            AbsoluteGap is null ? null : Gap is null ? $"Gap         {AbsoluteGap:g3}, absolute" : $"Gap         {100 * Gap:g3}%",
            MaxViolation is null ? null : $"Violation   {MaxViolation:g3}",
        ];
        return string.Concat(lines.OfType<string>().Select(line => line + Environment.NewLine));
    }

    private static double? Finite(double? number) => number is { } known && double.IsFinite(known) ? known : null;
}
