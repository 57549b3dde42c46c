using System.CommandLine;
using System.CommandLine.Parsing;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Solve;

namespace PerspectiveApi.Remote;

/// <summary><c>perspective solve FILE --server URL</c>: the same solve, as a job of a running service.</summary>
/// <param name="forms">The flags that choose the result's form.</param>
internal sealed class RemoteSolve(Argument<string> file, Option<string> format, ChangesFlag changes, SolveFlags flags, ResultFlags forms)
{
    private readonly Option<string> server = new(ServerClient.Flag)
    {
        HelpName = "url",
        Description = $"Solve on the service at this address, with the key in {ServerClient.KeyVariable}. The file may then be problem:ID.",
    };
    private readonly Option<bool> detach = new("--detach") { Description = "With --server: print job:ID for 'perspective fetch', and do not wait." };

    public IEnumerable<Option> All => [server, detach];

    /// <summary>The exit code; null when no server is named.</summary>
    public int? TryRun(ParseResult parsed)
    {
        var given = parsed.CommandResult.Children.OfType<OptionResult>().Where(flag => !flag.Implicit).Select(flag => flag.Option).ToList();
        if (parsed.GetValue(server) is not { } address)
            return given.Intersect(All).FirstOrDefault() is { } flag ? throw new InvalidInputException(flag.Name, "This needs --server.") : null;
        if (parsed.GetValue(detach))
            ResultFlags.RefuseWhenDetached(parsed, forms.All.Except([forms.Proof]));

        var streams = parsed.InvocationConfiguration;
        using var interruption = new Interruption();
        using var client = new ServerClient(address, streams.Error);
        string[] sources = [parsed.GetRequiredValue(file), .. flags.Inputs(parsed)];
        var (options, output) = (RemoteOptions.Of(parsed, flags.All), forms.ForServer(parsed, [.. sources, .. parsed.GetValue(changes) ?? []]));
        var problem = RemoteProblem.Store(client, parsed.GetRequiredValue(file), parsed.GetValue(format), changes, parsed, interruption.Token);
        output = output with { State = forms.State.Prepare(parsed, problem.Local, isRelaxed: (bool?)options["relax"] == true, sources) };
        if (output.Proof is not null)
            options["proof"] = true;
        var job = RemoteJob.Submit(client, problem.Id, options);
        if (parsed.GetValue(detach))
            streams.Output.WriteLine(TerminalText.Safe(job.Name));
        else
            output.Write(job, problem.Local, streams, interruption.Token);
        return 0;
    }
}
