using System.Globalization;
using System.Text;
using System.Text.Json;

namespace PerspectiveApi.Testing;

/// <summary>Valid inputs that between them reach most of each reader, for <see cref="Mutator"/> to damage.</summary>
internal static class MutationSeeds
{
    /// <summary>Minimises (v0 − 1)² + 3·v1 with v0 ≤ 4·v1, v0 + v1 ≥ 3 and v1 binary, which costs 4 at (2, 1).</summary>
    public const string ConvexNl = "g3 1 1 0\n2 2 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n1 0 0 0 0\n4 2\n0 0\n0 0 0 0 0\nC0\nn0\nC1\nn0\n"
        + "O0 0\no5\no0\nv0\nn-1\nn2\nr\n1 0\n2 3\nb\n2 0\n0 0 1\nk1\n2\nJ0 2\n0 1\n1 -4\nJ1 2\n0 1\n1 1\nG0 2\n0 0\n1 3\n";

    private const string NonlinearHeader = "3 1 1 0 # problem seed\n3 2 1 0 1\n1 1\n0 0\n2 2 2\n0 0 1 1\n1 0 0 0 0\n3 1\n0 0\n1 0 0 0 0\n";

    private const string NonlinearBody = "V3 1 0\n0 2.0\no2\nv0\nv1\nC0\no54\n3\no44\nv3\no3\nv0\no0\nv1\nn2.0\no16\no39\nv1\nC1\nn0.0\n"
        + "O0 1\no1\no43\no0\nv0\nn1.0\no5\nv3\nn2.0\nx1\n0 0.5\nr\n0 -1.0 9.0\n4 1.0\nb\n0 0.0 4.0\n2 1.0\n0 0.0 1.0\nk2\n1\n2\n"
        + "J0 1\n0 1.0\nJ1 2\n1 1.0\n2 -3.0\nG0 1\n2 5.0\n";

    private const string Lp = """
        \ Problem name: seed
        Maximize
         gain: 3 x + 2.5 y - 1e1 z + 4 + [ - 2 x ^ 2 + x * y - y ^ 2 ] / 2
        Subject To
         first: x + y - 10 z <= 0
         range: -2 <= x - s <= 8
         ball: [ x ^ 2 + y ^ 2 ] + n <= 25
         when: z = 1 -> x + n >= 1
         2 x + n = 4
        Bounds
         -inf <= y <= 7
         1 <= s <= 5
         n <= 9
         x free
        Generals
         n
        Binaries
         z
        Semi-continuous
         s
        SOS
         pair: S2:: x:1 y:2 n:3
        End
        """;

    private const string General = """
        {
          "name": "seed",
          "variables": [
            {"name": "x", "lower": 1, "upper": 4, "indicator": "y"},
            {"name": "y", "type": "binary"},
            {"name": "z[1]", "type": "semiinteger", "lower": 2, "upper": 6}
          ],
          "objective": {
            "sense": "minimize", "expression": "y + 2*(x - 3)^2", "linear": {"x": -3}, "constant": 1,
            "quadratic": [["x", "x", 1], {"first": "z[1]", "second": "z[1]", "coefficient": 2}],
            "squares": [{"linear": {"x": 1, "y": 2}, "constant": 1, "weight": 2}]
          },
          "constraints": [
            {"name": "c", "lower": 0, "upper": 3, "when": "!y", "linear": {"z[1]": 1}, "constant": 1},
            {"expression": "x + z[1] >= 3"}
          ],
          "sos": [{"name": "s", "type": 2, "variables": ["x", "y", "z[1]"], "weights": [1, 3, 2]}]
        }
        """;

    private const string Expression = "-(x + 2*y)^2/4 + (x - 1)*(y + `a b`) - exp(0.5*x)*log(1 + y^2) + sqrt(abs(x))/2^-1e-1 <= 3*sin(y) + 7";

    public static TheoryData<string> Names =>
    [
        "general", "portfolio", "sensor-placement", "network-design", "facility-location", "ofdma",
        "expression", "lp", "nl", "binary nl", "dimacs", "orlib-facility",
        "unit-commitment", "three-buses", "pglib-layout", "julia-layout", "mod",
        "mps", "osil", "qplib", "mof",
        "rebalance", "regression", "prices", "long", "transposed", "quotes-two-headers",
    ];

    public static (string Format, byte[] Bytes) Of(string name) => name switch
    {
        "general" => ("json", Encoding.UTF8.GetBytes(General)),
        "portfolio" or "sensor-placement" or "network-design" or "facility-location" or "ofdma" => ("json", Example($"{name}.json")),
        "unit-commitment" or "three-buses" or "pglib-layout" or "julia-layout" => ("json", Example($"{name}.json")),
        "rebalance" or "regression" => ("json", Example($"{name}.json")),
        "prices" => ("csv", Example("prices.csv")),
        "long" or "transposed" or "quotes-two-headers" => ("csv", File.ReadAllBytes(Repository.PathOf($"tests/files/tables/{name}.csv"))),
        "mod" => (name, Example("four-hours.mod")),
        "mps" or "osil" or "qplib" => (name, Example($"two-plants.{name}")),
        "mof" => (name, Example("two-plants.mof.json")),
        "dimacs" => (name, Example("shipping.dmx")),
        "orlib-facility" => (name, Example("warehouses.cap")),
        "expression" => ("json", Around(Encoding.UTF8.GetBytes(Expression))),
        "lp" => ("lp", Encoding.UTF8.GetBytes(Lp)),
        "nl" => ("nl", Encoding.UTF8.GetBytes($"g{NonlinearHeader}{NonlinearBody}")),
        _ => ("nl", BinaryNl()),
    };

    /// <summary>The expression is damaged inside its JSON string, so that all of the damage reaches its parser.</summary>
    public static byte[] Mutant(string name, byte[] original, int seed) =>
        name == "expression" ? Around(new Mutator(seed).Mutate(Encoding.UTF8.GetBytes(Expression))) : new Mutator(seed).Mutate(original);

    private static byte[] Example(string file) => File.ReadAllBytes(Repository.PathOf($"examples/{file}"));

    private static byte[] Around(byte[] expression) => Encoding.UTF8.GetBytes($$"""
        {"variables": [{"name": "x"}, {"name": "y"}, {"name": "a b"}],
         "constraints": [{"expression": {{JsonSerializer.Serialize(Encoding.Latin1.GetString(expression))}}}]}
        """);

    /// <summary>In the text, every real number has a point, and a line of a bounds segment starts with a one-digit key.</summary>
    private static byte[] BinaryNl()
    {
        using var file = new MemoryStream();
        using var writer = new BinaryWriter(file);
        writer.Write(Encoding.ASCII.GetBytes($"b{NonlinearHeader}"));
        var inBounds = false;
        foreach (var line in NonlinearBody.Split('\n', StringSplitOptions.RemoveEmptyEntries))
        {
            inBounds = char.IsAsciiLetter(line[0]) ? line is "r" or "b" : inBounds;
            var hasKey = inBounds || char.IsAsciiLetter(line[0]);
            if (hasKey)
                writer.Write(line[0]);
            foreach (var field in line[(hasKey ? 1 : 0)..].Split(' ', StringSplitOptions.RemoveEmptyEntries))
            {
                if (field.Contains('.', StringComparison.Ordinal))
                    writer.Write(double.Parse(field, CultureInfo.InvariantCulture));
                else
                    writer.Write(int.Parse(field, CultureInfo.InvariantCulture));
            }
        }

        return file.ToArray();
    }
}
