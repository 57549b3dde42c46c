namespace PerspectiveApi.Service.Http;

/// <summary>A refusal of a request, other than the readers' own two.</summary>
internal sealed class ApiException(int status, string code, string message, string? place = null) : Exception(message)
{
    public int Status => status;

    public string Code => code;

    /// <summary>The JSON path, parameter or header that is at fault.</summary>
    public string? Place => place;

    /// <summary>A header for the response.</summary>
    public (string Name, string Value)? Header { get; init; }

    /// <summary>Words a limit, such as <c>the limit of 1,000 variables (Perspective__MaxVariables)</c>.</summary>
    public static string Limit(double amount, string unit, string setting) =>
        $"the limit of {amount:#,0.###} {unit} ({SettingsSection.FullName(setting)})";

    public static ApiException TooMany(string code, string message, int retryAfterSeconds) =>
        new(StatusCodes.Status429TooManyRequests, code, message) { Header = ("Retry-After", $"{retryAfterSeconds}") };

    public static ApiException NoSuchJob(string place = "id") =>
        new(StatusCodes.Status404NotFound, "not-found", "There is no job with this id.", place);

    public static ApiException NoSuchProblem(string place = "id") =>
        new(StatusCodes.Status404NotFound, "not-found", "There is no problem with this id.", place);

    public static ApiException Conflict(string code, string message) => new(StatusCodes.Status409Conflict, code, message, "id");
}
