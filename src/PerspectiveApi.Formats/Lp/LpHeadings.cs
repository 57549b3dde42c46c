using System.Text;
using PerspectiveApi.Formats.Text;

namespace PerspectiveApi.Formats.Lp;

internal enum LpSection
{
    Minimize,
    Maximize,
    Rows,
    Bounds,
    Generals,
    Binaries,
    Semicontinuous,
    Semiintegers,
    OrderedSets,
    Unsupported,
    End,
}

/// <param name="Title">As the file spells it.</param>
/// <param name="Next">The first token after it.</param>
internal sealed record LpHeading(LpSection Section, string Title, int Line, LpToken Next);

/// <summary>Tells the headings of sections from variables and rows that have the same names.</summary>
internal sealed class LpHeadings(LpScanner scanner, LpVariables variables)
{
    /// <summary>Shorter titles, such as <c>bin</c>, are too like ordinary names to guess at.</summary>
    private const int LongTitle = 5;

    /// <summary>A guess is slow, and a file that declares more names than this in its lists was written by a program.</summary>
    private const int MostGuesses = 10_000;

    /// <summary>A spelling comes before any that it starts with. A hyphen is a token, and so a word.</summary>
    private static readonly (string[] Words, LpSection Section)[] Spellings =
    [
        .. Spell(LpSection.Unsupported, "minimize multi - objectives|maximize multi - objectives|scenario"),
        .. Spell(LpSection.Unsupported, "sos1|sos2|pwl|pwlobj|cones|partial integers|user cuts|model cuts|delayed rows"),
        .. Spell(LpSection.Unsupported, "general constraints|general constraint|gencons|g.c."),
        .. Spell(LpSection.Minimize, "minimize|minimise|minimum|min"),
        .. Spell(LpSection.Maximize, "maximize|maximise|maximum|max"),
        .. Spell(LpSection.Rows, "subject to|such that|st|s.t.|st.|s.t|lazy constraints"),
        .. Spell(LpSection.Bounds, "bounds|bound"),
        .. Spell(LpSection.Generals, "generals|general|gens|gen|integers|integer|ints|int"),
        .. Spell(LpSection.Binaries, "binaries|binary|bins|bin"),
        .. Spell(LpSection.Semiintegers, "semi - integers|semi - integer|semi integers|semi integer"),
        .. Spell(LpSection.Semicontinuous, "semi - continuous|semi continuous|semicontinuous|semis|semi"),
        .. Spell(LpSection.OrderedSets, "sos"),
        .. Spell(LpSection.End, "end"),
    ];

    private LpHeading? last;
    private int lastIndent;
    private int guesses;

    /// <summary>Whether the current section has no more in it.</summary>
    public bool AtEndOfSection => scanner.Current.Kind == LpTokenKind.EndOfFile || Peek() is not null;

    /// <summary>Reads the heading that stands here, if one does.</summary>
    public LpHeading? Read()
    {
        if (Peek() is not { } heading)
            return null;
        (last, lastIndent, scanner.Current) = (heading, scanner.Current.Indent, heading.Next);
        return heading;
    }

    /// <summary>In a list of names, a misspelt heading would pass for a new variable, and give the names after it the wrong type.</summary>
    public void RefuseMisspelt()
    {
        var first = scanner.Current;
        if (first is not { Kind: LpTokenKind.Name, StartsLine: true } || first.Indent > lastIndent || variables.IsKnown(first))
            return;
        if (++guesses > MostGuesses)
            return;
        var word = scanner.TextOf(first);
        if (Wording.DidYouMean(word, Spellings.Select(spelling => spelling.Words[0]).Where(title => title.Length >= LongTitle)) is [_, ..] hint)
            throw scanner.Error($"{Wording.Quote(word)} is neither a section nor a variable of the objective, rows or bounds.{hint}");
    }

    private LpHeading? Peek()
    {
        var first = scanner.Current;
        if (first.Kind != LpTokenKind.Name || !first.StartsLine)
            return null;
        var isVariable = variables.IsKnown(first);
        if (isVariable && first.Indent > lastIndent)
            return null;
        var firstWord = scanner.BytesOf(first);
        foreach (var (words, section) in Spellings)
        {
            if (!Ascii.EqualsIgnoreCase(firstWord, words[0]) || LastTokenOf(words, first) is not { } end)
                continue;
            var next = scanner.After(end);
            if (next.Kind == LpTokenKind.Colon && words.Length > 1)
                next = scanner.After(next);
            if (!next.StartsLine && !CanShareLine(section, next))
                return null;
            var title = scanner.TextOf(first with { End = end.End });
            if (isVariable && words.Length == 1 && last?.Section is >= LpSection.Generals and <= LpSection.Semiintegers)
            {
                throw scanner.Error(
                    $"{Wording.Quote(title)} could be a section or the variable of that name. Indent the variable, or rename it.");
            }
            return new LpHeading(section, title, first.Line, next);
        }

        return null;
    }

    /// <summary>Whether a keyword with <paramref name="next"/> on its line is a heading, and not the start of a row or bound.</summary>
    private bool CanShareLine(LpSection section, in LpToken next) => section switch
    {
        _ when next.Kind == LpTokenKind.Colon || next.Relation is not null || scanner.IsWord(next, "free"u8) => false,
        LpSection.Minimize or LpSection.Maximize => last is null,
        LpSection.Rows => last?.Section is LpSection.Minimize or LpSection.Maximize,
        LpSection.Bounds => !next.IsSign || StartsRange(scanner.After(next)),
        _ => next.Kind == LpTokenKind.Name,
    };

    private bool StartsRange(in LpToken token) =>
        (token.Kind == LpTokenKind.Number || scanner.IsInfinity(token)) && scanner.After(token).Relation is not null;

    private LpToken? LastTokenOf(string[] words, LpToken token)
    {
        foreach (var word in words.AsSpan(1))
        {
            token = scanner.After(token);
            if (token.StartsLine || !Ascii.EqualsIgnoreCase(scanner.BytesOf(token), word))
                return null;
        }

        return token;
    }

    private static (string[], LpSection)[] Spell(LpSection section, string spellings) =>
        Array.ConvertAll(spellings.Split('|'), spelling => (spelling.Split(' '), section));
}
