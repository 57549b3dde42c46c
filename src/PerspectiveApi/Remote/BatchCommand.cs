using System.CommandLine;
using System.Text.Json.Nodes;
using PerspectiveApi.Formats.Json.Changes;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Solve;

namespace PerspectiveApi.Remote;

/// <summary><c>perspective batch FILE ITEMS</c>: one problem under many changes, solved here or on a server.</summary>
internal sealed class BatchCommand : Command
{
    private readonly Argument<string> file = new("file") { Description = "The problem that every item changes: a file, or problem:ID on a server." };
    private readonly Argument<string> items =
        new("items") { Description = "A JSON list of {\"name\": ..., \"changes\": ...}. The JSON may stand in place of the file." };
    private readonly Option<string> format =
        new("--format") { HelpName = "name", Description = "The problem's format, if its extension does not tell." };
    private readonly Option<bool> json = new("--json") { Description = "Print the batch as JSON, in place of the CSV of results." };
    private readonly Option<bool> detach =
        new("--detach") { Description = "With --server: print batch:ID for 'perspective fetch', and do not wait." };
    private readonly Option<string> server = new(ServerClient.Flag)
    {
        HelpName = "url",
        Description = $"Solve on the service at this address, with the key in {ServerClient.KeyVariable}.",
    };
    private readonly Option<string> csv =
        new(CsvFolder.Flag) { HelpName = "folder", Description = "Without --server: also write every table over all items to this folder." };
    private readonly ChangesFlag changes = new();
    private readonly SolveFlags flags = new();

    public BatchCommand()
        : base("batch", "Solve one problem under many changes, and print one CSV of the results.")
    {
        Add(file);
        Add(items);
        foreach (var flag in flags.All.Concat([changes, format, json, csv, server, detach]))
            Add(flag);
        SetAction(parsed => ServerFailure.Explain(
            parsed.InvocationConfiguration.Error, () => parsed.GetValue(server) is { } address ? RunOn(address, parsed) : RunHere(parsed)));
    }

    private int RunHere(ParseResult parsed)
    {
        if (parsed.GetValue(detach))
            throw new InvalidInputException(detach.Name, "This needs --server.");
        using var interruption = new Interruption();
        var options = flags.Read(parsed);
        var given = ChangesFlag.ReadJson(items.Name, parsed.GetRequiredValue(items));
        var list = SolveFlags.Within(items.Name, () => BatchItemJson.ReadAll(given.Input));
        var basis = changes.Open(parsed, parsed.GetRequiredValue(file), parsed.GetValue(format)).File;
        var folder = parsed.GetValue(csv) is { } path ? CsvFolder.PrepareForBatch(path, [parsed.GetRequiredValue(file)]) : null;
        return new LocalBatch(basis, options, (own, model) => flags.Hold(parsed, own, model), interruption.Token)
            .Run(list, parsed.GetValue(json), folder, parsed.InvocationConfiguration);
    }

    private int RunOn(string address, ParseResult parsed)
    {
        if (parsed.GetValue(csv) is not null)
            throw new UnsupportedException(UnsupportedException.Option, "This flag cannot be used with --server.", csv.Name);
        using var client = new ServerClient(address, parsed.InvocationConfiguration.Error);
        if (parsed.GetValue(detach) && parsed.GetValue(json))
            throw new InvalidInputException(json.Name, "With --detach there is no result yet. Give this flag to 'perspective fetch'.");
        using var interruption = new Interruption();
        var options = RemoteOptions.Of(parsed, flags.All);
        var list = RemoteOptions.ReadJson(items.Name, parsed.GetRequiredValue(items)) as JsonArray
            ?? throw new InvalidInputException(items.Name, "Expected a list, such as [{\"name\": \"few\", \"changes\": {\"maxAssets\": 2}}].");
        var problem = RemoteProblem.Store(client, parsed.GetRequiredValue(file), parsed.GetValue(format), changes, parsed, interruption.Token);
        var batch = RemoteBatch.Submit(client, problem.Id, list, options);
        if (!parsed.GetValue(detach))
            return batch.Write(parsed.GetValue(json), parsed.InvocationConfiguration, interruption.Token);
        parsed.InvocationConfiguration.Output.WriteLine(TerminalText.Safe(batch.Name));
        return 0;
    }
}
