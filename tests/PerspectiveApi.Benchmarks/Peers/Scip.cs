using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using PerspectiveApi.Benchmarks.Families;
using PerspectiveApi.Formats;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Benchmarks.Peers;

/// <summary>Runs the scip program on one thread, at our gap.</summary>
internal static partial class Scip
{
    private const double Factor = 100;
    private const double LongestRun = 300;

    /// <summary>Seconds past its limit, for starting and reading, after which SCIP is killed.</summary>
    private const double Grace = 3;

    /// <summary>
    /// Adds SCIP's result on the portfolio as an LP file, if there is a SCIP. It is stopped at 100 times our time, but gets at least a second.
    /// </summary>
    public static Measurement RunBeside(this Measurement ours, PortfolioData portfolio, Settings settings)
    {
        if (settings.Scip is null)
            return ours;
        using var folder = new ScratchFolder();
        var path = folder.PathOf("model.lp");

        // SCIP's tolerances are absolute, so it gets variances of at least 100 and returns of about 1.
        var scale = Math.Max(100 / portfolio.Covariance.Select((row, i) => row[i]).Average(), 1);
        File.WriteAllText(path, ToLp(portfolio, scale));
        var peer = Run(path, LimitFor(ours, Factor), settings)!;
        var objective = (peer = peer with { Objective = peer.Objective / scale }).Objective;
        var disagrees = ours.IsProved && (objective < ours.Objective * (1 - 1e-3) || (peer.IsProved && objective > ours.Objective * (1 + 1e-3)));
        return ours with { Scip = peer, Fault = ours.Fault ?? (disagrees ? $"SCIP found {objective}." : null) };
    }

    /// <summary>The time after which SCIP is known to be this many times slower, within 1 s and 300 s.</summary>
    public static double LimitFor(Measurement ours, double factor) => Math.Clamp(factor * ours.Seconds, 1, LongestRun);

    /// <summary>Solves a model as our LP writer gives it.</summary>
    public static PeerResult? Run(Model model, double timeLimit, Settings settings, double gap = 1e-4)
    {
        using var folder = new ScratchFolder();
        using (var file = File.Create(folder.PathOf("model.lp")))
            ModelWriter.Write(new Reformulated(model, "For SCIP.", []), "lp", file);
        return Run(folder.PathOf("model.lp"), timeLimit, settings, gap);
    }

    /// <summary>Solves a file, which may be gzipped. Null when there is no SCIP. A crash or a kill counts as a run that found nothing.</summary>
    /// <param name="target">A solution this good ends the run, as the gap would.</param>
    public static PeerResult? Run(string path, double timeLimit, Settings settings, double gap = 1e-4, double? target = null)
    {
        if (settings.Scip is null)
            return null;
        using var folder = new ScratchFolder();
        if (path.EndsWith(".gz", StringComparison.Ordinal))
        {
            using var packed = new GZipStream(File.OpenRead(path), CompressionMode.Decompress);
            using var plain = File.Create(path = folder.PathOf(Path.GetFileNameWithoutExtension(path)));
            packed.CopyTo(plain);
        }

        try
        {
            // SCIP does not look at its clock while it searches for symmetry, which can take minutes.
            var commands = $"read {path} set limits time {timeLimit:0.00} set limits gap {gap} "
                + $"{(target is null ? "" : $"set limits primal {target} ")}optimize quit";
            var log = Programs.Run(settings.Scip, ["-c", commands], out _, deadline: timeLimit + Grace);
            var isProved = log.Contains("[optimal solution found]") || log.Contains("[gap limit reached]") || log.Contains("[primal limit reached]");
            return new PeerResult(isProved, Finite(PrimalBound(), log), Number(SolvingTime(), log), Finite(DualBound(), log));
        }
        catch (InvalidOperationException crash)
        {
            Console.Error.WriteLine(crash.Message);
            return new PeerResult(IsProved: false, null, timeLimit);
        }
    }

    private static double? Finite(Regex pattern, string log) =>
        pattern.IsMatch(log) && Number(pattern, log) is > -1e19 and < 1e19 and var found ? found : null;

    private static double Number(Regex pattern, string log) => pattern.Match(log) is { Success: true } match
        ? double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)
        : throw new InvalidDataException($"SCIP gave no result:\n{log}");

    private static string ToLp(PortfolioData portfolio, double scale)
    {
        var assets = Enumerable.Range(0, portfolio.Count).ToList();
        var returnUnit = portfolio.Returns.Max(Math.Abs);
        static string Term(double coefficient, string variables) => $" {(coefficient < 0 ? '-' : '+')} {Math.Abs(coefficient):r} {variables}\n";
        string Sum(Func<int, string> term) => string.Concat(assets.Select(term));
        var text = new StringBuilder("Minimize\n obj: [\n");
        foreach (var i in assets)
            text.Append(Sum(j => j > i ? "" : Term((i == j ? 2 : 4) * scale * portfolio.Covariance[i][j], i == j ? $"x{i} ^2" : $"x{i} * x{j}")));
        return text.Append(" ] / 2\nSubject To\n")
            .Append(" budget:").Append(Sum(i => Term(1, $"x{i}"))).Append(" = 1\n")
            .Append(" return:").Append(Sum(i => Term(portfolio.Returns[i] / returnUnit, $"x{i}"))).Append(" >= ")
                .Append(portfolio.MinReturn / returnUnit)
            .Append(portfolio.MaxAssets is { } most ? $"\n count:{Sum(i => Term(1, $"y{i}"))} <= {most}\n" : "\n")
            .Append(Sum(i => $" l{i}: x{i} - {portfolio.BuyIn[i]:r} y{i} >= 0\n u{i}: x{i} - {portfolio.MaxWeight[i]:r} y{i} <= 0\n"))
            .Append("Binaries\n").Append(Sum(i => $" y{i}\n")).Append("End\n").ToString();
    }

    [GeneratedRegex(@"Primal Bound\s*: (\S+)")]
    private static partial Regex PrimalBound();

    [GeneratedRegex(@"Dual Bound\s*: (\S+)")]
    private static partial Regex DualBound();

    [GeneratedRegex(@"Solving Time \(sec\) : (\S+)")]
    private static partial Regex SolvingTime();
}
