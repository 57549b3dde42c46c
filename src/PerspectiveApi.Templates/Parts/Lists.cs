using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;

namespace PerspectiveApi.Templates.Parts;

/// <summary>Reads JSON lists of a known length. The parameter <c>each</c> completes the words "one for each".</summary>
internal static class Lists
{
    /// <summary>Unique names, or "1", "2" and so on when there is no list.</summary>
    /// <param name="kind">What a message calls one item.</param>
    public static string[] Names(JsonInput? list, int count, string kind, string each)
    {
        if (list is not { } names)
            return [.. Enumerable.Range(1, count).Select(number => $"{number}")];
        RequireLength(names, count, each);
        HashSet<string> seen = [];
        return [.. names.Items().Select(
            item => seen.Add(item.Name()) ? item.Name() : throw item.Error($"The {kind} {Wording.Quote(item.Name())} is listed twice."))];
    }

    /// <summary>Numbers of at most <see cref="Parts.Amounts.Largest"/> in size.</summary>
    public static double[] Amounts(JsonInput list, int count, string each)
    {
        RequireLength(list, count, each);
        var numbers = new double[count];
        list.CopyNumbersTo(numbers);
        if (Array.FindIndex(numbers, number => Math.Abs(number) > Parts.Amounts.Largest) is >= 0 and var position)
            list.Item(position).Amount();
        return numbers;
    }

    public static void RequireLength(JsonInput list, int count, string each)
    {
        if (list.Length != count)
            throw list.Error($"Expected {count} entries, one for each {each}, but found {list.Length}.");
    }

    /// <summary>The mean of each column of a matrix given by rows. That of a constant column is exactly its value.</summary>
    public static double[] ColumnMeans(double[][] rows)
    {
        var sums = new double[rows[0].Length];
        foreach (var row in rows)
        {
            for (var column = 0; column < sums.Length; column++)
                sums[column] += row[column] - rows[0][column];
        }

        return [.. sums.Zip(rows[0], (sum, first) => first + sum / rows.Length)];
    }
}
