namespace PerspectiveApi.Remote;

/// <summary>The server gave no result, through no fault of the input.</summary>
internal sealed class ServerFailure(string message) : Exception(message)
{
    public const int ExitCode = 1;

    /// <summary>The exit code of a command that may use a server. The cause of a failure or a refusal goes to <paramref name="error"/>.</summary>
    public static int Explain(TextWriter error, Func<int> command)
    {
        try
        {
            return Refusals.Explain(error, command);
        }
        catch (ServerFailure failure)
        {
            error.WriteLine(TerminalText.Safe($"error: {failure.Message}"));
        }
        catch (OperationCanceledException)
        {
            error.WriteLine("error: Interrupted before there was a result.");
        }

        return ExitCode;
    }
}
