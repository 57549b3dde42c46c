namespace PerspectiveApi.Solving.Algebra;

/// <summary>A function of t for all large t: its leading terms, fastest first, plus a remainder that is at most a multiple of some growth.</summary>
internal sealed class Expansion
{
    /// <summary>A coefficient below this share of the numbers that were added up to get it is their rounding, or that of a ray from an LP.</summary>
    public const double Rounding = 1e-13;

    /// <summary>Enough to see past the cancelling of a few leading terms.</summary>
    private const int MostTerms = 6;

    private readonly Term[] terms;

    /// <summary>Null when there is no remainder.</summary>
    private readonly Growth? remainder;

    private Expansion(IEnumerable<Term> parts, IEnumerable<Growth?> remainders)
    {
        remainder = remainders.OfType<Growth>().OrderDescending(Growth.Order).Cast<Growth?>().FirstOrDefault();
        var merged = new List<Term>();
        foreach (var term in parts.OrderByDescending(term => term.Growth, Growth.Order))
        {
            if (merged is [.., var last] && last.Growth.Beside(term.Growth) == 0)
                merged[^1] = new Term(last.Growth, last.Coefficient + term.Coefficient, last.Size + term.Size);
            else if (remainder is not { } rest || term.Growth.Beside(rest) > 0)
                merged.Add(term);
        }

        IsFinite = merged.TrueForAll(term => double.IsFinite(term.Size));
        merged.RemoveAll(term => Math.Abs(term.Coefficient) <= Rounding * term.Size);
        terms = [.. merged.Take(MostTerms)];
        remainder = merged.Count > MostTerms ? merged[MostTerms].Growth : remainder;
    }

    /// <summary>False when some coefficient has overflowed or has no value. It then says nothing.</summary>
    public bool IsFinite { get; }

    public bool IsConstant => remainder is null && terms is [] or [{ Growth.Trend: 0 }];

    /// <summary>The term that outgrows all the rest; null when there is none, or it is not known.</summary>
    public (Growth Growth, double Coefficient)? Leader => terms is [var first, ..] && IsFinite ? (first.Growth, first.Coefficient) : null;

    /// <summary>It is at most a multiple of this; null when it is 0.</summary>
    public Growth? Envelope => terms is [var first, ..] ? first.Growth : remainder;

    /// <summary>The sign that it keeps in the end; null when that is not known.</summary>
    public int? Sign => Leader is var (_, coefficient) ? Math.Sign(coefficient) : remainder is null && IsFinite ? 0 : null;

    public static Expansion Of(double coefficient, Growth growth = default) => Of(coefficient, growth, Math.Abs(coefficient));

    /// <param name="size">The summed sizes of the numbers that were added up to get the coefficient.</param>
    public static Expansion Of(double coefficient, Growth growth, double size) => new([new Term(growth, coefficient, size)], []);

    /// <summary>Some function that is at most a multiple of this growth.</summary>
    public static Expansion Within(Growth? growth) => new([], [growth]);

    public static Expansion Sum(IReadOnlyList<Expansion> parts) =>
        new Expansion(parts.SelectMany(part => part.terms), parts.Select(part => part.remainder)).Unless(parts);

    public Expansion Plus(Expansion other) => Sum([this, other]);

    public Expansion Times(double factor) => Times(Of(factor));

    public Expansion Times(Expansion other) => new Expansion(
        terms.SelectMany(_ => other.terms, (first, second) => new Term(first.Growth.Times(second.Growth), first.Coefficient * second.Coefficient,
            Math.Max(first.Size * Math.Abs(second.Coefficient), second.Size * Math.Abs(first.Coefficient)))),
        [Product(remainder, other.Envelope), Product(other.remainder, Envelope)]).Unless([this, other]);

    public double CoefficientOf(Growth growth) => terms.FirstOrDefault(term => term.Growth.Beside(growth) == 0).Coefficient;

    /// <summary>Itself without the terms of these growths.</summary>
    public Expansion Without(params Growth[] growths) =>
        new Expansion(terms.Where(term => !growths.Any(growth => term.Growth.Beside(growth) == 0)), [remainder]).Unless([this]);

    private static Growth? Product(Growth? first, Growth? second) => first is { } one && second is { } other ? one.Times(other) : null;

    /// <summary>What comes from a part that says nothing says nothing.</summary>
    private Expansion Unless(IEnumerable<Expansion> parts) => parts.All(part => part.IsFinite) ? this : Of(double.NaN);

    private readonly record struct Term(Growth Growth, double Coefficient, double Size);
}
