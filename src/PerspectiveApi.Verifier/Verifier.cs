using PerspectiveApi.Modeling.Quadratics;

namespace PerspectiveApi.Verifying;

/// <summary>
/// Works out the bound that a proof establishes for a model. A proof only suggests numbers, and any numbers give a valid bound, so nothing in it
/// is taken on trust. Every result is rounded outwards, and there is no tolerance. docs/how-it-works/proof-format.md defines the format.
/// </summary>
public static class Verifier
{
    /// <summary>The size of the largest proof.</summary>
    public const int MostBytes = 256 << 20;

    /// <summary>Why no proof can speak of this model; null if one can.</summary>
    public static string? Obstacle(Model model) =>
        !model.Objective.Expressions.IsEmpty ? "The objective has a term that is neither linear nor quadratic."
        : !model.Constraints.NonlinearParts.IsEmpty
            ? $"Constraint '{model.Constraints.Names[model.Constraints.NonlinearParts.Keys.First()]}' is not linear."
        : !model.OrderedSets.IsEmpty ? $"'{model.OrderedSets[0].Name}' is a special ordered set."
        : null;

    /// <summary>
    /// The bound on the objective: a lower one for a minimum, and an upper one for a maximum. It is infinite where the proof shows that there
    /// is no solution (+∞ for a minimum), and where it shows nothing (−∞ for a minimum).
    /// </summary>
    /// <param name="watch">Is called often, and may throw to end the check.</param>
    /// <exception cref="InvalidProofException">Names the line and the cause.</exception>
    public static double Bound(Model model, byte[] proof, Action? watch = null)
    {
        watch ??= () => { };
        if (proof.Length > MostBytes)
            throw new InvalidProofException($"The proof has over {MostBytes >> 20} MB.");
        if (Obstacle(model) is { } obstacle)
            throw new InvalidProofException($"No proof covers this model. {obstacle}");

        var reader = new ProofReader(proof);
        ReadHeading(reader, model);
        var premises = new Premises(model, reader);
        for (; premises.TryStep(); reader.EndLine())
            watch();
        var bound = new ProofTree(new Cost(model), premises, reader, watch).Walk();
        ReadEnd(reader);
        return model.Sense == Sense.Maximize ? 0 - bound : bound + 0;
    }

    /// <summary>FNV-1a, of 64 bits. It only tells a damaged proof from a weak one: no bound rests on it.</summary>
    public static ulong Checksum(ReadOnlySpan<byte> text)
    {
        var hash = 0xcbf29ce484222325;
        foreach (var character in text)
            hash = (hash ^ character) * 0x100000001b3;
        return hash;
    }

    /// <summary>The share of the sizes of Qⱼⱼ and dⱼ that the check of a diagonal of so many entries may take for its rounding.</summary>
    public static double Allowance(Function objective, int order) => Semidefinite.Allowance(
        order,
        objective.Quadratics.OfType<SumOfSquares>().Sum(squares => squares.Rows.Count),
        objective.Quadratics.Count(part => part is not SumOfSquares));

    private static void ReadHeading(ProofReader reader, Model model)
    {
        reader.Require(reader.Takes("perspective-proof 1"u8), "This is no proof, or one of a later format.");
        var (variables, rows) = (reader.Number(), reader.Number());
        reader.Require(variables == model.Variables.Count && rows == model.Constraints.Count,
            $"The proof is for {variables} variables and {rows} rows, and the model has {model.Variables.Count} and {model.Constraints.Count}.");
        reader.EndLine();
    }

    private static void ReadEnd(ProofReader reader)
    {
        var checksum = Checksum(reader.Behind);
        reader.Require(reader.Takes("end"u8), reader.IsAtEnd ? "The proof is cut off." : "Expected the end, since every node is closed.");
        reader.TakesChecksum(checksum);
        reader.EndLine("The checksum does not match, so the proof was altered or damaged.");
        reader.Require(reader.IsAtEnd, "There is more after the end.");
    }
}
