using System.CommandLine;
using System.Text.RegularExpressions;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Ampl;

/// <summary>Turns the options of the AMPL protocol, <c>key=value</c> or <c>key value</c>, into flags.</summary>
internal static partial class AmplOptions
{
    public const string Variable = "perspective_options";

    public static string KeyOf(Option flag) => flag.Name[2..].Replace('-', '_');

    /// <summary>An option that is given again overrules the earlier one: Pyomo sends each in both places.</summary>
    /// <param name="fromEnvironment">The value of <see cref="Variable"/>, where quotes keep spaces in a value.</param>
    /// <exception cref="InvalidInputException">A key is unknown, or has no value.</exception>
    public static string[] ToFlags(string? fromEnvironment, IEnumerable<string> arguments, IReadOnlyList<Option> flags)
    {
        var given = new OrderedDictionary<Option, string>();
        var settings = Setting().Matches(fromEnvironment ?? "").Select(match => (match.Groups["key"].Value, match.Groups["value"].Value));
        foreach (var (key, value) in settings.Concat(Pair(new Queue<string>(arguments))))
        {
            var flag = flags.FirstOrDefault(flag => Plain(flag.Name) == Plain(key))
                ?? throw new InvalidInputException("options", Wording.NotOneOf("option", key, [.. flags.Select(KeyOf)]));
            given[flag] = value.Length > 0 ? value : throw new InvalidInputException(key, $"This option needs a value, as in {key}=1.");
        }

        return [.. given.Select(option => $"{option.Key.Name}={(IsSwitch(option.Key) ? Truth(option.Key, option.Value) : option.Value)}")];
    }

    private static bool IsSwitch(Option flag) => flag is Option<bool> or Option<bool?>;

    private static IEnumerable<(string Key, string Value)> Pair(Queue<string> words)
    {
        while (words.TryDequeue(out var word))
        {
            var parts = word.Split('=', 2);
            yield return (parts[0], Unquoted(parts is [_, var value] ? value : words.TryDequeue(out var next) ? next : ""));
        }
    }

    /// <summary>JuMP starts no shell, so a text arrives with its quotes.</summary>
    private static string Unquoted(string value) => value is ['"', .., '"'] or ['\'', .., '\''] ? value[1..^1] : value;

    /// <summary>Makes one key of <c>time_limit</c>, <c>timeLimit</c> and <c>timelimit</c>.</summary>
    private static string Plain(string key) => string.Concat(key.Where(letter => letter is not ('-' or '_'))).ToLowerInvariant();

    private static string Truth(Option flag, string value) => value.ToLowerInvariant() switch
    {
        "1" or "true" => "true",
        "0" or "false" => "false",
        _ => throw new InvalidInputException(KeyOf(flag), $"Expected 1 or 0, but found {Wording.Quote(value)}."),
    };

    [GeneratedRegex("""(?<key>[^\s=]+)\s*=?\s*(?:"(?<value>[^"]*)"(?!\S)|'(?<value>[^']*)'(?!\S)|(?<value>\S*))""")]
    private static partial Regex Setting();
}
