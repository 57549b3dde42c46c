using Microsoft.Extensions.Configuration;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Service.Access;

namespace PerspectiveApi.Service.Settings;

/// <summary>Finds a name that was meant for this service, but that a slip has put outside its sections, where nothing would read it.</summary>
internal static class NearMisses
{
    private static readonly string[] Sections = [SettingsSection.Name, StoreSetting.Section];

    /// <param name="settings">The names in the <c>Perspective</c> section.</param>
    /// <exception cref="StartupException">There is such a name.</exception>
    public static void Refuse(IConfiguration configuration, IReadOnlyList<string> settings)
    {
        foreach (var entry in configuration.GetChildren().Where(entry => !Sections.Contains(entry.Key, StringComparer.OrdinalIgnoreCase)))
        {
            // The environment's provider has split its names at each "__", so one that is still whole comes from a file.
            if (Sections.Any(section => entry.Key.StartsWith($"{section}__", StringComparison.OrdinalIgnoreCase)))
                throw new StartupException($$"""{{entry.Key}} is not read from a file. Nest it there, as in {"Perspective": {"Workers": 2} }.""");

            var part = entry.GetChildren().FirstOrDefault() is { } child ? $"__{child.Key}" : "";
            if (Meant(entry.Key, hasParts: part != "", settings) is { } meant)
                throw new StartupException($"{entry.Key}{part} is not a setting. Did you mean {meant}{part}?");
        }
    }

    /// <summary>Other variables may begin as these do, such as the clients' <c>PERSPECTIVE_API_KEY</c>.</summary>
    private static string? Meant(string name, bool hasParts, IReadOnlyList<string> settings)
    {
        if (Wording.Nearest(name, hasParts ? Sections : [StoreSetting.FullName]) is { } nearest)
            return nearest;
        if (!name.StartsWith(SettingsSection.Name, StringComparison.OrdinalIgnoreCase))
            return null;
        var rest = name[SettingsSection.Name.Length..].TrimStart('_', '.');
        if (rest.StartsWith($"{nameof(AccessSettings.ApiKeys)}_", StringComparison.OrdinalIgnoreCase))
            return SettingsSection.FullName(rest.Replace("_", "__", StringComparison.Ordinal));
        return settings.Where(setting => setting.Equals(rest, StringComparison.OrdinalIgnoreCase)).Select(SettingsSection.FullName).FirstOrDefault();
    }
}
