using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Formats.Text;

/// <summary>Parts of the messages that the readers share.</summary>
public static class Wording
{
    private const int LongestQuote = 80;

    /// <summary>Pairs of letters that one search for a misspelling compares, which takes a few tenths of a second.</summary>
    private const int MostComparedLetters = 100_000_000;

    /// <summary>The user's text in quotes, shortened when it is long.</summary>
    public static string Quote(ReadOnlySpan<char> text)
    {
        var length = text.Length <= LongestQuote
            ? text.Length
            : char.IsHighSurrogate(text[LongestQuote - 1]) ? LongestQuote - 1 : LongestQuote;
        return $"'{text[..length]}{(length < text.Length ? "..." : "")}'".Replace("\0", "\\0", StringComparison.Ordinal);
    }

    /// <summary>A phrase as the beginning of a sentence.</summary>
    public static string Capitalised(string phrase) => char.ToUpperInvariant(phrase[0]) + phrase[1..];

    /// <summary>Says that a word is none of a short list, and suggests the nearest.</summary>
    /// <param name="kind">What the word should have been, such as <c>field</c>.</param>
    public static string NotOneOf(string kind, string word, IReadOnlyList<string> choices) =>
        $"Unknown {kind} {Quote(word)}.{DidYouMean(word, choices)} Expected one of: {string.Join(", ", choices)}.";

    /// <summary>A sentence, with a space before it, that suggests the nearest choice; empty when none is near.</summary>
    public static string DidYouMean(string word, IEnumerable<string> choices) =>
        Nearest(word, choices) is { } nearest ? $" Did you mean {Quote(nearest)}?" : "";

    /// <summary>The choice that the word may be a misspelling of, or null.</summary>
    public static string? Nearest(string word, IEnumerable<string> choices)
    {
        if (word.Length > LongestQuote)
            return null;
        var (nearest, distanceToBeat) = ((string?)null, Math.Min(word.Length / 3, 3) + 1);
        Reading.ThrowIfCancelled();
        foreach (var choice in choices.Take(MostComparedLetters / ((word.Length + 1) * (word.Length + 1))))
        {
            if (Math.Abs(choice.Length - word.Length) < distanceToBeat && EditDistance(word, choice) is var distance
                && distance < distanceToBeat)
                (nearest, distanceToBeat) = (choice, distance);
        }

        return nearest;
    }

    /// <summary>Insertions, deletions, replacements and swaps of neighbours, whatever the case.</summary>
    private static int EditDistance(string first, string second)
    {
        (first, second) = (first.ToUpperInvariant(), second.ToUpperInvariant());
        var width = second.Length + 1;
        Span<int> table = stackalloc int[(first.Length + 1) * width];
        for (var i = 0; i <= first.Length; i++)
        {
            for (var j = 0; j <= second.Length; j++)
            {
                var cell = i * width + j;
                if (i == 0 || j == 0)
                {
                    table[cell] = i + j;
                    continue;
                }

                var replaced = table[cell - width - 1] + (first[i - 1] == second[j - 1] ? 0 : 1);
                table[cell] = Math.Min(replaced, Math.Min(table[cell - width], table[cell - 1]) + 1);
                if (i > 1 && j > 1 && first[i - 1] == second[j - 2] && first[i - 2] == second[j - 1])
                    table[cell] = Math.Min(table[cell], table[cell - 2 * width - 2] + 1);
            }
        }

        return table[^1];
    }
}
