using System.Globalization;
using System.Text;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Formats.Sol;

/// <summary>Writes AMPL's .sol format: a message, the duals and the values by position, and a code for the outcome.</summary>
public static class SolWriter
{
    private const int UnsupportedCode = 510;
    private const int MostNamed = 10;

    /// <param name="relaxationDuals">Write those of the relaxation in place of the fixed ones. A relaxed result has no others.</param>
    public static byte[] Write(Model model, Result result, bool relaxationDuals = false)
    {
        var duals = DualsOf(result, relaxationDuals);
        double[] values = result.Values is { } named ? [.. model.Variables.Names.Select(name => named[name])] : [];
        var suffixes = duals is not null && ReferenceEquals(duals, result.Duals!.Fixed) && values.Length > 0
            ? BoundDuals.Write(model, duals, values) : "";

        // The format has a dual for every row or for none, so a row that has none gets 0.
        return Write(
            Message(result),
            (model.Constraints.Count, duals is null ? [] : [.. model.Constraints.Names.Select(name => duals.GetValueOrDefault(name))]),
            (model.Variables.Count, values),
            CodeOf(result),
            suffixes);
    }

    /// <summary>The kind of duals that a file gets.</summary>
    public static IReadOnlyDictionary<string, double>? DualsOf(Result result, bool relaxationDuals) =>
        relaxationDuals || result.Relaxed ? result.Duals?.Relaxation : result.Duals?.Fixed;

    /// <summary>The answer for a model that the solver does not take.</summary>
    public static byte[] WriteRefusal(string cause, int rows, int variables) =>
        Write([$"perspective: unsupported: {cause}"], (rows, []), (variables, []), UnsupportedCode, suffixes: "");

    /// <summary>The lines that a modelling tool shows to its user.</summary>
    public static IEnumerable<string> Message(Result result)
    {
        string?[] parts =
        [
            result.Limit is { } limit ? NameOf(limit) : null,
            NameOf(result.Status) + (result.Relaxed ? " relaxation" : ""),
            Figure("objective", result.Objective),
            Figure("bound", result.Bound),
            Figure("nodes", result.Statistics.Nodes),
            result.Statistics.Engine is { Length: > 0 } engine ? $"engine {engine}" : null,
        ];
        IEnumerable<string> conflict = result.Conflict is var (rows, bounds, sets, _)
            ? [$"conflict: {string.Join(", ", rows.Concat(sets).Concat(bounds.Select(bound => $"a bound on {bound.Variable}")).Take(MostNamed))}"
                + (rows.Count + sets.Count + bounds.Count > MostNamed ? ", and more" : "")]
            : [];
        return conflict.Concat(result.Warnings.Select(warning => $"warning: {warning.Message}"))
            .Prepend($"perspective {result.SolverVersion}: {string.Join(", ", parts.OfType<string>())}");
    }

    /// <summary>JuMP takes the solution at a time limit only after the words "time limit, feasible solution".</summary>
    private static string NameOf(Status status) => status == Status.Feasible ? "feasible solution" : PublicNames.Of(status);

    private static string NameOf(Limit limit) => limit switch
    {
        Limit.Time => "time limit",
        Limit.Nodes => "node limit",
        Limit.Memory => "memory limit",
        _ => PublicNames.Of(limit),
    };

    /// <summary>An open gap is never in 100-199, which Pyomo reports as optimal.</summary>
    private static int CodeOf(Result result) => result.Status switch
    {
        Status.Optimal => 0,
        Status.Infeasible => 200,
        Status.Unbounded => 300,
        Status.Feasible => 400 + CodeOf(result.Limit),
        Status.InfeasibleOrUnbounded => 450,
        Status.NoSolution => 470 + CodeOf(result.Limit),
        _ => 500,
    };

    private static int CodeOf(Limit? limit) => limit switch
    {
        Limit.Time => 1,
        Limit.Nodes => 2,
        Limit.Memory => 3,
        Limit.Cancelled => 4,
        _ => 0,
    };

    private static string? Figure(string name, double? value) =>
        value is { } known ? string.Create(CultureInfo.InvariantCulture, $"{name} {known + 0.0:g12}") : null;

    private static byte[] Write(
        IEnumerable<string> message, (int Count, double[] Duals) rows, (int Count, double[] Values) variables, int code, string suffixes)
    {
        var text = new StringBuilder();

        // A line break in a user's name would end the message, and what follows it would be read as the solution.
        foreach (var line in message)
            text.AppendJoin("", line.Select(character => char.IsControl(character) ? ' ' : character)).Append('\n');
        text.Append(CultureInfo.InvariantCulture, $"\nOptions\n3\n1\n1\n0\n{rows.Count}\n{rows.Duals.Length}\n");
        text.Append(CultureInfo.InvariantCulture, $"{variables.Count}\n{variables.Values.Length}\n");
        foreach (var number in rows.Duals.Concat(variables.Values))
            text.Append(CultureInfo.InvariantCulture, $"{number + 0.0:R}\n");
        return Encoding.UTF8.GetBytes(text.Append(CultureInfo.InvariantCulture, $"objno 0 {code}\n{suffixes}").ToString());
    }
}
