using System.Globalization;
using Microsoft.Extensions.Configuration;
using PerspectiveApi.Formats.Text;

namespace PerspectiveApi.Service.Settings;

/// <summary>Reads the <c>Perspective</c> section. Each method gives null for a setting that is absent, and refuses one that is invalid.</summary>
internal sealed class SettingsSection(IConfiguration configuration)
{
    public const string Name = "Perspective";

    private readonly IConfigurationSection section = configuration.GetSection(Name);
    private readonly List<string> known = [];

    public static string FullName(string name) => $"{Name}__{name}";

    public static StartupException Refuse(string name, string cause) => new($"{FullName(name)} {cause}");

    /// <summary>Items separated by commas, or the items of a JSON list.</summary>
    public static string[] ItemsOf(IConfigurationSection setting)
    {
        var items = setting.GetChildren().ToList();
        if (items.Find(item => !item.Key.All(char.IsAsciiDigit) || item.GetChildren().Any()) is { } other)
            throw new StartupException($"{Spelling(other)} is not a setting. {Spelling(setting)} takes a list, separated by commas.");
        const StringSplitOptions Tidy = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;
        return [.. items.Prepend(setting).SelectMany(item => item.Value?.Split(',', Tidy) ?? [])];
    }

    public IConfigurationSection Section(string name)
    {
        known.Add(name);
        return section.GetSection(name);
    }

    public string[] List(string name) => ItemsOf(Section(name));

    public string? Folder(string name) => Text(name) switch
    {
        null => null,
        var text => string.IsNullOrWhiteSpace(text) ? throw Refuse(name, "must name a folder.") : Path.GetFullPath(text),
    };

    public bool? Switch(string name) => Text(name) switch
    {
        null => null,
        var text => bool.TryParse(text, out var isOn) ? isOn : throw Refuse(name, $"must be true or false, not '{text}'."),
    };

    public int? WholeNumber(string name, int least, int most = int.MaxValue) => Text(name) switch
    {
        null => null,
        var text => int.TryParse(text, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most
            ? number
            : throw Refuse(name, $"must be a whole number from {least} to {most}, not '{text}'."),
    };

    public double? Amount(string name, string unit, double most) => Text(name) switch
    {
        null => null,
        var text => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && number > 0 && number <= most
            ? number
            : throw Refuse(name, $"must be a number of {unit} above 0 and up to {most}, not '{text}'."),
    };

    /// <summary>Call it once every setting has been read.</summary>
    public void RefuseOthers()
    {
        if (section.GetChildren().FirstOrDefault(child => !known.Contains(child.Key, StringComparer.OrdinalIgnoreCase)) is { } other)
            throw Refuse(other.Key, $"is not a setting.{Wording.DidYouMean(other.Key, known)} The settings are {string.Join(", ", known)}.");
        NearMisses.Refuse(configuration, known);
    }

    private static string Spelling(IConfigurationSection setting) => setting.Path.Replace(":", "__", StringComparison.Ordinal);

    private string? Text(string name) =>
        Section(name) is var setting && setting.GetChildren().Any() ? throw Refuse(name, "takes one value, and no parts.") : setting.Value;
}
