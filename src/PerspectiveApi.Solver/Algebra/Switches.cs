namespace PerspectiveApi.Solving.Algebra;

/// <summary>A literal that fixes a column while it is false.</summary>
/// <param name="OnRange">Where the column lies while it is true.</param>
internal readonly record struct Switch(int Column, Literal On, double OffValue, Interval OnRange);

/// <summary>A literal that fixes an atom's X and S, and so its value, while it is false.</summary>
/// <param name="Arguments">Where the curve's argument lies while it is true.</param>
internal readonly record struct AtomSwitch(Literal On, double OffX, double OffS, double OffValue, Interval Arguments);

/// <summary>The switches of a formulation's columns and atoms.</summary>
internal sealed class Switches(Formulation formulation)
{
    private const int MostForOneColumn = 8;

    private readonly List<Switch>?[] ofColumn = new List<Switch>?[formulation.ColumnCount];

    public IReadOnlyList<Switch> Of(int column) => ofColumn[column] ?? [];

    public void Add(Switch found)
    {
        if ((ofColumn[found.Column] ??= []).Count < MostForOneColumn)
            ofColumn[found.Column]!.Add(found);
    }

    /// <summary>Adds a switch ahead of the column's others.</summary>
    public void Prefer(Switch stated)
    {
        (ofColumn[stated.Column] ??= []).RemoveAll(known => known.On == stated.On);
        ofColumn[stated.Column]!.Insert(0, stated);
    }

    /// <summary>The literals that fix both X and S.</summary>
    public AtomSwitch[] Of(Atom atom)
    {
        var found = new List<AtomSwitch>();
        foreach (var (_, on, _, _) in Including(atom.X.IsConstant ? atom.S.Column : atom.X.Column))
        {
            if (Through(atom.X, on) is not ({ } offX, var x) || Through(atom.S, on) is not ({ } offS, var s))
                continue;
            var (value, arguments) = (atom.Function(offX, offS), atom.Curve is null ? Interval.All : atom.Arguments(x, s));
            if (double.IsFinite(value) && !arguments.IsEmpty)
                found.Add(new AtomSwitch(on, offX, offS, value, arguments));
        }

        return [.. found];
    }

    /// <summary>A binary is its own switch.</summary>
    private IEnumerable<Switch> Including(int column) => column < 0 ? []
        : formulation.IsBinary(column) ? Of(column).Prepend(OfItself(new Literal(column, IsOn: true))) : Of(column);

    private static Switch OfItself(Literal on) => new(on.Column, on, on.Negated.TrueValue, Interval.At(on.TrueValue));

    private (double? Off, Interval On) Through(Operand operand, Literal on)
    {
        if (operand.IsConstant)
            return (operand.Offset, Interval.At(operand.Offset));
        var known = operand.Column == on.Column ? OfItself(on) : Of(operand.Column).Cast<Switch?>().FirstOrDefault(found => found!.Value.On == on);
        return known is var (_, _, off, range) ? (operand.Scale * off + operand.Offset, range.Image(operand.Scale, operand.Offset)) : (null, default);
    }
}
