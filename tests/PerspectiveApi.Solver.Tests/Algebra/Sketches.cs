using System.Globalization;
using System.Text.Json;
using PerspectiveApi.Modeling;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Tests.Algebra;

/// <summary>Models in one line: "x:0:1 w::5 n:integer:0:3 y:binary | objective | row; row when y".</summary>
internal static class Sketches
{
    private const StringSplitOptions Tidy = StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries;

    public static Model Read(string sketch)
    {
        var parts = sketch.Split('|');
        return Problems.Json(JsonSerializer.Serialize(new
        {
            variables = parts[0].Split(' ', Tidy).Select(variable => Variable(variable.Split(':'))),
            objective = new { expression = parts[1] },
            constraints = parts.Skip(2).SelectMany(rows => rows.Split(';', Tidy)).Select(row => row.Split(" when "))
                .Select(row => new { expression = row[0], when = row.ElementAtOrDefault(1) }),
        }));
    }

    public static LiftedModel Lift(this Model model, Budget? budget = null) =>
        ModelLifter.Lift(model, new LiftingOptions(), budget ?? new Budget(null, TestContext.Current.CancellationToken));

    private static object Variable(string[] fields)
    {
        var hasType = fields is [_, [>= 'a' and <= 'z', ..], ..];
        double? Bound(int place) =>
            fields.ElementAtOrDefault(place + (hasType ? 1 : 0)) is [_, ..] text ? double.Parse(text, CultureInfo.InvariantCulture) : null;
        return new { name = fields[0], type = hasType ? fields[1] : null, lower = Bound(1), upper = Bound(2) };
    }
}
