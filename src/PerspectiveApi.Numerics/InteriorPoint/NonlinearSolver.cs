namespace PerspectiveApi.Numerics.InteriorPoint;

/// <param name="Work">The most multiplications to spend.</param>
/// <param name="Restores">Whether a run that gets stuck is begun again from a point of least violation.</param>
internal sealed record NonlinearLimits(double Work, Func<bool> IsStopped, bool Restores = true)
{
    /// <summary>A method that proves bounds on its way may stop once it has this one.</summary>
    public double Cutoff { get; init; } = double.PositiveInfinity;

    /// <summary>How far inside its bounds a given start is moved. Less keeps a nonconvex solve nearer to it.</summary>
    public double Margin { get; init; } = 0.1;
}

/// <summary>Finds a local minimum of a <see cref="NonlinearProgram"/>, which is the global one when it is convex.</summary>
internal static class NonlinearSolver
{
    private const int IterationLimit = 200;
    public const long LargestFactor = 1L << 30;

    /// <returns>Null when the factors would not fit the memory, or the limit on work.</returns>
    public static ProgramSolution? Solve(NonlinearProgram program, double[] start, double margin, NonlinearLimits limits)
    {
        if (!program.IsConvex)
            return LocalSolver.Solve(program, start, Math.Min(margin, 0.1), limits);
        var method = new BarrierMethod(program);
        var affordable = (int)Math.Min(IterationLimit, limits.Work / method.IterationWork);
        if (affordable < 20 || method.Bytes > LargestFactor)
            return null;
        var first = method.Solve(start, margin, affordable, limits.IsStopped);
        if (first.Status != ProgramStatus.Stopped || !limits.Restores || limits.IsStopped()
            || 3 * first.Iterations > 2 * affordable && affordable < IterationLimit)
            return first;

        var restored = Restore(program, start, affordable, limits.IsStopped, out var violation);
        var work = first.Work + restored.Work;
        if (violation > 1e-6)
            return first with { Status = restored.Status == ProgramStatus.Converged ? ProgramStatus.Infeasible : ProgramStatus.Stopped, Work = work };
        var second = new BarrierMethod(program).Solve(restored.Point.AsSpan(0, start.Length), 1e-2, affordable, limits.IsStopped);
        return second with { Work = work + second.Work };
    }

    /// <summary>Finds a point of least violation.</summary>
    private static ProgramSolution Restore(NonlinearProgram program, double[] start, int iterationLimit, Func<bool> isStopped, out double violation)
    {
        var (elastic, from) = Elastic.Of(program, start, costWeight: 0);
        from.AsSpan(start.Length).Fill(1);
        var solution = new BarrierMethod(elastic).Solve(from, 0.1, iterationLimit, isStopped);
        violation = Vectors.MaxMagnitude(solution.Point.AsSpan(start.Length));
        return solution;
    }
}
