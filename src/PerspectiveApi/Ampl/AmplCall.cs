using System.CommandLine;
using System.Globalization;
using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Sol;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Remote;
using PerspectiveApi.Solve;
using PerspectiveApi.Solving;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Ampl;

/// <summary>
/// <c>perspective STUB -AMPL key=value ...</c>, as Pyomo, JuMP and AMPL call a solver: it reads STUB.nl and writes STUB.sol.
/// Whenever it has written that file it exits with 0, and the file tells the outcome.
/// </summary>
internal sealed class AmplCall(TextWriter output, TextWriter error)
{
    private const string Mark = "-AMPL";

    private readonly SolveFlags flags = new();
    private readonly AmplOutput printed = new(output);
    private readonly Option<string> duals = new("--duals") { Description = "The duals to return: fixed (default) or relaxation." };
    private readonly Option<string> server = new("--server") { Description = "Solve on the service at this address." };
    private readonly Option<bool?> warmStart = new("--warm-start") { Description = "0 passes over the start values in the file. Default: 1." };

    private List<Option> Options => [.. flags.All, warmStart, duals, server, .. printed.Options];

    /// <summary>Whether the arguments are this protocol's, which no command line parser's grammar fits.</summary>
    public static bool Takes(string[] arguments) => arguments is ["-v"] or ["-="] || arguments.Contains(Mark);

    public int Run(string[] arguments, string? environmentOptions)
    {
        if (arguments is ["-v"])
            output.WriteLine($"perspective {Solver.Version}");
        else if (arguments is ["-="])
            Options.ForEach(flag => output.WriteLine($"{AmplOptions.KeyOf(flag),-14}{flag.Description}"));
        else
            return ServerFailure.Explain(error, () => Answer([.. arguments.Where(argument => argument != Mark)], environmentOptions));
        return 0;
    }

    private int Answer(string[] arguments, string? environmentOptions)
    {
        if (arguments is not [var named, .. var settings])
            throw new InvalidInputException(Mark, $"Name the model, as in 'perspective model.nl {Mark}'.");
        var stub = named.EndsWith(".nl", StringComparison.OrdinalIgnoreCase) ? named[..^".nl".Length] : named;
        var model = stub == named ? $"{stub}.nl" : named;
        if (!File.Exists(model))
            throw new InvalidInputException(model, "There is no such file.");

        // An answer to an earlier call must not be taken for this one's.
        var answer = OutputFile.Prepare($"{stub}.sol", $"{stub}.sol");
        answer.Delete();
        var parsed = Parse(settings, environmentOptions);
        printed.Read(parsed);
        var kind = parsed.GetValue(duals) ?? "fixed";
        if (kind is not ("fixed" or "relaxation"))
            throw new InvalidInputException("duals", Wording.NotOneOf("kind of duals", kind, ["fixed", "relaxation"]));
        try
        {
            var (problem, result) = Solve(model, parsed);
            answer.Write(SolWriter.Write(problem.Model, result, kind == "relaxation"));
            printed.Print(result, kind == "relaxation");
        }
        catch (UnsupportedException refusal)
        {
            var (cause, (variables, rows)) = ($"{(refusal.Place is { } place ? $"{place}: " : "")}{refusal.Message}", SizeOf(model));
            answer.Write(SolWriter.WriteRefusal(cause, rows, variables));
            error.WriteLine(TerminalText.Safe($"unsupported: {cause}"));
        }

        return 0;
    }

    private ParseResult Parse(string[] settings, string? environmentOptions)
    {
        var command = new Command("perspective");
        Options.ForEach(command.Add);
        var parsed = command.Parse(
            AmplOptions.ToFlags(environmentOptions, settings, Options), new ParserConfiguration { ResponseFileTokenReplacer = null });
        return parsed.Errors is [var mistake, ..] ? throw new InvalidInputException("options", mistake.Message) : parsed;
    }

    private (Problem Problem, Result Result) Solve(string model, ParseResult parsed)
    {
        using var interruption = new Interruption();
        var (stop, isCold) = (interruption.Token, parsed.GetValue(warmStart) == false);
        if (parsed.GetValue(server) is { } address)
        {
            using var client = new ServerClient(address, error);
            var options = RemoteOptions.Of(parsed, flags.All);
            if (isCold && options["relax"]?.GetValue<bool>() != true)
                options["start"] ??= new JsonObject { ["values"] = new JsonObject() };
            var sent = RemoteProblem.StoreFile(client, model, format: null, stop);
            var job = RemoteJob.Submit(client, sent.Id, options);
            return (sent.Local!, RemoteJob.ResultOf(job.Finish(stop, printed.PrintsLog ? printed : null)));
        }

        Rehearsal.Start();
        var limits = flags.Read(parsed);
        limits = limits with { Start = limits.Start ?? (isCold ? new Dictionary<string, double>() : null) };
        var problem = ProblemReader.ReadFile(model);
        return problem.Solve(limits, own => Solver.Solve(problem.Model, own, printed, stop), (other, less) => Solver.Solve(other, less, null, stop));
    }

    /// <summary>The counts on the header's second line, which a caller checks even in an answer with no solution.</summary>
    private static (int Variables, int Rows) SizeOf(string model) =>
        File.ReadLines(model).ElementAtOrDefault(1)?.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries) is [var first, var second, ..]
        && int.TryParse(first, CultureInfo.InvariantCulture, out var variables) && int.TryParse(second, CultureInfo.InvariantCulture, out var rows)
            ? (variables, rows)
            : (0, 0);
}
