using PerspectiveApi.Numerics;
using PerspectiveApi.Numerics.InteriorPoint;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>
/// Looks for a ray along which the cost falls without end, by an LP: min cost'd over the directions d in [−1, 1] that no bound, row or
/// atom stops. An atom whose S stays put is held to its curve's slopes at infinity. One whose S grows is a cone, and gets tangents.
/// </summary>
internal sealed class Recession
{
    /// <summary>The slope that a curve such as log, which grows for ever but ever more slowly, is given while a ray is sought.</summary>
    private const double SlowGrowth = 1e-4;

    /// <summary>Tangents lie outside a cone. Moved in by this much, they give a ray that lies inside it.</summary>
    private const double Margin = 1e-5;

    private const int MostRounds = 100;

    /// <summary>A tangent is taken at no more than this many times its atom's usual argument.</summary>
    private const double Farthest = 1e4;

    /// <summary>An entry of a ray below this is what the LP's arithmetic has left of 0.</summary>
    private const double Noise = 1e-12;

    /// <summary>How far from the origin, in units, a start is sought.</summary>
    private static readonly double[] Reaches = [4, 100, 1e4];

    private readonly Formulation formulation;
    private readonly List<LinearRow> rows;
    private readonly List<Atom> cones = [];

    /// <param name="opensCones">False keeps every S as it is.</param>
    private Recession(Formulation formulation, double[] point, double slowGrowth, bool opensCones)
    {
        this.formulation = formulation;
        rows = [.. formulation.Rows.Where(row => row.When is not { } when || when.ValueAt(point) > 0.5)
            .Select(row => row.WithSides(Side(row.Lower), Side(row.Upper)))];
        foreach (var atom in formulation.Atoms)
        {
            if (!atom.IsConvex || atom.Sides == Sides.Both)
                rows.AddRange(atom.Columns.Select(Hold));
            else if (opensCones && MayOpen(atom, formulation))
                AddCone(atom);
            else
                AddSlopes(atom, slowGrowth);
        }
    }

    /// <summary>The LP only proposes rays. One counts when a <see cref="RayProof"/> holds for it, from some checked solution.</summary>
    /// <param name="point">A point of the lifted model. Its integers, once rounded, say which conditional rows hold.</param>
    /// <param name="known">The solution that it led to, if any.</param>
    public static bool ProvesUnbounded(LiftedModel lifted, SolveRun run, double[] point, Solution? known)
    {
        var tame = new Lazy<Solution?>(() => SolveNearOrigin(lifted, run, point) ?? SolveNearOrigin(lifted, run, new double[point.Length]));
        bool HoldsFrom(Solution? start, double[] ray) =>
            start is not null && new RayProof(run.Model, start.Values, lifted.ToValues(ray), run.Budget).Holds();
        return new[] { 0, SlowGrowth }.SelectMany(slowGrowth => Rays(lifted.Formulation, point, slowGrowth, [0, Margin], run.Budget))
            .Any(found => HoldsFrom(known, found.Ray) || HoldsFrom(tame.Value, found.Ray));
    }

    /// <summary>For a relaxation, which has no model of its own: whether some ray holds in the formulation, to the rounding of each row.</summary>
    public static bool HasRay(Formulation formulation, double[] point, Budget budget) =>
        Rays(formulation, point, 0, [Margin], budget).Any(found => found.HoldsRows);

    /// <summary>A search with no bound ends far out, where functions overflow. This solves within growing boxes, at the point's integers.</summary>
    private static Solution? SolveNearOrigin(LiftedModel lifted, SolveRun run, double[] point)
    {
        var formulation = lifted.Formulation;
        Solution? SolveWithin(double reach)
        {
            var boxed = formulation with { Lower = [.. formulation.Lower], Upper = [.. formulation.Upper] };
            for (var column = 0; column < boxed.ColumnCount; column++)
            {
                var range = formulation.RangeOf(column);
                var box = range.IsBounded ? range : range.Intersect(new Interval(-reach, reach).Shift(range.Clamp(0)));
                if (formulation.IsInteger[column])
                    boxed.Lower[column] = boxed.Upper[column] = box.Clamp(Math.Round(point[column]));
                else if (column < lifted.Model.Variables.Count)
                    (boxed.Lower[column], boxed.Upper[column]) = box;
            }

            var optimum = ContinuousSolver.Solve(boxed, null, new NonlinearLimits(run.Budget.Work, () => run.Budget.IsSpent));
            return optimum.Point.Length > 0 ? new Completer(lifted, run).Check(optimum.Point) : null;
        }

        return Reaches.Select(SolveWithin).FirstOrDefault(solution => solution is not null);
    }

    private static IEnumerable<(double[] Ray, bool HoldsRows)> Rays(
        Formulation formulation, double[] point, double slowGrowth, double[] margins, Budget budget)
    {
        if (new Recession(formulation, point, slowGrowth, opensCones: false).Solve(0, budget) is { } straight)
            yield return straight;
        foreach (var margin in Array.Exists(formulation.Atoms, atom => MayOpen(atom, formulation)) ? margins : [])
        {
            if (new Recession(formulation, point, slowGrowth, opensCones: true).Solve(margin, budget) is { } conic)
                yield return conic;
        }
    }

    private static double Side(double bound) => double.IsFinite(bound) ? 0 : bound;

    private static Row Hold(int column) => Affine.Of(new Operand(column)).Within(0, 0);

    private static bool MayOpen(Atom atom, Formulation formulation) =>
        atom.IsConvex && double.IsPositiveInfinity(atom.S.RangeIn(formulation.Lower, formulation.Upper).Upper);

    /// <summary>How an operand changes along a ray.</summary>
    private static Operand Change(Operand operand) => operand with { Offset = 0 };

    private static bool IsMet(LinearRow row, double[] ray) =>
        row.Violation(ray) <= Expansion.Rounding * row.Columns.Zip(row.Values, (column, value) => Math.Abs(value * ray[column])).Sum();

    /// <summary>The row sum ≥ 0, with a largest coefficient of 1.</summary>
    private void Require(AffineBuilder terms)
    {
        if (terms.Build() is { Columns: not [] } sum)
            rows.Add(sum.AtLeast(0).Times(1 / Vectors.MaxMagnitude(sum.Values)));
    }

    private void AddSlopes(Atom atom, double slowGrowth)
    {
        var (w, x, curve, sign) = (Change(atom.W), Change(atom.X), atom.Curve!, atom.Sides.Sign());
        if (!atom.S.IsConstant)
            rows.Add(Hold(atom.S.Column));
        var hasSlope = false;
        foreach (var direction in new[] { -1, 1 })
        {
            var beyond = atom.Range.Intersect(new Interval(0, double.PositiveInfinity).Times(direction).Shift(atom.Range.Clamp(0) + direction));
            var slope = double.IsFinite(direction > 0 ? atom.Range.Upper : atom.Range.Lower) ? double.NaN : curve.Recession(direction);
            if (slope == 0 && !x.IsConstant && double.IsInfinity(curve.Enclose(beyond).Magnitude))
                slope = -sign * slowGrowth * Math.Abs(w.Scale / x.Scale);
            hasSlope |= double.IsFinite(slope);
            Require(double.IsFinite(slope) ? new AffineBuilder().Add(sign, w).Add(-sign * slope * direction, x)
                : new AffineBuilder().Add(-direction, x));
        }

        if (!hasSlope)
            Require(new AffineBuilder().Add(sign, w));
    }

    /// <summary>X/S stays within the atom's range.</summary>
    private void AddCone(Atom atom)
    {
        cones.Add(atom);
        Require(new AffineBuilder().Add(1, Change(atom.S)));
        foreach (var (end, sign) in new[] { (atom.Range.Lower, 1), (atom.Range.Upper, -1) }.Where(side => double.IsFinite(side.Item1)))
            Require(new AffineBuilder().Add(sign, Change(atom.X)).Add(sign * (atom.Shift - end), Change(atom.S)));
    }

    /// <summary>Adds the tangent that is deepest along a direction, if the direction breaks it by more than half the margin.</summary>
    private void Separate(Atom cone, double[] ray, double margin)
    {
        var (w, x, s) = (Change(cone.W), Change(cone.X), Change(cone.S));
        var step = Tangents.Step(cone);
        var u = new Interval(-Farthest, Farthest).Times(step).Shift(cone.Shift).Clamp(cone.Argument(x.ValueAt(ray), s.ValueAt(ray)));
        u = cone.Range.Clamp(u);
        u = cone.Curve!.At(u).IsFinite ? u : cone.Range.Clamp(u + (u < cone.Range.Upper ? 1 : -1) * step / Farthest);
        var jet = cone.Curve.At(u);
        var weight = cone.Sides.Sign() / cone.Unit;
        var excess = new AffineBuilder().Add(weight, w).Add(-weight * jet.Slope, x).Add(-weight * (jet.Value - jet.Slope * (u - cone.Shift)), s)
            .Add(-margin / Math.Abs(s.Scale), s).Build();
        if (jet.IsFinite && excess.ValueAt(ray) < -Math.Max(margin / 2 * Math.Abs(ray[s.Column]), 3 * Simplex.Tolerance))
            rows.Add(excess.AtLeast(0));
    }

    private (double[] Ray, bool HoldsRows)? Solve(double margin, Budget budget)
    {
        var lower = Array.ConvertAll(formulation.Lower, bound => Math.Max(Side(bound), -1));
        var upper = Array.ConvertAll(formulation.Upper, bound => Math.Min(Side(bound), 1));
        using var simplex = new Simplex(formulation.Cost, lower, upper, () => budget.IsSpent);
        var ray = new double[formulation.ColumnCount];
        var loaded = 0;
        for (var round = 0; round == 0 || (loaded < rows.Count && round < MostRounds); round++)
        {
            simplex.AddRows<LinearRow>([.. rows[loaded..]]);
            loaded = rows.Count;
            if (simplex.Solve() != LpStatus.Optimal || simplex.Objective >= 0)
                return null;
            simplex.ReadSolution(ray, new double[loaded], new double[loaded]);
            for (var column = 0; column < ray.Length; column++)
                ray[column] = Math.Abs(ray[column]) < Noise ? 0 : Math.Clamp(ray[column], lower[column], upper[column]);
            cones.ForEach(cone => Separate(cone, ray, margin));
        }

        var neverFalls = new LinearRow([.. Enumerable.Range(0, ray.Length)], formulation.Cost, 0, double.PositiveInfinity);
        return (ray, rows.TrueForAll(row => IsMet(row, ray)) && !IsMet(neverFalls, ray));
    }
}
