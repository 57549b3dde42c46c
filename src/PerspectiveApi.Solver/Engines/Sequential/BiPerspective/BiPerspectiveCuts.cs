using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Engines.Sequential;

/// <summary>
/// The cuts of Letchford, Ni and Zhong. A switched atom's perspective cut, multiplied by t, reads E + κ·α ≤ 0, where E is linear and α = t·y.
/// With κ below 0 the term is t-increasing, and α may give way to u·y (type 1) or t − ℓ·(1 − y) (type 2).
/// With κ above 0, ℓ and u change places. Where at most one y is 1, the sum of the α obeys the type-2 bound of the sum of the y:
/// that is the multiple-choice cut.
/// </summary>
internal sealed class BiPerspectiveCuts
{
    private const double Steepest = 1e7;
    private const int FenceCount = 7;

    private readonly CharnesCooper scaled;
    private readonly Atom[] atoms;
    private readonly AtomSwitch[][] switches;
    private readonly RatioCuts families;
    private readonly List<Term[][]> choices;
    private readonly AffineBuilder sum = new();

    public BiPerspectiveCuts(CharnesCooper scaled, Formulation lifted, Switches found, RatioCuts families)
    {
        (this.scaled, this.families) = (scaled, families);
        atoms = Array.FindAll(lifted.Atoms, atom => atom.Curve is not null && atom.IsConvex);
        switches = Array.ConvertAll(atoms, found.Of);
        var terms = atoms.SelectMany((atom, index) => switches[index].Select(by => new Term(atom, by))).ToLookup(term => term.Switch!.Value.On);
        choices = !families.HasFlag(RatioCuts.MultipleChoice) ? []
            : [.. scaled.Choices.Select(choice => choice.Where(terms.Contains).Select(on => terms[on].ToArray()).ToArray())
                .Where(set => set.Length > 1)];
    }

    /// <summary>Tangents at both ends of each atom's range, or near its middle, which bound the first LP.</summary>
    public IEnumerable<Cut> FirstCuts() =>
        from atom in atoms
        let centre = atom.Range.Clamp(atom.Shift)
        from argument in atom.Range.IsBounded
            ? [atom.Range.Lower, atom.Range.Upper] : new[] { centre - Tangents.Step(atom), centre + Tangents.Step(atom) }
        let tangent = TangentAt(new Term(atom, null), argument)
        let cut = tangent is { } line ? ToCut(Add(line, 1), line.Size) : null
        where cut is not null
        select cut;

    /// <summary>
    /// Multiple-choice cuts across each range, at falling scales. Without them the LP gives all of a shared resource to one choice after another,
    /// and its bound stays put until each has had its turn.
    /// </summary>
    public IEnumerable<Cut> Fences() =>
        from choice in choices
        where double.IsFinite(Reach(choice[0][0]))
        from level in Enumerable.Range(0, FenceCount)
        let lines = PooledTangents(choice, Reach(choice[0][0]) / Math.Pow(4, level))
        let cut = lines.Count > 0 ? ChoiceCut(lines, 1) : null
        where cut is not null
        select cut;

    /// <summary>The same for each atom on its own, as cuts of type 1. They are many, so they wait until the bound has stalled.</summary>
    public IEnumerable<Cut> AtomFences() =>
        from pair in atoms.Zip(switches)
        where families.HasFlag(RatioCuts.Type1) && pair.Second is [{ Arguments.IsBounded: true }, ..]
        let term = new Term(pair.First, pair.Second[0])
        from level in Enumerable.Range(0, FenceCount)
        from line in PooledTangents([[term]], Reach(term) / Math.Pow(4, level))
        let cut = ToCut(Add(line, 1).Add(line.ByShare * scaled.Range.Upper, scaled.Unscaled(pair.Second[0].On)), line.Size)
        where cut is not null
        select cut;

    /// <summary>Adds the most violated cut of each atom, and of each at-most-one row.</summary>
    /// <param name="tolerance">As a share of an atom's unit.</param>
    public void Separate(double[] point, double tolerance, List<LinearRow> cuts)
    {
        void Keep(Cut? cut)
        {
            if (cut?.Violation(point) > 2 * Simplex.Tolerance)
                cuts.Add(cut);
        }

        for (var index = 0; index < atoms.Length; index++)
            Keep(SeparateAtom(index, point, tolerance * atoms[index].Unit * point[scaled.Scale]));
        foreach (var choice in choices)
            Keep(SeparatePooled(choice, point, tolerance)
                ?? SeparateChoice(choice, point, 1, tolerance) ?? SeparateChoice(choice, point, -1, tolerance));
    }

    private Cut? SeparateAtom(int index, double[] point, double tolerance)
    {
        var (t, (least, most)) = (point[scaled.Scale], scaled.Range);
        var best = TangentFor(new Term(atoms[index], null), point, t);
        var (deepest, bestType, bestEnd) = (best is { } plain ? Excess(plain, point) : 0, RatioCuts.None, 0.0);
        foreach (var by in switches[index])
        {
            var y = scaled.Unscaled(by.On).ValueAt(point);
            foreach (var (type, trend) in
                (ReadOnlySpan<(RatioCuts, int)>)[(RatioCuts.Type2, 1), (RatioCuts.Type1, 1), (RatioCuts.Type2, -1), (RatioCuts.Type1, -1)])
            {
                var end = type == RatioCuts.Type1 == trend > 0 ? most : least;
                var share = type == RatioCuts.Type1 ? end * y : t - end * (1 - y);
                if (families.HasFlag(type) && TangentFor(new Term(atoms[index], by), point, share) is { } line && trend * line.ByShare <= 0
                    && Excess(line, point) + line.ByShare * share is var excess
                        && excess > deepest - (bestType == RatioCuts.None ? tolerance / 2 : 0))
                {
                    (best, deepest, bestType, bestEnd) = (line, excess, type, end);
                }
            }
        }

        if (best is not { } chosen || !(deepest > tolerance))
            return null;
        Add(chosen, 1);
        if (bestType == RatioCuts.Type1)
            sum.Add(chosen.ByShare * bestEnd, scaled.Unscaled(chosen.Term.Switch!.Value.On));
        else if (bestType == RatioCuts.Type2)
            sum.Add(chosen.ByShare, scaled.Scale).Add(-chosen.ByShare * bestEnd, scaled.Unscaled(chosen.Term.Switch!.Value.On.Negated));
        return ToCut(sum, chosen.Size);
    }

    /// <summary>The cut with one argument for all, their sum over t. Where the terms are alike, it bounds them as one term.</summary>
    private Cut? SeparatePooled(Term[][] choice, double[] point, double tolerance)
    {
        var t = point[scaled.Scale];
        var pooled = choice.Sum(terms => scaled.ValueOf(terms[0].Atom.X, point) / t - terms[0].Switch!.Value.OffX);
        return ToChoiceCut(PooledTangents(choice, pooled), point, 1, tolerance);
    }

    private static List<Tangent> PooledTangents(Term[][] choice, double pooled) =>
    [
        .. choice.Select(terms => TangentAt(terms[0], pooled + terms[0].Switch!.Value.OffX + terms[0].Atom.Shift))
            .OfType<Tangent>().Where(line => Bends(line, 1)),
    ];

    /// <summary>Exact separation: for each literal, the α at which its term is just met, by Newton's method.</summary>
    /// <param name="trend">1 for t-increasing terms, −1 for t-decreasing ones.</param>
    private Cut? SeparateChoice(Term[][] choice, double[] point, int trend, double tolerance)
    {
        var (t, lines) = (point[scaled.Scale], new List<Tangent>());
        foreach (var terms in choice)
        {
            var (best, bestGain) = ((Tangent?)null, 0.0);
            foreach (var term in terms)
            {
                var share = trend > 0 ? 1e-6 * t : t;
                for (var step = 0; step < 30 && TangentFor(term, point, share) is { } line && Bends(line, trend); step++)
                {
                    if (Gain(line, point, trend) is var gain && gain > bestGain)
                        (best, bestGain) = (line, gain);
                    var next = Math.Clamp(-Excess(line, point) / line.ByShare, 1e-6 * t, t);
                    if (Math.Abs(next - share) <= 1e-7 * t)
                        break;
                    share = next;
                }
            }

            if (best is { } found)
                lines.Add(found);
        }

        return ToChoiceCut(lines, point, trend, tolerance);
    }

    /// <summary>How far a switched term's argument can rise from its value while off.</summary>
    private static double Reach(Term term) => term.Switch!.Value.Arguments.Upper - term.Atom.Shift - term.Switch.Value.OffX;

    private static bool Bends(Tangent line, int trend) => -trend * line.ByShare > 1e-6 * line.Size;

    private double EndFor(int trend) => trend > 0 ? scaled.Range.Lower : scaled.Range.Upper;

    /// <summary>What a literal adds to the violation of a multiple-choice cut.</summary>
    private double Gain(Tangent line, double[] point, int trend) =>
        Excess(line, point) / Math.Abs(line.ByShare) - trend * EndFor(trend) * scaled.Unscaled(line.Term.Switch!.Value.On).ValueAt(point);

    /// <summary>Null unless the point breaks it.</summary>
    private Cut? ToChoiceCut(List<Tangent> lines, double[] point, int trend, double tolerance)
    {
        var (t, end) = (point[scaled.Scale], EndFor(trend));
        var unit = lines.Count == 0 ? 0 : lines.Min(line => line.Term.Atom.Unit / Math.Abs(line.ByShare));
        var isBroken = lines.Count > 0 && lines.Sum(line => Gain(line, point, trend)) - trend * (t - end) > tolerance * unit * t;
        return isBroken ? ChoiceCut(lines, trend) : null;
    }

    /// <summary>Σ E/|κ| ≤ t − ℓ·(1 − Σy), or for t-decreasing terms Σ E/κ ≤ u·(1 − Σy) − t.</summary>
    private Cut? ChoiceCut(List<Tangent> lines, int trend)
    {
        var end = EndFor(trend);
        foreach (var line in lines)
            Add(line, 1 / Math.Abs(line.ByShare)).Add(-trend * end, scaled.Unscaled(line.Term.Switch!.Value.On));
        return ToCut(sum.Add(-trend, scaled.Scale).Add(trend * end), lines.Min(line => line.Size / Math.Abs(line.ByShare)));
    }

    /// <summary>The tangent that is deepest at a point, if t·y were <paramref name="share"/>.</summary>
    private Tangent? TangentFor(Term term, double[] point, double share)
    {
        var (atom, off) = (term.Atom, point[scaled.Scale] - share);
        var (x, s) = (scaled.ValueOf(atom.X, point), scaled.ValueOf(atom.S, point));
        return TangentAt(term, term.Switch is not { } by ? atom.Argument(x, s)
            : atom.Argument(x - off * by.OffX, term.OnS is { } on ? share * on : s - off * by.OffS));
    }

    /// <summary>The tangent at an argument, or as near to it as is not too steep.</summary>
    private static Tangent? TangentAt(Term term, double argument)
    {
        var (atom, range) = (term.Atom, term.Switch?.Arguments ?? term.Atom.Range);
        var step = Tangents.Step(atom);
        var tame = range.Clamp(range.Clamp(atom.Shift) + (range.Upper > atom.Shift ? 1 : -1) * Math.Min(step, range.Width / 2));
        var reach = Math.Clamp(range.Clamp(argument) - tame, -1e9 * step, 1e9 * step);
        foreach (var part in (ReadOnlySpan<double>)[1, 1 - 1e-10, 1 - 1e-6, 1 - 1e-3, 0.9, 0.5, 0.1, 1e-2, 1e-4, 1e-6, 1e-8, 0])
        {
            var u = range.Clamp(tame + part * reach);
            var (jet, side) = (atom.Curve!.At(u), atom.Sides.Sign());
            var (byX, byS) = (jet.Slope, jet.Value - jet.Slope * (u - atom.Shift));
            var steepness = (Math.Abs(byX * atom.X.Scale) + Math.Abs(byS) * (Math.Abs(atom.S.Scale) + Math.Abs(atom.S.Offset))) / atom.Unit;
            if (!(steepness < Steepest))
                continue;
            var size = atom.Unit * Math.Sqrt(Math.Max(1, steepness / 30));
            if (term.Switch is not { } by)
                return new Tangent(term, side * byX, side * byS, 0, 0, size);
            var whileOff = by.OffValue - byX * by.OffX - byS * by.OffS;
            return term.OnS is { } on
                ? new Tangent(term, side * byX, 0, side * (whileOff + byS * by.OffS), side * (byS * (on - by.OffS) - whileOff), size)
                : new Tangent(term, side * byX, side * byS, side * whileOff, -side * whileOff, size);
        }

        return null;
    }

    private double Excess(Tangent line, double[] point)
    {
        var atom = line.Term.Atom;
        return line.ByX * scaled.ValueOf(atom.X, point) + line.ByS * scaled.ValueOf(atom.S, point) + line.ByScale * point[scaled.Scale]
            - atom.Sides.Sign() * scaled.ValueOf(atom.W, point);
    }

    /// <summary>Adds weight·E to the cut that is being built.</summary>
    private AffineBuilder Add(Tangent line, double weight)
    {
        var atom = line.Term.Atom;
        scaled.Add(sum, weight * line.ByX, atom.X);
        scaled.Add(sum, weight * line.ByS, atom.S);
        return scaled.Add(sum, -weight * atom.Sides.Sign(), atom.W).Add(weight * line.ByScale, scaled.Scale);
    }

    private Cut? ToCut(AffineBuilder excess, double size) => Cut.From(excess.Build(), size, scaled.Program);

    /// <summary>An atom with one of its switches, or with none.</summary>
    private readonly record struct Term(Atom Atom, AtomSwitch? Switch)
    {
        /// <summary>The value of S while the switch is on, where S is that switch's own binary.</summary>
        public double? OnS => Switch is { } by && Atom.S.Column == by.On.Column ? Atom.S.Scale * by.On.TrueValue + Atom.S.Offset : null;
    }

    /// <summary>E = ByX·X̃ + ByS·S̃ + ByScale·t ∓ W̃, and κ = ByShare.</summary>
    /// <param name="Size">What the cut is divided by.</param>
    private readonly record struct Tangent(Term Term, double ByX, double ByS, double ByScale, double ByShare, double Size);
}
