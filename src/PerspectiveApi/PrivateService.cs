using PerspectiveApi.Service;

namespace PerspectiveApi;

/// <summary>
/// <c>perspective serve --private</c>: a service for the one program that starts it. It ends when its standard input closes, as that does
/// however the program ends, and its store goes with it.
/// </summary>
internal static class PrivateService
{
    private const string AnyFreePort = "http://127.0.0.1:0";

    public static async Task RunAsync(string? urls, TextWriter output)
    {
        var folder = Directory.CreateTempSubdirectory("perspective-");
        Environment.SetEnvironmentVariable("Perspective__DataDirectory", folder.FullName);
        Environment.SetEnvironmentVariable("ConnectionStrings__Postgres", null);
        try
        {
            await ServiceHost.ServeAsync(urls ?? AnyFreePort, app =>
            {
                output.WriteLine($"Private service at {app.Urls.First()}");
                new Thread(() => StopAtEndOfInput(app.Lifetime.StopApplication)) { IsBackground = true }.Start();
            });
        }
        finally
        {
            Microsoft.Data.Sqlite.SqliteConnection.ClearAllPools(); // Windows deletes no file that is open.
            folder.Delete(recursive: true);
        }
    }

    private static void StopAtEndOfInput(Action stop)
    {
        using var input = Console.OpenStandardInput();
        input.CopyTo(Stream.Null);
        stop();
    }
}
