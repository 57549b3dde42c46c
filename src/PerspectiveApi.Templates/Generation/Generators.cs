using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;

namespace PerspectiveApi.Templates.Generation;

/// <summary>Writes random problems as template JSON. The same family and options give the same bytes, in every release.</summary>
public static class Generators
{
    private static readonly OrderedDictionary<string, (Action<GeneratorOptions, ProblemText> Write, string[] Flags)> Writers = new()
    {
        ["sensor"] = (SensorGenerator.Write, ["--class"]),
        ["network"] = (NetworkGenerator.Write, ["--class", "--shape"]),
        ["mean-variance"] = (MeanVarianceGenerator.Write, ["--class"]),
        ["facility"] = (FacilityGenerator.Write, ["--customers"]),
        ["ofdma"] = (OfdmaGenerator.Write, ["--class", "--users"]),
        ["unit-commitment"] = (CommitmentGenerator.Write, ["--class", "--periods"]),
        ["factor-model"] = (FactorGenerator.Write, ["--factors"]),
        ["regression"] = (RegressionGenerator.Write, ["--class", "--rows"]),
    };

    public static IReadOnlyList<string> Families { get; } = [.. Writers.Keys];

    /// <exception cref="InvalidInputException">The family is unknown, or an option does not suit it. Nothing has been written.</exception>
    public static void Write(string family, GeneratorOptions options, Stream output)
    {
        if (!Writers.TryGetValue(family, out var writer))
            throw new InvalidInputException("family", Wording.NotOneOf("family", family, Families));
        (string Flag, object? Value)[] optional =
        [
            ("--class", options.Class), ("--shape", options.Shape), ("--customers", options.Customers), ("--periods", options.Periods),
            ("--factors", options.Factors), ("--rows", options.Rows), ("--users", options.Users),
        ];
        foreach (var (flag, value) in optional)
        {
            if (value is not null && !writer.Flags.Contains(flag))
                throw new InvalidInputException(flag, $"The family '{family}' does not have this option.");
        }

        using var text = new StreamWriter(output, bufferSize: 1 << 16, leaveOpen: true);
        writer.Write(options, new ProblemText(text));
        text.Write("\n}\n");
    }
}
