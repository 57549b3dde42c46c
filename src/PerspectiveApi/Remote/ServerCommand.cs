using System.CommandLine;
using PerspectiveApi.Service;

namespace PerspectiveApi.Remote;

/// <summary>A command that only a running service can carry out.</summary>
internal abstract class ServerCommand : Command
{
    private readonly Option<string> server = new(ServerClient.Flag)
    {
        HelpName = "url",
        Description = $"The service's address. Its key is read from {ServerClient.KeyVariable}.",
        DefaultValueFactory = _ => ServiceHost.DefaultUrl,
    };

    protected ServerCommand(string name, string description)
        : base(name, description)
    {
        Add(server);
        SetAction(parsed => ServerFailure.Explain(parsed.InvocationConfiguration.Error, () =>
        {
            using var client = new ServerClient(parsed.GetRequiredValue(server), parsed.InvocationConfiguration.Error);
            return Run(parsed, client);
        }));
    }

    protected abstract int Run(ParseResult parsed, ServerClient client);
}
