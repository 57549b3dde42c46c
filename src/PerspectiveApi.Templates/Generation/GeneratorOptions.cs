using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Templates.Generation;

/// <summary>Which instance of a family to write. What is null has the family's default. Errors are keyed by the command line's flags.</summary>
public sealed record GeneratorOptions
{
    /// <summary>The number of sensors, arcs, nodes, assets, features, facilities or thermal units.</summary>
    public int? Size { get; init; }

    /// <summary>
    /// Sensors: <c>h</c>, <c>l</c>, <c>partition</c>. Networks: <c>h-h</c>, <c>h-l</c>, <c>l-h</c>, <c>l-l</c>. Assets: +, 0, -.
    /// Unit commitment: <c>thermal</c>, <c>hydro</c>, <c>grid</c>. Regression: <c>limit</c>, <c>penalty</c>.
    /// </summary>
    public string? Class { get; init; }

    /// <summary>What a network's size counts: <c>arcs</c> of a dense network, or <c>nodes</c> with eight arcs each.</summary>
    public string? Shape { get; init; }

    /// <summary>The number of customers of a facility problem.</summary>
    public int? Customers { get; init; }

    /// <summary>The number of users of a base station.</summary>
    public int? Users { get; init; }

    /// <summary>The hours of a unit commitment problem.</summary>
    public int? Periods { get; init; }

    /// <summary>The factors of a factor model.</summary>
    public int? Factors { get; init; }

    /// <summary>The observations of a regression.</summary>
    public int? Rows { get; init; }

    public int Seed { get; init; } = 1;

    /// <summary>The seed's turn in a cycle, so that consecutive seeds cover the variants of a class. Seed 1 has turn 0.</summary>
    internal int Turn(int variants) => (int)(((Seed - 1L) % variants + variants) % variants);

    internal static int Within(string flag, int count, int least, int most) =>
        count >= least && count <= most
            ? count
            : throw new InvalidInputException(flag, $"Expected a whole number from {least} to {most}, but found {count}.");

    /// <param name="choices">The first is the default.</param>
    internal static string OneOf(string flag, string? given, params string[] choices) =>
        given is null ? choices[0]
        : choices.Contains(given) ? given
        : throw new InvalidInputException(flag, Wording.NotOneOf(flag[2..], given, choices));
}
