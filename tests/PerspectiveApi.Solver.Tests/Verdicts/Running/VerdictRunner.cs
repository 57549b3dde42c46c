using System.Diagnostics;
using System.Globalization;
using PerspectiveApi.Modeling;

namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>Solves seeded models by <c>auto</c> and by one other method, goes on after a fault, and ends with a tally.</summary>
internal static class VerdictRunner
{
    /// <summary>How many models each test draws, in place of its quick number.</summary>
    private const string CountVariable = "PERSPECTIVE_VERDICTS";

    private const string FirstSeedVariable = "PERSPECTIVE_VERDICTS_SEED";

    /// <summary>Where each false or unsettled model is saved as a case, and the tally too.</summary>
    private const string FolderVariable = "PERSPECTIVE_VERDICTS_FOLDER";

    /// <summary>Seconds. The models take milliseconds, so this only guards against a search without end.</summary>
    private const double TimeLimit = 3;

    private const double UnsettledShare = 0.005;

    private const int FaultsInMessage = 10;

    public static (int First, int Count) Seeds(int quickCount) => (Setting(FirstSeedVariable) ?? 0, Setting(CountVariable) ?? quickCount);

    /// <param name="draw">Gives null for a model whose answer is ill-posed.</param>
    public static void Run(string name, int quickCount, Func<Dice, Trial?> draw)
    {
        var (firstSeed, count) = Seeds(quickCount);
        var folder = Environment.GetEnvironmentVariable(FolderVariable) is { Length: > 0 } path ? Directory.CreateDirectory(path).FullName : null;
        var output = TestContext.Current.TestOutputHelper!;
        var clock = Stopwatch.StartNew();
        var tally = new Tally();
        var faults = new List<string>();
        for (var seed = firstSeed; tally.Models < count; seed++)
        {
            TestContext.Current.CancellationToken.ThrowIfCancellationRequested();
            var dice = new Dice(seed);
            if (draw(dice) is not { } trial)
            {
                tally.Skipped++;
                continue;
            }

            var attempts = Solve(trial, dice);
            var outcome = tally.Add(trial, attempts);
            if (outcome == Outcome.Right)
                continue;
            var accounts = string.Join(" ", attempts.Where(attempt => attempt.Outcome != Outcome.Right).Select(attempt => attempt.Account));
            var why = $"{outcome}: {name}, seed {seed}, {trial.Kind}. {accounts} {CaseFile.Describe(trial.Answer)}";
            faults.Add(why);
            output.WriteLine(why);
            if (folder is not null)
                CaseFile.Write(Path.Combine(folder, $"{name}-{Attempt.NameOf(outcome)}-{seed}.json"), trial, why);
        }

        var summary = $"{name}, from seed {firstSeed}, in {clock.Elapsed.TotalSeconds:F0} s. {tally}";
        output.WriteLine(summary);
        if (folder is not null)
            File.WriteAllText(Path.Combine(folder, $"{name}-tally-{firstSeed}.txt"), summary);
        Assert.True(tally.False == 0 && tally.Unsettled <= Math.Ceiling(UnsettledShare * count),
            $"{tally.False} false and {tally.Unsettled} unsettled of {count}. The first:\n{string.Join('\n', faults.Take(FaultsInMessage))}");
    }

    /// <summary>The other method is the first that applies, in an order that the seed gives.</summary>
    private static Attempt[] Solve(Trial trial, Dice dice)
    {
        var automatic = Attempt.Make(trial, Method.Auto, TimeLimit)!;
        var named = dice.Shuffled(Solver.Methods.Where(method => method != Method.Auto))
            .Select(method => Attempt.Make(trial, method, TimeLimit))
            .FirstOrDefault(attempt => attempt is not null);
        return named is null ? [automatic] : [automatic, named];
    }

    private static int? Setting(string variable) =>
        Environment.GetEnvironmentVariable(variable) is { Length: > 0 } text ? int.Parse(text, CultureInfo.InvariantCulture) : null;
}
