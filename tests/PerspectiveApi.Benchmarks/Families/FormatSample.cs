using System.Globalization;
using System.Text.RegularExpressions;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Benchmarks.Families;

/// <summary>A public file that exercises a reader, and what is published about it.</summary>
/// <param name="Value">A number, <c>infeasible</c> or <c>unbounded</c>; empty when nothing is published.</param>
/// <param name="Bound">No solution is better. NaN when the value is only the best that is known.</param>
internal sealed partial record FormatSample(string Folder, string Name, string Path, string Value, double Bound)
{
    private static readonly string[] Extensions = [".mps", ".qps", ".lp", ".nl", ".osil", ".qplib"];

    public static IReadOnlyList<string> Folders { get; } = ["solver-format-samples", "maros-meszaros", "qplib", "minlplib/osil"];

    /// <param name="folder">One of <see cref="Folders"/>.</param>
    /// <param name="path">Where it is.</param>
    public static IEnumerable<FormatSample> In(string folder, string path)
    {
        var table = System.IO.Path.Combine(path, folder == "minlplib/osil" ? ".." : "", "known-values.csv");
        var known = File.ReadLines(table).Select(line => Quoted().Replace(line, "").Split(','))
            .DistinctBy(cells => cells[0]).ToDictionary(cells => cells[0]);
        foreach (var file in Directory.EnumerateFiles(path, "*", SearchOption.AllDirectories).Order(StringComparer.Ordinal))
        {
            var name = System.IO.Path.GetRelativePath(path, file).Replace('\\', '/').Replace(".gz", "", StringComparison.Ordinal);
            if (!Extensions.Contains(System.IO.Path.GetExtension(name), StringComparer.OrdinalIgnoreCase))
                continue;
            var cells = known.GetValueOrDefault(name) ?? known.GetValueOrDefault(System.IO.Path.GetFileNameWithoutExtension(name));
            var bound = cells is null ? "" : cells[4].Length > 0 || folder == "qplib" ? cells[4] : cells[3];
            yield return new FormatSample(folder, name, file, cells?[3] ?? "", Number(bound));
        }
    }

    /// <summary>How a result contradicts what is published, if it does.</summary>
    public string? Contradiction(Sense sense, Result result) => Value switch
    {
        "" => null,
        "infeasible" => result.Values is not null || result.Status == Status.Unbounded ? "It is infeasible." : null,
        "unbounded" => result.Bound is not null || result.Status == Status.Infeasible ? "It is unbounded." : null,
        _ => new MinlpInstance(Name, Path, IsConvex: false, 0, Number(Value), Bound).Contradiction(sense, result),
    };

    private static double Number(string text) => double.TryParse(text, CultureInfo.InvariantCulture, out var value) ? value : double.NaN;

    [GeneratedRegex("\"[^\"]*\"")]
    private static partial Regex Quoted();
}
