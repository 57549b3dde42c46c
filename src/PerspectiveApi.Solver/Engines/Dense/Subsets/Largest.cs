using System.Runtime.CompilerServices;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>The few largest of many positive numbers.</summary>
internal static class Largest
{
    /// <param name="kept">In falling order, and zeros at first.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Offer(double[] kept, double value)
    {
        var place = kept.Length - 1;
        if (value <= kept[place])
            return;
        for (; place > 0 && kept[place - 1] < value; place--)
            kept[place] = kept[place - 1];
        kept[place] = value;
    }

    /// <summary>
    /// The most that Σ (2·slopeⱼ·βⱼ − curvatureⱼ·βⱼ²) reaches on <paramref name="count"/> features. An infinite curvature leaves one out.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Gain(double[] slopes, double[] curvatures, int count)
    {
        var kept = new double[count];
        for (var feature = 0; feature < curvatures.Length; feature++)
        {
            if (!(curvatures[feature] > 0))
                return double.PositiveInfinity;
            Offer(kept, slopes[feature] * slopes[feature] / curvatures[feature]);
        }

        return kept.Sum();
    }
}
