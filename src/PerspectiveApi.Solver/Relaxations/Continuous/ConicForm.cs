using PerspectiveApi.Numerics.Conic;
using PerspectiveApi.Numerics.InteriorPoint;
using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>A programme whose atoms are all convex squares, written with second-order cones: a² ≤ t·s is ‖(t − s, 2a)‖ ≤ t + s.</summary>
internal static class ConicForm
{
    public static bool Applies(NonlinearProgram program) =>
        program.IsConvex && program.Elements.All(element => ((AtomElement)element).Atom.Curve == PowerCurve.Square);

    /// <returns>Null when the factors would not fit the memory, or the limit on work.</returns>
    public static ProgramSolution? Solve(ReducedProgram reduced, NonlinearLimits limits)
    {
        var program = reduced.Program;
        var (conic, constant) = Of(program);
        var squares = program.Elements.Cast<AtomElement>().Where(HasCone).Select(element => element.Atom).ToList();
        (double, double) Implied(int column, double costLimit) => column < program.Cost.Length ? program.Implied!(column, costLimit + constant)
            : squares[column - program.Cost.Length] is var atom ? (0, reduced.RangeOf(atom.W, costLimit + constant).Upper / atom.Unit) : default;
        var method = new ConicMethod(conic with { Implied = Implied });
        if (30 * method.IterationWork > limits.Work || method.Bytes > NonlinearSolver.LargestFactor)
            return null;
        var found = method.Solve(1e-9, limits.IsStopped, limits.Cutoff - constant);
        return found with
        {
            Point = [.. program.Lower.Select((lower, k) => Math.Clamp(found.Point[k], lower, program.Upper[k]))],
            Bound = found.Bound + constant,
        };
    }

    /// <summary>The columns and rows keep their numbers. An ordinary square of the objective stays quadratic.</summary>
    public static (ConicProgram Program, double Constant) Of(NonlinearProgram program)
    {
        var (cost, constant, cones, quadratic) = (program.Cost.ToList(), 0.0, new List<ConeEntry[]>(), new List<(int, int, double)>());
        var additions = new List<(int Column, double Value)>?[program.Rows.Count];
        foreach (var element in program.Elements.Cast<AtomElement>().Where(element => element.Uses.Length > 0))
        {
            var (x, s, shift) = (element.Atom.X, element.Atom.S, element.Atom.Shift);
            if (!HasCone(element))
            {
                var weight = element.Uses[0].Weight;
                var offset = x.Offset + shift * s.Offset;
                quadratic.Add((x.Column, x.Column, 2 * weight * x.Scale * x.Scale / s.Offset));
                (cost[x.Column], constant) =
                    (cost[x.Column] + 2 * weight * x.Scale * offset / s.Offset, constant + weight * offset * offset / s.Offset);
                continue;
            }

            // The new column t holds the square in its W's unit, and the cone is balanced for columns of about 1.
            var (t, unit, size) = (cost.Count, element.Atom.Unit, Math.Abs(s.IsConstant ? s.Offset : s.Scale));
            cost.Add(0);
            foreach (var (row, use) in element.Uses)
            {
                if (row == Element.Objective)
                    cost[t] = use * unit;
                else
                    (additions[row] ??= []).Add((t, use * unit));
            }

            var root = 2 / Math.Sqrt(unit * size);
            cones.Add([
                Entry(new AffineBuilder().Add(1, t).Add(1 / size, s)), Entry(new AffineBuilder().Add(1, t).Add(-1 / size, s)),
                Entry(new AffineBuilder().Add(root, x).Add(root * shift, s))]);
        }

        var rows = program.Rows.Zip(additions, (row, more) => more is null ? row
            : new LinearRow([.. row.Columns, .. more.Select(term => term.Column)],
                [.. row.Values, .. more.Select(term => term.Value)], row.Lower, row.Upper));
        double[] Extend(double[] bounds, double filler) => [.. bounds, .. Enumerable.Repeat(filler, cones.Count)];
        return (new ConicProgram([.. cost], Extend(program.Lower, double.NegativeInfinity),
            Extend(program.Upper, double.PositiveInfinity), quadratic, [.. rows], cones), constant);
    }

    private static bool HasCone(AtomElement element) =>
        element.Uses.Length > 0 && !(element.Atom.S.IsConstant && element.Uses is [(Element.Objective, _)]);

    private static ConeEntry Entry(AffineBuilder sum)
    {
        var (columns, values, constant) = sum.Build();
        return new ConeEntry(columns, values, constant);
    }
}
