namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>Bounds on the arcs that leave an optimum for every choice of the switches.</summary>
internal static class ImpliedBounds
{
    /// <summary>
    /// Let x̂ be each arc's own best flow. The difference from it splits into paths and cycles, and a cycle only costs. So no arc needs to carry
    /// more than the demands and three times Σ|x̂|. It is infinite when some arc gains without end.
    /// </summary>
    public static double Reach(Arc[] arcs, double[] demands)
    {
        var reach = demands.Sum(Math.Abs);
        foreach (var arc in arcs)
            reach += 3 * Math.Abs(Math.Clamp(arc.Linear == 0 ? 0 : -arc.Linear / (2 * arc.Square), arc.Lower, arc.Upper));
        return reach;
    }

    /// <summary>Cuts each arc down to what its rows can take. It returns the same problem when that moves no breakpoint.</summary>
    public static SeparableProblem Tighten(SeparableProblem problem)
    {
        var (reach, inflows) = (Reach(problem.Arcs, problem.Demands), new Interval[problem.RowCount + 1]);
        foreach (var arc in problem.Arcs)
        {
            var range = new Interval(arc.Lower, arc.Upper).WithZero();
            (inflows[arc.Head], inflows[arc.Tail]) = (inflows[arc.Head].Plus(range), inflows[arc.Tail].Plus(range.Times(-1)));
        }

        // An arc can fill only what the others leave when they are all at the opposite end, and its own end there is 0 or beyond.
        Interval Room(int row) => row == problem.RowCount ? Interval.All : inflows[row].Times(-1).Shift(problem.Demands[row]).WithZero();
        Arc[]? arcs = null;
        for (var block = 0; block < problem.BlockCount; block++)
        {
            for (var index = problem.Starts[block]; index < problem.Starts[block + 1]; index++)
            {
                var arc = problem.Arcs[index];
                var room = Room(arc.Head).Intersect(Room(arc.Tail).Times(-1)).Intersect(new Interval(-reach, reach));
                var range = new Interval(arc.Lower, arc.Upper).Intersect(room);
                var isCurved = problem.ArcsOf(block).Length == 1 && arc.Square * Math.Pow(range.Magnitude, 2) > problem.FixedCosts[block];
                if (range.Width > 0 && range.Width < 0.999 * (arc.Upper - arc.Lower) && problem.States[block] == BlockState.Free && !isCurved)
                    (arcs ??= [.. problem.Arcs])[index] = arc with { Lower = range.Lower, Upper = range.Upper };
            }
        }

        return arcs is null ? problem : problem with { Arcs = arcs };
    }
}
