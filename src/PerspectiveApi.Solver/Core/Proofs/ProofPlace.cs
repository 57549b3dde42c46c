namespace PerspectiveApi.Solving.Core;

/// <summary>A variable or a row as a proof names it.</summary>
/// <param name="Letter">None for the model's own, z for a semicontinuous variable's binary, s for a sum, and i for an indicator's row.</param>
internal readonly record struct ProofName(int Index, char? Letter = null);

/// <summary>Where an engine's variable stands in a proof: the named variable is Offset + Scale times it.</summary>
internal readonly record struct ProofPlace(ProofName Name, double Scale = 1, double Offset = 0)
{
    public double ValueAt(double own) => Offset + Scale * own;

    /// <summary>The cut that gives an integer variable a lower or an upper end.</summary>
    public ProofCut CutAt(double own, bool isLower)
    {
        var isAbove = isLower == Scale > 0;
        return new ProofCut(Name, Math.Round(ValueAt(own)) - (isAbove ? 1 : 0), isAbove);
    }
}

/// <summary>One side of a cut: a variable is at most <paramref name="At"/>, or is above it.</summary>
internal readonly record struct ProofCut(ProofName Name, double At, bool IsAbove);
