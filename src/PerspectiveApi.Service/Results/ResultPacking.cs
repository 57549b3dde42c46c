using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Service.Workers;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Results;

/// <summary>Splits a result into what is stored: a small summary, some blobs, and the duals. It runs in the solver process.</summary>
internal static class ResultPacking
{
    /// <param name="result">With the problem's warnings among its own.</param>
    public static Solved Pack(string jobId, Problem problem, Result result)
    {
        var record = new ResultRecord
        {
            JobId = jobId,
            Status = PublicNames.Of(result.Status),
            Objective = result.Objective,
            Bound = result.Bound,
            Gap = result.Gap,
            Summary = Summarise(result),
            Report = PackReport(problem, result),
            Solution = result.Values is null ? null : PackedValues.Pack(ValuesOf(problem.Model.Variables, result)),
            Activities = PackByRow(result.Activities),
            ReducedCosts = PackByRow(result.ReducedCosts),
        };
        var cost = CostSign(problem) * result.Objective;
        return new Solved(record, result.Status, result.Limit, cost, PackByRow(result.Duals?.Fixed), PackByRow(result.Duals?.Relaxation))
        {
            Alternatives = [.. (result.Alternatives ?? []).Select((other, position) => new AlternativeRecord(
                jobId,
                position,
                other.Objective,
                PackedValues.Pack(ValuesOf(problem.Model.Variables, result with { Values = other.Values })),
                PackReport(other.Report)))],
        };
    }

    /// <summary>Null unless the report carries a solution that passes the check on the user's own model.</summary>
    public static IncumbentRecord? PackIncumbent(string jobId, Problem problem, SolveProgress progress)
    {
        if (progress is not { Values: { } values, Objective: { } objective })
            return null;
        var variables = problem.Model.Variables;
        var violation = SolutionChecker.MaxViolation(problem.Model, [.. variables.Names.Select(name => values[name])]);
        var result = new Result
        {
            Status = Status.Feasible,
            Objective = objective,
            Values = values,
            Statistics = new Statistics(default, "", 0, null, progress.Nodes, progress.Seconds),
            SolverVersion = "",
        };
        return violation > SolutionChecker.Tolerance ? null : new IncumbentRecord(
            jobId, objective, CostSign(problem) * objective, violation, PackedValues.Pack(ValuesOf(variables, result)), PackReport(problem, result));
    }

    private static int CostSign(Problem problem) => problem.Model.Sense == Sense.Maximize ? -1 : 1;

    private static byte[]? PackReport(Problem problem, Result result) => PackReport(problem.Report(result));

    private static byte[]? PackReport(JsonObject? report) => report is null ? null : Compression.Pack(JsonSerializer.SerializeToUtf8Bytes(report));

    /// <summary>
    /// A kind of dual that is known but has no rows stays in the summary as an empty map, since no row can stand for it. An empty list says
    /// that alternatives were sought.
    /// </summary>
    public static string Summarise(Result result)
    {
        var duals = new Duals(IfEmpty(result.Duals?.Fixed), IfEmpty(result.Duals?.Relaxation));
        result = result with { Alternatives = result.Alternatives is null ? null : [] };
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer))
            ResultJson.Write(writer, result with { Values = null, Activities = null, ReducedCosts = null, Duals = duals }, report: null);
        return Encoding.UTF8.GetString(buffer.WrittenSpan);

        static IReadOnlyDictionary<string, double>? IfEmpty(IReadOnlyDictionary<string, double>? duals) =>
            duals is { Count: 0 } ? duals : null;
    }

    private static StoredValue[] ValuesOf(VariableTable variables, Result result) =>
    [
        .. variables.Names.Select((name, variable) => new StoredValue(
            name,
            WithoutSignedZero(result.Values![name]),
            IsSwitch: !result.Relaxed && (variables.IsBinary(variable) || variables.IsSemi(variable)))),
    ];

    private static byte[]? PackByRow(IReadOnlyDictionary<string, double>? numbers) => numbers is null
        ? null
        : PackedValues.Pack(
            numbers.Where(row => double.IsFinite(row.Value)).Select(row => KeyValuePair.Create(row.Key, WithoutSignedZero(row.Value))));

    private static double WithoutSignedZero(double number) => number == 0 ? 0 : number;
}
