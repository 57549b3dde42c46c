namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>The bounds of a twin's variables once its integers and on/off states are chosen.</summary>
internal sealed record Box(double[] Lower, double[] Upper)
{
    public bool IsEmpty => Lower.Zip(Upper).Any(range => range.First > range.Second);

    /// <summary>Every choice that the linear rows of integers alone allow.</summary>
    public static List<Box> AllOf(Twin twin)
    {
        var boxes = new List<Box>();
        var lower = new double[twin.Variables.Count];
        var upper = new double[twin.Variables.Count];
        var rowsByLastVariable = twin.Rows
            .Where(row => row is { When: null, Body.Terms: [], Body.Linear.Entries.Length: > 0 })
            .Where(row => row.Body.Linear.Entries.All(entry => twin.Variables[entry.Variable].IsInteger && double.IsInteger(entry.Weight)))
            .ToLookup(row => row.Body.Linear.Entries.Max(entry => entry.Variable));
        void Choose(int index)
        {
            if (index == lower.Length)
            {
                boxes.Add(new Box([.. lower], [.. upper]));
                return;
            }

            foreach (var range in Ranges(twin.Variables[index], lower))
            {
                (lower[index], upper[index]) = range;
                if (rowsByLastVariable[index].All(row => row.Body.At(lower) >= row.Lower && row.Body.At(lower) <= row.Upper))
                    Choose(index + 1);
            }
        }

        Choose(0);
        return boxes;
    }

    public Box Within(double radius) => new([.. Lower.Select(end => Math.Max(end, -radius))], [.. Upper.Select(end => Math.Min(end, radius))]);

    public Box Fixing(int variable, double value)
    {
        var box = new Box([.. Lower], [.. Upper]);
        box.Lower[variable] = value;
        box.Upper[variable] = value;
        return box;
    }

    private static IEnumerable<(double Lower, double Upper)> Ranges(Variable variable, double[] chosen)
    {
        var isOff = variable.Switch is { } binary && chosen[binary] == 0;
        if (isOff || variable.IsSemi)
            yield return (0, 0);
        if (isOff)
            yield break;
        if (!variable.IsInteger)
            yield return (variable.Lower, variable.Upper);
        for (var value = variable.Lower; variable.IsInteger && value <= variable.Upper; value++)
            yield return (value, value);
    }
}
