using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PerspectiveApi.Modeling;

internal static class Magnitudes
{
    /// <summary>The lower median of the finite, nonzero absolute values, or 0 when there are none. Overwrites its argument.</summary>
    [OverloadResolutionPriority(1)]
    public static double LowerMedian(Span<double> values)
    {
        var count = 0;
        foreach (var value in values)
        {
            if (value != 0 && double.IsFinite(value))
                values[count++] = Math.Abs(value);
        }

        return count == 0 ? 0 : Select(values[..count], (count - 1) / 2);
    }

    public static double LowerMedian(List<double> values) => LowerMedian(CollectionsMarshal.AsSpan(values));

    /// <summary>The value of the given rank, by Hoare's selection: a dense objective has millions of coefficients.</summary>
    private static double Select(Span<double> values, int rank)
    {
        for (int first = 0, last = values.Length - 1; first < last;)
        {
            var pivot = values[rank];
            var (left, right) = (first, last);
            while (left <= right)
            {
                while (values[left] < pivot)
                    left++;
                while (values[right] > pivot)
                    right--;
                if (left > right)
                    break;
                (values[left], values[right]) = (values[right], values[left]);
                (left, right) = (left + 1, right - 1);
            }

            if (right < rank)
                first = left;
            if (rank < left)
                last = right;
        }

        return values[rank];
    }
}
