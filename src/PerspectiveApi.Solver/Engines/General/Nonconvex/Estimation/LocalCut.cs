using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>A cut that holds below the node that made it, and wherever else its atom stays inside its box.</summary>
/// <param name="atom">Null when it rests on more of the node's bounds than one atom's.</param>
internal sealed class LocalCut(Cut cut, Atom? atom, Box box) : LinearRow(cut.Columns, cut.Values, cut.Lower, cut.Upper)
{
    public bool HoldsIn(Domain domain) => atom is not null && box.Contains(Box.Of(atom, domain));
}
