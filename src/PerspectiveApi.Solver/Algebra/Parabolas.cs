using PerspectiveApi.Numerics;

namespace PerspectiveApi.Solving.Algebra;

/// <summary>Two terms of a row as one function of a column: Weight·(Scale·x + Offset)² + Level.</summary>
/// <param name="Square">The column that stands for the square.</param>
/// <param name="Level">A range, to hold the rounding of completing the square.</param>
internal readonly record struct Parabola(int Column, int Square, double Weight, double Scale, double Offset, Interval Level)
{
    /// <summary>Holds each x of a range at which it comes within the tolerance of the values.</summary>
    public Interval Preimage(Interval values, Interval range, double tolerance)
    {
        var squares = values.Plus(Level.Times(-1)).Plus(new Interval(-tolerance, tolerance)).DividedBy(Interval.At(Weight));
        var noise = new Interval(-1, 1).Scaled(ResidualSlope.Rounding * Math.Abs(Offset));
        var roots = PowerCurve.Square.Preimage(squares, range.Image(Scale, Offset).Plus(noise));
        return roots.IsEmpty ? roots : roots.Plus(noise).Preimage(Scale, Offset);
    }
}

/// <summary>Finds the columns that stand in a row both as themselves and squared. Taken apart, x² − x has no bound when x has none.</summary>
internal sealed class Parabolas
{
    /// <summary>Each takes a pass over its row, and in a row of many, the others leave it little to gain.</summary>
    private const int MostInOneRow = 4;

    private readonly Dictionary<int, Atom> squares = [];
    private readonly Dictionary<Row, Parabola[]> known = new(ReferenceEqualityComparer.Instance);

    public Parabolas(Formulation formulation)
    {
        foreach (var atom in formulation.Atoms)
        {
            if (atom is { IsRelation: false, W.IsConstant: false, X.IsConstant: false } && atom.Curve == PowerCurve.Square && atom.S == Operand.One
                && atom.W.Column != atom.X.Column && !formulation.IsBinary(atom.X.Column))
            {
                squares[atom.W.Column] = atom;
            }
        }
    }

    public Parabola[] In(Row row)
    {
        if (squares.Count == 0)
            return [];
        if (!known.TryGetValue(row, out var found))
            known[row] = found = Find(row).Take(MostInOneRow + 1).ToArray() is { Length: <= MostInOneRow } few ? few : [];
        return found;
    }

    /// <summary>With u the atom's argument, the two terms are a·u² + b·u + c = a·(u + b/2a)² + c − b²/4a.</summary>
    private IEnumerable<Parabola> Find(Row row)
    {
        for (var k = 0; k < row.Columns.Length; k++)
        {
            if (!squares.TryGetValue(row.Columns[k], out var atom) || Array.BinarySearch(row.Columns, atom.X.Column) is not (>= 0 and var linear))
                continue;
            var a = row.Values[k] / atom.W.Scale;
            var b = row.Values[linear] / atom.X.Scale;
            var offset = atom.X.Offset + atom.Shift;
            double[] constants = [-a * atom.W.Offset, -b * offset, -b * b / (4 * a)];
            var noise = ResidualSlope.Rounding * constants.Sum(Math.Abs);
            var level = new Interval(-noise, noise).Shift(constants.Sum());
            if (level.IsBounded)
                yield return new Parabola(atom.X.Column, atom.W.Column, a, atom.X.Scale, offset + b / (2 * a), level);
        }
    }
}
