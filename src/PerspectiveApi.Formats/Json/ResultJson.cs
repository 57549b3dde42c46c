using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Formats.Json;

/// <summary>The result document. What is not known is absent.</summary>
public static class ResultJson
{
    /// <summary>The decimals of a phase's time.</summary>
    private const int Microseconds = 6;

    /// <param name="report">The result in a template's vocabulary, if there is one.</param>
    public static void Write(Utf8JsonWriter writer, Result result, JsonObject? report)
    {
        writer.WriteStartObject();
        writer.WriteString("status", PublicNames.Of(result.Status));
        if (result.Limit is { } limit)
            writer.WriteString("limit", PublicNames.Of(limit));
        if (result.Relaxed)
            writer.WriteBoolean("relaxed", true);
        WriteKnown(writer, "objective", result.Objective);
        WriteKnown(writer, "bound", result.Bound);
        WriteKnown(writer, "gap", result.Gap);
        WriteReport(writer, report);
        if (result.Violations is { } violations)
            WriteViolations(writer, violations);
        WriteByName(writer, "values", result.Values);
        WriteByName(writer, "activities", result.Activities);
        if (result.Duals is { } duals && (duals.Fixed ?? duals.Relaxation) is not null)
        {
            writer.WriteStartObject("duals");
            WriteByName(writer, "fixed", duals.Fixed);
            WriteByName(writer, "relaxation", duals.Relaxation);
            writer.WriteEndObject();
        }

        WriteByName(writer, "reducedCosts", result.ReducedCosts);
        if (result.Alternatives is { } alternatives)
            WriteAlternatives(writer, alternatives);
        if (result.Check is { } check)
        {
            writer.WriteStartObject("check");
            WriteKnown(writer, "maxViolation", check.MaxViolation);
            writer.WriteEndObject();
        }

        if (result.Conflict is { } conflict)
            WriteConflict(writer, conflict);
        WriteStatistics(writer, result.Statistics);
        WriteWarnings(writer, result.Warnings);
        writer.WriteString("solverVersion", result.SolverVersion);
        writer.WriteEndObject();
    }

    private static void WriteReport(Utf8JsonWriter writer, JsonObject? report)
    {
        if (report is null)
            return;
        writer.WritePropertyName("report");
        report.WriteTo(writer);
    }

    private static void WriteAlternatives(Utf8JsonWriter writer, IReadOnlyList<Alternative> alternatives)
    {
        writer.WriteStartArray("alternatives");
        foreach (var alternative in alternatives)
        {
            writer.WriteStartObject();
            WriteKnown(writer, "objective", alternative.Objective);
            WriteReport(writer, alternative.Report);
            WriteByName(writer, "values", alternative.Values);
            writer.WriteEndObject();
        }

        writer.WriteEndArray();
    }

    private static void WriteViolations(Utf8JsonWriter writer, IReadOnlyList<Violation> violations)
    {
        writer.WriteStartArray("violations");
        foreach (var violation in violations)
        {
            writer.WriteStartObject();
            writer.WriteString("name", violation.Name);
            WriteKnown(writer, "activity", violation.Activity);
            WriteKnown(writer, "bound", violation.Bound);
            WriteKnown(writer, "amount", violation.Amount);
            WriteKnown(writer, "cost", violation.Cost);
            writer.WriteEndObject();
        }

        writer.WriteEndArray();
    }

    private static void WriteConflict(Utf8JsonWriter writer, Conflict conflict)
    {
        writer.WriteStartObject("conflict");
        WriteNames(writer, "constraints", conflict.Constraints);
        writer.WriteStartArray("bounds");
        foreach (var (variable, lower, upper) in conflict.Bounds)
        {
            writer.WriteStartObject();
            writer.WriteString("variable", variable);
            WriteKnown(writer, "lower", lower);
            WriteKnown(writer, "upper", upper);
            writer.WriteEndObject();
        }

        writer.WriteEndArray();
        WriteNames(writer, "sos", conflict.Sos);
        writer.WriteBoolean("minimal", conflict.Minimal);
        if (conflict.Rules is { } rules)
            WriteRules(writer, rules);
        writer.WriteEndObject();
    }

    private static void WriteRules(Utf8JsonWriter writer, IEnumerable<ConflictRule> rules)
    {
        writer.WriteStartArray("rules");
        foreach (var (field, limit, needed, suffices) in rules)
        {
            writer.WriteStartObject();
            writer.WriteString("field", field);
            WriteKnown(writer, "limit", limit);
            WriteKnown(writer, "needed", needed);
            writer.WriteBoolean("suffices", suffices);
            writer.WriteEndObject();
        }

        writer.WriteEndArray();
    }

    private static void WriteNames(Utf8JsonWriter writer, string field, IEnumerable<string> names)
    {
        writer.WriteStartArray(field);
        foreach (var name in names)
            writer.WriteStringValue(name);
        writer.WriteEndArray();
    }

    private static void WriteStatistics(Utf8JsonWriter writer, Statistics statistics)
    {
        writer.WriteStartObject("statistics");
        writer.WriteString("method", PublicNames.Of(statistics.Method));
        writer.WriteString("engine", statistics.Engine);
        writer.WriteNumber("blocks", statistics.Blocks);
        WriteKnown(writer, "rootBound", statistics.RootBound);
        writer.WriteNumber("nodes", statistics.Nodes);
        WriteKnown(writer, "seconds", statistics.Seconds);
        writer.WriteStartArray("phases");
        foreach (var phase in statistics.Phases)
        {
            writer.WriteStartObject();
            writer.WriteString("name", phase.Name);
            writer.WriteNumber("calls", phase.Calls);
            writer.WriteNumber("seconds", Math.Round(phase.Seconds, Microseconds));
            writer.WriteEndObject();
        }

        writer.WriteEndArray();
        writer.WriteEndObject();
    }

    private static void WriteWarnings(Utf8JsonWriter writer, IReadOnlyList<Warning> warnings)
    {
        writer.WriteStartArray("warnings");
        foreach (var warning in warnings)
        {
            writer.WriteStartObject();
            writer.WriteString("code", warning.Code);
            writer.WriteString("message", warning.Message);
            if (warning.Path is not null)
                writer.WriteString("path", warning.Path);
            writer.WriteEndObject();
        }

        writer.WriteEndArray();
    }

    private static void WriteByName(Utf8JsonWriter writer, string field, IReadOnlyDictionary<string, double>? numbers)
    {
        if (numbers is null)
            return;
        writer.WriteStartObject(field);
        foreach (var (name, number) in numbers)
            WriteKnown(writer, name, number);
        writer.WriteEndObject();
    }

    private static void WriteKnown(Utf8JsonWriter writer, string field, double? number)
    {
        if (number is { } known && double.IsFinite(known))
            writer.WriteNumber(field, known == 0 ? 0 : known); // Never -0.
    }
}
