namespace PerspectiveApi.Templates.Generation;

/// <summary>Random numbers by SplitMix64. Unlike those of <see cref="Random"/>, they are the same on every platform and runtime.</summary>
internal sealed class Draws(long seed)
{
    private ulong state = (ulong)seed;

    /// <summary>A whole number between the two, both included.</summary>
    public long Whole(long least, long most) => least + (long)Math.BigMul(Next(), (ulong)(most - least + 1), out _);

    /// <summary>A whole number from 0, and below <paramref name="count"/>.</summary>
    public int Below(int count) => (int)Whole(0, count - 1);

    /// <summary>A multiple of 1e-6 between two such multiples.</summary>
    public double Real(double least, double most) => Whole((long)Math.Round(least * 1e6), (long)Math.Round(most * 1e6)) / 1e6;

    /// <summary>A standard normal number, by Box and Muller's method. Its last digits may differ between platforms, so round it.</summary>
    public double Normal() => Math.Sqrt(-2 * Math.Log(Math.ScaleB((Next() >> 11) + 1, -53))) * double.CosPi(Math.ScaleB(Next() >> 11, -52));

    /// <summary>Whole numbers of 1 or more that add up to <paramref name="total"/>.</summary>
    public int[] Split(int total, int parts)
    {
        SortedSet<int> cuts = [0, total];
        while (cuts.Count <= parts)
            cuts.Add(Below(total));
        return [.. cuts.Zip(cuts.Skip(1), (start, end) => end - start)];
    }

    private ulong Next()
    {
        var mixed = state += 0x9e3779b97f4a7c15;
        mixed = (mixed ^ (mixed >> 30)) * 0xbf58476d1ce4e5b9;
        mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111eb;
        return mixed ^ (mixed >> 31);
    }
}
