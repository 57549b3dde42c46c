using System.CommandLine;
using PerspectiveApi.Service;
using PerspectiveApi.Service.Isolation;

namespace PerspectiveApi;

/// <summary><c>perspective serve</c>, which is also what no command means, <c>worker</c> and <c>migrate</c>.</summary>
internal static class ServiceCommands
{
    public static void AddServe(this RootCommand root)
    {
        var serve = new Command("serve", "Runs the API and its workers. This is the default.");
        root.Subcommands.Add(serve);
        foreach (var command in (Command[])[serve, root])
        {
            var urls = new Option<string>("--urls")
            {
                Description = $"Addresses to listen on, separated by semicolons. Default: {ServiceHost.DefaultUrl}",
                Hidden = command == root,
            };
            var isPrivate = new Option<bool>("--private")
            {
                Description = "Serve on a free port with a temporary store, until standard input closes.",
                Hidden = command == root,
            };
            command.Options.Add(urls);
            command.Options.Add(isPrivate);
            command.SetAction((parsed, _) => RunAsync(parsed, () => parsed.GetValue(isPrivate)
                ? PrivateService.RunAsync(parsed.GetValue(urls), parsed.InvocationConfiguration.Output)
                : ServiceHost.ServeAsync(parsed.GetValue(urls))));
        }
    }

    public static void AddWorker(this RootCommand root)
    {
        var worker = new Command("worker", "Runs workers only, on the PostgreSQL that ConnectionStrings__Postgres names.");
        var urls = new Option<string>("--urls") { Description = "Addresses on which to serve /health and /metrics. Default: none." };
        worker.Options.Add(urls);
        worker.SetAction((parsed, _) => RunAsync(parsed, () => ServiceHost.WorkAsync(parsed.GetValue(urls))));
        root.Subcommands.Add(worker);

        var replyPipe = new Argument<string>("reply-pipe");
        var solver = new Command(SolverHost.Command, "What a worker starts to solve in.") { Hidden = true, Arguments = { replyPipe } };
        solver.SetAction((parsed, _) => SolverHost.RunAsync(parsed.GetRequiredValue(replyPipe)));
        root.Subcommands.Add(solver);
    }

    public static void AddMigrate(this RootCommand root)
    {
        var migrate = new Command("migrate", "Brings the database's schema up to date, and exits.");
        migrate.SetAction((parsed, _) => RunAsync(parsed, ServiceHost.MigrateAsync));
        root.Subcommands.Add(migrate);
    }

    private static async Task<int> RunAsync(ParseResult parsed, Func<Task> run)
    {
        try
        {
            await run();
            return 0;
        }
        catch (StartupException exception)
        {
            await parsed.InvocationConfiguration.Error.WriteLineAsync($"error: {TerminalText.Safe(exception.Message)}");
            return CommandLine.BadInput;
        }
    }
}
