using Microsoft.Extensions.Configuration;

namespace PerspectiveApi.Service.Settings;

/// <summary>Reads <c>ConnectionStrings__Postgres</c>. A slip in it must not select SQLite, where no worker or backup would find the jobs.</summary>
internal static class StoreSetting
{
    public const string Section = "ConnectionStrings";
    public const string FullName = $"{Section}__{Name}";

    private const string Name = "Postgres";

    /// <summary>.NET adds the second to a connection string that Azure has set.</summary>
    private static readonly string[] Known = [Name, $"{Name}_ProviderName"];

    /// <summary>Null if there is none.</summary>
    /// <exception cref="StartupException">It is empty, or there is one of another name. The message never quotes a value.</exception>
    public static string? Read(IConfiguration configuration)
    {
        var section = configuration.GetSection(Section);
        if (section.Value is not null)
            throw new StartupException($"{Section} needs a name: {FullName}=Host=...");
        var given = section.GetChildren().ToList();
        if (given.Find(child => !Known.Contains(child.Key, StringComparer.OrdinalIgnoreCase)) is { } other)
            throw new StartupException($"{Section}__{other.Key} is not a setting. The only connection string is {FullName}.");
        if (given.Count > 0 && string.IsNullOrWhiteSpace(section[Name]))
            throw new StartupException($"{FullName} is empty. Give it a connection string, or remove it to use SQLite.");
        return section[Name];
    }
}
