using System.CommandLine;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Solve;

namespace PerspectiveApi.Remote;

/// <summary><c>perspective batch FILE ITEMS</c>: one problem under many changes, solved on a server.</summary>
internal sealed class BatchCommand : ServerCommand
{
    private readonly Argument<string> file = new("file") { Description = "The problem that every item changes: a file, or problem:ID." };
    private readonly Argument<string> items =
        new("items") { Description = "A JSON list of {\"name\": ..., \"changes\": ...}. The JSON may stand in place of the file." };
    private readonly Option<string> format =
        new("--format") { HelpName = "name", Description = "The problem's format, if its extension does not tell." };
    private readonly Option<bool> json = new("--json") { Description = "Print the batch as JSON, in place of the CSV of results." };
    private readonly Option<bool> detach = new("--detach") { Description = "Print batch:ID for 'perspective fetch', and do not wait." };
    private readonly SolveFlags flags = new();

    public BatchCommand()
        : base("batch", "Solve one problem under many changes on a server, and print one CSV of the results.")
    {
        Add(file);
        Add(items);
        foreach (var flag in flags.All.Concat([format, json, detach]))
            Add(flag);
    }

    protected override int Run(ParseResult parsed, ServerClient client)
    {
        if (parsed.GetValue(detach) && parsed.GetValue(json))
            throw new InvalidInputException(json.Name, "With --detach there is no result yet. Give this flag to 'perspective fetch'.");
        using var interruption = new Interruption();
        var options = RemoteOptions.Of(parsed, flags.All);
        var list = RemoteOptions.ReadJson(items.Name, parsed.GetRequiredValue(items)) as JsonArray
            ?? throw new InvalidInputException(items.Name, "Expected a list, such as [{\"name\": \"few\", \"changes\": {\"maxAssets\": 2}}].");
        var problem = RemoteProblem.Store(client, parsed.GetRequiredValue(file), parsed.GetValue(format), interruption.Token);
        var batch = RemoteBatch.Submit(client, problem.Id, list, options);
        if (!parsed.GetValue(detach))
            return batch.Write(parsed.GetValue(json), parsed.InvocationConfiguration, interruption.Token);
        parsed.InvocationConfiguration.Output.WriteLine(TerminalText.Safe(batch.Name));
        return 0;
    }
}
