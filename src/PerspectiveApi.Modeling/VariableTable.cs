using System.Collections.Immutable;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Modeling;

/// <summary>The variables of a model, one array for each attribute.</summary>
/// <param name="Lower">Lower bounds, or −∞. For a switched or semicontinuous variable they hold while it is on.</param>
/// <param name="Upper">Upper bounds, or +∞. Below the lower bound, it forces a switched or semicontinuous variable off.</param>
/// <param name="Indicators">The binary that switches each variable, or <see cref="NoIndicator"/>.</param>
public sealed record VariableTable(
    ImmutableArray<string> Names,
    ImmutableArray<VariableType> Types,
    ImmutableArray<double> Lower,
    ImmutableArray<double> Upper,
    ImmutableArray<int> Indicators)
{
    public const int NoIndicator = -1;

    public int Count => Names.Length;

    public bool IsIntegral(int variable) => Types[variable] is VariableType.Binary or VariableType.Integer or VariableType.Semiinteger;

    /// <summary>Whether the variable may be 0 outside its bounds, with no binary to say so.</summary>
    public bool IsSemi(int variable) => Types[variable] is VariableType.Semicontinuous or VariableType.Semiinteger;

    /// <summary>Whether the variable is an on/off decision: a binary, or an integer between 0 and 1.</summary>
    public bool IsBinary(int variable) =>
        Types[variable] == VariableType.Binary || (Types[variable] == VariableType.Integer && Lower[variable] >= 0 && Upper[variable] <= 1);

    internal DraftVariable DraftOf(int variable) => new(Names[variable], Types[variable], Lower[variable], Upper[variable], Indicators[variable]);

    internal bool HasIndicator(int variable) => Indicators[variable] != NoIndicator;

    /// <summary>Whether the variable may be 0 outside its bounds.</summary>
    internal bool MayBeOff(int variable) => IsSemi(variable) || HasIndicator(variable);

    /// <summary>Whether the variable is continuous, and has no indicator.</summary>
    internal bool IsPlain(int variable) => Types[variable] == VariableType.Continuous && !HasIndicator(variable);
}

public enum VariableType
{
    Continuous,
    Binary,
    Integer,
    Semicontinuous,
    Semiinteger,
}
