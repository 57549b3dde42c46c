using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// Finds the atoms that play the same part in identical blocks, by colour refinement: a column's colour is a hash of its own data and
/// of the colours in its rows. Equal colours suggest a symmetry and prove none, so they only steer which valid cuts are made.
/// </summary>
internal static class Twins
{
    private const int Rounds = 4;

    /// <summary>A group of n atoms can hold n² tangents, so a larger one is split.</summary>
    private const int LargestGroup = 16;

    public static IEnumerable<int[]> OfAtoms(Formulation formulation)
    {
        if (formulation.Atoms.Length == 0)
            return [];
        ulong[] colours = [.. formulation.Cost.Select((cost, column) =>
            Mix(Mix(Mix(formulation.IsInteger[column] ? 1UL : 2, cost), formulation.Lower[column]), formulation.Upper[column]))];
        for (var round = 0; round < Rounds; round++)
            colours = Refine(formulation, colours);
        (ulong, double, double) Key(Operand operand) => (operand.IsConstant ? 0 : colours[operand.Column], operand.Scale, operand.Offset);
        return formulation.Atoms.Index()
            .GroupBy(entry => entry.Item is var atom ? (Key(atom.W), Key(atom.X), Key(atom.S), atom.Shift, atom.Range, Sample(atom)) : default,
                entry => entry.Index)
            .SelectMany(group => group.Chunk(LargestGroup));
    }

    private static double Sample(Atom atom) => atom.Curve!.At(atom.Range.Clamp(atom.Shift + 0.7)).Value;

    private static ulong[] Refine(Formulation formulation, ulong[] colours)
    {
        var next = Array.ConvertAll(colours, colour => Mix(colour, 0));
        foreach (var row in formulation.Rows)
        {
            var colour = Mix(Mix(0, row.Lower), row.Upper);
            for (var k = 0; k < row.Columns.Length; k++)
                colour += Mix(colours[row.Columns[k]], row.Values[k]);
            for (var k = 0; k < row.Columns.Length; k++)
                next[row.Columns[k]] += Mix(colour, row.Values[k]);
        }

        return next;
    }

    /// <summary>Values that differ by rounding alone nearly always hash alike.</summary>
    private static ulong Mix(ulong hash, double value)
    {
        hash = (hash + 0x9E3779B97F4A7C15 + BitConverter.SingleToUInt32Bits((float)value + 0f)) * 0xBF58476D1CE4E5B9;
        hash = (hash ^ (hash >> 29)) * 0x94D049BB133111EB;
        return hash ^ (hash >> 32);
    }
}
