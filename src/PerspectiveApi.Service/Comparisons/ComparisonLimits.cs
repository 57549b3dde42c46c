using PerspectiveApi.Formats;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Service.Comparisons;

/// <summary>The size of a comparison. It is checked before any problem is read.</summary>
internal static class ComparisonLimits
{
    public const int MostRuns = 5000;
    public const int MostVariants = 20;

    /// <exception cref="UnsupportedException">It is too large.</exception>
    public static void Check(int problems, int variants, int seeds, string place)
    {
        CheckVariants(variants, place);
        if ((long)problems * variants * seeds is > MostRuns and var runs)
        {
            throw LimitErrors.At(
                place, $"Problems × variants × seeds is {problems} × {variants} × {seeds} = {runs:N0} runs, past the limit of {MostRuns:N0}.");
        }
    }

    /// <inheritdoc cref="Check" path="/exception"/>
    public static void CheckList(long length, string noun, string place)
    {
        if (length > MostRuns)
            throw LimitErrors.At(place, $"{length:N0} {noun}s are past the limit of {MostRuns:N0} runs.");
    }

    /// <inheritdoc cref="Check" path="/exception"/>
    public static void CheckVariants(int variants, string place)
    {
        if (variants > MostVariants)
            throw LimitErrors.At(place, $"This makes {variants} variants, past the limit of {MostVariants}.");
    }

    /// <summary>The seeds that a count stands for: 0, which permutes nothing, and those after it.</summary>
    public static int[] FirstSeeds(long count, string place)
    {
        CheckList(count, "seed", place);
        return count >= 1
            ? [.. Enumerable.Range(0, (int)count)]
            : throw new InvalidInputException(place, "One number is a count of seeds, and is at least 1.");
    }

    public static int[] CheckSeeds(int[] seeds, string place) =>
        seeds.Length == 0 ? throw new InvalidInputException(place, "Give at least one seed.")
        : seeds.Distinct().Count() < seeds.Length ? throw new InvalidInputException(place, "A seed is given twice.")
        : seeds;
}
