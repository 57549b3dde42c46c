using System.Text.Json;

namespace PerspectiveApi.Solving.Tests.Oracle;

/// <summary>Small seeded models with every kind of nonconvex term, on four variables of which three may have a switch.</summary>
internal static class NonconvexModel
{
    public static string Draw(int seed)
    {
        var random = new Random(seed);
        double Number(double from, double to) => Math.Round(from + (to - from) * random.NextDouble(), 2);
        var (variables, rows) = (new List<object>(), new List<object>());
        for (var k = 0; k < 4; k++)
        {
            var (lower, kind) = (k < 2 ? Number(0.2, 1) : Number(-2, 0.5), k == 3 ? 0 : random.Next(4));
            var upper = lower + Number(1, 3);
            variables.Add(new { name = $"y{k}", type = "binary" });
            variables.Add(new { name = $"x{k}", lower, upper, indicator = kind is 1 or 2 ? $"y{random.Next(k + 1)}" : null });
            if (kind == 3) // Off at its lower bound, and not at 0.
                rows.Add(new { expression = $"x{k} - {upper - lower}*y{k} <= {lower}" });
        }

        string Term()
        {
            var (p, a, b) = ($"x{random.Next(2)}", $"x{random.Next(4)}", $"x{random.Next(4)}");
            string[] terms =
            [
                $"{a}*{b}", $"{a}*{b}", $"{a}^2", $"{a}^3", $"({a} - {b} + 0.3)^4/9", $"{p}^0.6", $"sqrt({p} + 0.5*x1)", $"exp(0.6*{a})",
                $"log(1 + {p})", $"log2(3 + {a})", $"abs({a} - 0.7)", $"sin(2*{a} + {b})", $"cos(3*{a})", $"{a}/({p} + 0.5)", $"1/({a} + 2.5)^2",
                $"{p}*{a}*{b}", $"{a}*exp(-{p})", $"y{random.Next(4)}*sin({a}*{b})", $"({p} + 0.1)*log({p} + 0.1)",
            ];
            return $"{Number(0.3, 2) * (random.Next(2) * 2 - 1)}*{terms[random.Next(terms.Length)]}";
        }

        string Sum(int count) => string.Join(" + ", Enumerable.Range(0, count).Select(_ => Term()));
        rows.Add(new { expression = $"x0 + x1 + x2 + x3 {(random.Next(3) == 0 ? "==" : "<=")} {Number(1.5, 4)}" });
        rows.Add(new { expression = $"{Sum(2)} + x2 <= {Number(0, 2)}" });
        if (random.Next(2) == 0)
            rows.Add(new { expression = $"{Sum(1)} - 2*x3 == {Number(-1, 1)}" });
        var expression = $"{Sum(4)} + {string.Join(" + ", Enumerable.Range(0, 4).Select(k => $"{Number(-0.5, 1)}*y{k} + {Number(-1, 0.5)}*x{k}"))}";
        return JsonSerializer.Serialize(new { variables, objective = new { expression }, constraints = rows }).Replace("\\u002B -", "- ");
    }
}
