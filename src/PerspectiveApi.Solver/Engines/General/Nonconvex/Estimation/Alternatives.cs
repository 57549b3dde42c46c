using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>Where an atom's X and S lie while a literal is true, and while it is false.</summary>
internal readonly record struct Alternative(Literal On, Box WhileOn, Box WhileOff);

/// <summary>The literals that switch each nonconvex atom, found by setting each binary both ways and propagating through rows and atoms.</summary>
internal sealed class Alternatives
{
    private const int MostForOneAtom = 6;

    private readonly List<Alternative>?[] ofAtom;
    private readonly Dictionary<Literal, List<int>> atomsOf = [];

    private Alternatives(int atomCount) => ofAtom = new List<Alternative>?[atomCount];

    /// <summary>The atoms that have any.</summary>
    public int Count => ofAtom.Count(found => found is not null);

    public static Alternatives None(Formulation formulation) => new(formulation.Atoms.Length);

    /// <param name="takesBoxes">Whether a literal also counts when it only shrinks the box, and does not make it a point.</param>
    public static Alternatives Find(Formulation formulation, Incidence incidence, bool takesBoxes, Budget budget)
    {
        var (found, domain) = (None(formulation), new Domain(formulation, incidence));
        var binaries = formulation.Integers.Where(formulation.IsBinary).ToList();
        var work = Math.Min((2_000_000 + 20 * formulation.Entries) / (2 * binaries.Count + 1), 10_000);
        domain.LongestRow = (int)Math.Clamp(work / 4, 20, 5000);
        foreach (var on in binaries.TakeWhile(_ => !budget.IsSpent).Select(binary => new Literal(binary, IsOn: true)))
        {
            var (whileOn, whileOff) = (Probe(formulation, domain, on, work), Probe(formulation, domain, on.Negated, work));
            foreach (var index in whileOn.Keys.Union(whileOff.Keys))
            {
                var whole = Box.Of(formulation.Atoms[index], domain);
                var (one, other) = (whileOn.GetValueOrDefault(index, whole), whileOff.GetValueOrDefault(index, whole));
                if (other.IsPoint || (takesBoxes && !one.IsPoint && IsMuchSmaller(other, whole)))
                    found.Add(index, new Alternative(on, one, other));
                else if (one.IsPoint || (takesBoxes && IsMuchSmaller(one, whole)))
                    found.Add(index, new Alternative(on.Negated, other, one));
            }
        }

        return found;
    }

    public IReadOnlyList<Alternative> Of(int atom) => ofAtom[atom] ?? [];

    public IReadOnlyList<int> AtomsOf(Literal on) => atomsOf.GetValueOrDefault(on) ?? [];

    private static bool IsMuchSmaller(Box part, Box whole) => part.X.Width < 0.5 * whole.X.Width || part.S.Width < 0.5 * whole.S.Width;

    /// <summary>The boxes that a literal changes. A curve that is a perspective already has no use for one.</summary>
    private static Dictionary<int, Box> Probe(Formulation formulation, Domain domain, Literal literal, long work)
    {
        var (boxes, mark) = (new Dictionary<int, Box>(), domain.Mark);
        foreach (var change in domain.TrySet(literal) && domain.TryPropagate(work) ? domain.Since(mark) : [])
        {
            foreach (var constraint in domain.Incidence[change.Column])
            {
                if (constraint - formulation.Rows.Length is >= 0 and var index && formulation.Atoms[index] is { IsConvex: false } atom
                    && (atom.Curve is null || atom.S.IsConstant))
                {
                    boxes[index] = Box.Of(atom, domain);
                }
            }
        }

        domain.Undo(mark);
        return boxes;
    }

    /// <summary>A point takes the place of a box, when there is no room for both.</summary>
    private void Add(int atom, Alternative alternative)
    {
        var known = ofAtom[atom] ??= [];
        if (known.Count < MostForOneAtom)
            known.Add(alternative);
        else if (alternative.WhileOff.IsPoint && known.FindIndex(other => !other.WhileOff.IsPoint) is >= 0 and var weaker)
            known[weaker] = alternative;
        else
            return;
        (System.Runtime.InteropServices.CollectionsMarshal.GetValueRefOrAddDefault(atomsOf, alternative.On, out _) ??= []).Add(atom);
    }
}
