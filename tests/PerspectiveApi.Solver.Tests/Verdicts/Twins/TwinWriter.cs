using System.Text.Json.Nodes;

namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>Writes a twin in disguise as a general problem. The dice choose between the ways to say the same thing.</summary>
internal sealed class TwinWriter(Twin twin, Disguise disguise, Dice dice)
{
    /// <summary>A stand-in for an absent bound lies at least this many of the variable's units past its offset.</summary>
    private const double FarUnits = 1e3;

    /// <summary>The least stand-in that is also used for the absent side of a row.</summary>
    private const double HugeSide = 1e20;

    /// <summary>Once multiplied out and rounded, a square may be slightly indefinite, and it loses the digits of an offset twice over.</summary>
    private readonly bool mayExpand = twin.Variables.All(variable => variable.IsBoxed) && disguise.Offsets.All(offset => offset == 0);

    public string Write()
    {
        var objective = WriteSum(twin.Cost, disguise.CostScale);
        objective["sense"] = disguise.CostScale > 0 ? "minimize" : "maximize";
        return Trial.ToJson(new { variables = twin.Variables.Select(WriteVariable), objective, constraints = twin.Rows.Select(WriteRow) });
    }

    private object WriteVariable(Variable variable, int index)
    {
        if (variable.IsBinary)
            return new { name = variable.Name, type = "binary" };
        var far = Math.Max(disguise.AbsentBound, disguise.Units[index] * (Math.Abs(disguise.Offsets[index]) + FarUnits));
        double? End(double end) => Finite(double.IsFinite(end) ? disguise.Send(index, end) : Math.Sign(end) * far);
        return new
        {
            name = variable.Name,
            type = variable.IsSemi ? (variable.IsInteger ? "semiinteger" : "semicontinuous") : variable.IsInteger ? "integer" : null,
            lower = End(variable.Lower),
            upper = End(variable.Upper),
            indicator = variable.Switch is { } binary ? twin.Variables[binary].Name : null,
        };
    }

    private JsonObject WriteRow(Row row, int index)
    {
        var scale = disguise.RowScales[index];
        var (lower, upper) = scale > 0 ? (scale * row.Lower, scale * row.Upper) : (scale * row.Upper, scale * row.Lower);
        var written = WriteSum(row.Body, scale);
        var isRange = lower < upper && double.IsFinite(upper - lower);
        if (written["expression"] is { } expression && !isRange && dice.Chance(0.6))
        {
            var relation = lower == upper ? $"== {upper}" : double.IsFinite(upper) ? $"<= {upper}" : $">= {lower}";
            written["expression"] = $"{expression} {relation}";
        }
        else
        {
            var far = disguise.AbsentBound >= HugeSide && dice.Chance(0.3) ? disguise.AbsentBound : double.PositiveInfinity;
            AddIfFinite(written, "lower", Math.Max(lower, -far));
            AddIfFinite(written, "upper", Math.Min(upper, far));
        }

        if (row.When is var (binary, value))
            written["when"] = $"{(value == 1 ? "" : "!")}{twin.Variables[binary].Name}";
        if (row.Penalty is { } penalty)
            written["penalty"] = penalty * Math.Abs(disguise.CostScale / scale);
        return written;
    }

    private JsonObject WriteSum(Sum sum, double scale)
    {
        var linear = disguise.Send(sum.Linear).Times(scale);
        if (dice.Chance(0.5))
            return new JsonObject { ["expression"] = Join([Text(linear), .. sum.Terms.Select(term => Text(term, scale))]) };
        var written = new JsonObject();
        var squares = sum.Terms.Where(term => term.Shape == Shape.Square)
            .Select(term => (Weight: scale * term.Weight, Argument: disguise.Send(term.Arguments[0])))
            .ToList();
        if (squares.Count > 0 && mayExpand && dice.Chance(0.5))
        {
            written["quadratic"] = new JsonArray([.. squares.SelectMany(square => Products(square.Weight, square.Argument))]);
            foreach (var (weight, argument) in squares)
                linear = linear.Plus((argument with { Constant = argument.Constant / 2 }).Times(2 * weight * argument.Constant));
        }
        else if (squares.Count > 0)
        {
            written["squares"] = new JsonArray([.. squares.Select(square => Square(square.Weight, square.Argument))]);
        }

        written["linear"] = Coefficients(linear);
        if (linear.Constant != 0)
            written["constant"] = linear.Constant;
        if (sum.Terms.Length > squares.Count)
            written["expression"] = Join(sum.Terms.Where(term => term.Shape != Shape.Square).Select(term => Text(term, scale)));
        return written;
    }

    private JsonObject Square(double weight, Affine argument) =>
        new() { ["linear"] = Coefficients(argument), ["constant"] = argument.Constant, ["weight"] = weight };

    private IEnumerable<JsonNode> Products(double weight, Affine argument) =>
        from first in argument.Entries
        from second in argument.Entries
        select new JsonArray(twin.Variables[first.Variable].Name, twin.Variables[second.Variable].Name, weight * first.Weight * second.Weight);

    private JsonObject Coefficients(Affine affine) =>
        new(affine.Entries.Select(entry => KeyValuePair.Create(twin.Variables[entry.Variable].Name, (JsonNode?)entry.Weight)));

    private string Text(Term term, double scale) => term.Write(scale, [.. term.Arguments.Select(argument => Text(disguise.Send(argument)))]);

    private string Text(Affine affine)
    {
        var products = affine.Entries.Select(entry => $"{(entry.Weight == 1 ? "" : $"{entry.Weight}*")}{twin.Variables[entry.Variable].Name}");
        return Join(affine.Constant != 0 || affine.Entries.Length == 0 ? products.Append($"{affine.Constant}") : products);
    }

    private static string Join(IEnumerable<string> parts) => string.Join(" + ", parts).Replace("+ -", "- ", StringComparison.Ordinal);

    private static double? Finite(double value) => double.IsFinite(value) ? value : null;

    private static void AddIfFinite(JsonObject written, string field, double value)
    {
        if (double.IsFinite(value))
            written[field] = value;
    }
}
