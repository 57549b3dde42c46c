using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using PerspectiveApi.Formats;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Benchmarks.Peers;

/// <summary>Runs the highs program on one thread, with its defaults and our gap.</summary>
internal static class Highs
{
    /// <summary>Seconds past its limit, for reading the file, after which it is killed.</summary>
    private const double Grace = 15;

    /// <summary>Solves a linear model as our MPS writer gives it. Null when there is no HiGHS.</summary>
    public static PeerResult? Run(Model model, double timeLimit, Settings settings, double gap)
    {
        if (settings.Highs is null)
            return null;
        using var folder = new ScratchFolder();
        using (var file = File.Create(folder.PathOf("model.mps")))
            ModelWriter.Write(new Reformulated(model, "For HiGHS.", []), "mps", file);
        File.WriteAllLines(folder.PathOf("options"),
            ["threads = 1", $"mip_rel_gap = {gap}", $"time_limit = {timeLimit}", $"log_file = {folder.PathOf("log")}"]);
        var clock = Stopwatch.StartNew();
        try
        {
            var log = Programs.Run(
                settings.Highs, ["--options_file", folder.PathOf("options"), folder.PathOf("model.mps")], out _, deadline: timeLimit + Grace);
            var seconds = Number("Timing", log) ?? throw new InvalidDataException($"HiGHS gave no result:\n{log}");
            return new PeerResult(Regex.IsMatch(log, @"Status +Optimal"), Number("Primal bound", log), seconds, Number("Dual bound", log));
        }
        catch (InvalidOperationException) when (clock.Elapsed.TotalSeconds > timeLimit)
        {
            return new PeerResult(IsProved: false, null, timeLimit);
        }
    }

    private static double? Number(string label, string log) => Regex.Match(log, $@"{label} +(-?\d\S*)") is { Success: true } match
        ? double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture) : null;
}
