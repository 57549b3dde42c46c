using System.Globalization;

namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>Seeded draws of numbers with few digits, as a user would type them.</summary>
internal sealed class Dice(int seed)
{
    private readonly Random random = new(Scramble(seed));

    public bool Chance(double probability) => random.NextDouble() < probability;

    /// <summary>From the first to the last, both included.</summary>
    public int Whole(int first, int last) => random.Next(first, last + 1);

    public double Uniform(double low, double high) => low + (high - low) * random.NextDouble();

    /// <summary>With two decimals.</summary>
    public double Number(double low, double high) => Math.Round(Uniform(low, high), 2);

    public int Sign() => Chance(0.5) ? 1 : -1;

    /// <summary>Of either sign, with a size in the range.</summary>
    public double Signed(double low, double high) => Sign() * Number(low, high);

    /// <summary>Spread evenly over the orders of magnitude, with three digits.</summary>
    public double Magnitude(double low, double high) => ToDigits(Math.Exp(Uniform(Math.Log(low), Math.Log(high))), 3);

    public double PowerOfTen(int first, int last) => ToDigits(Math.Pow(10, Whole(first, last)), 1);

    /// <summary>Bell-shaped, with the mean 0 and the variance 1.</summary>
    public double Noise() => Uniform(-1, 1) + Uniform(-1, 1) + Uniform(-1, 1);

    public T Pick<T>(params IReadOnlyList<T> choices) => choices[random.Next(choices.Count)];

    public T[] Shuffled<T>(IEnumerable<T> items)
    {
        var shuffled = items.ToArray();
        random.Shuffle(shuffled);
        return shuffled;
    }

    /// <summary>So many of the items, or all if they are fewer.</summary>
    public T[] Some<T>(IEnumerable<T> items, int count) => [.. Shuffled(items).Take(count)];

    public static double ToDigits(double value, int digits) =>
        double.Parse(value.ToString($"E{digits - 1}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    /// <summary>The streams of <see cref="Random"/> from neighbouring seeds are correlated. This is the finaliser of MurmurHash3.</summary>
    private static int Scramble(int seed)
    {
        var bits = (uint)seed;
        bits = (bits ^ (bits >> 16)) * 0x85EBCA6B;
        bits = (bits ^ (bits >> 13)) * 0xC2B2AE35;
        return (int)((bits ^ (bits >> 16)) >> 1);
    }
}
