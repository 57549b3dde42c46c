using PerspectiveApi.Numerics.LinearProgramming;

namespace PerspectiveApi.Numerics.InteriorPoint;

/// <summary>
/// min Cost'x + elements, subject to each row's sides on (its linear terms + elements), and Lower ≤ x ≤ Upper with Lower below Upper.
/// </summary>
/// <param name="IsConvex">Whether every element curves the way that its uses need.</param>
internal sealed record NonlinearProgram(
    double[] Cost, double[] Lower, double[] Upper, IReadOnlyList<LinearRow> Rows, IReadOnlyList<Element> Elements, bool IsConvex)
{
    /// <summary>For the bound alone, where a slope is left on a column with no near end.</summary>
    public ImpliedRange? Implied { get; init; }
}

/// <summary>A smooth function of a few columns, and the sums that it is a term of.</summary>
internal abstract class Element
{
    public const int Objective = -1;

    /// <summary>Distinct columns.</summary>
    public required int[] Columns { get; init; }

    public required (int Row, double Weight)[] Uses { get; init; }

    /// <summary>Returns the value, and writes the gradient and the Hessian's lower triangle by rows. Defined inside all bounds.</summary>
    public abstract double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, Span<double> hessian);
}

/// <summary>An element whose uses have other weights.</summary>
internal sealed class Reweighted(Element inner) : Element
{
    /// <param name="factor">For each row, and for <see cref="Element.Objective"/>.</param>
    public static Element Of(Element element, Func<int, double> factor) => new Reweighted(element)
    {
        Columns = element.Columns,
        Uses = [.. element.Uses.Select(use => (use.Row, Weight: use.Weight * factor(use.Row))).Where(use => use.Weight != 0)],
    };

    public override double Evaluate(ReadOnlySpan<double> point, Span<double> gradient, Span<double> hessian) =>
        inner.Evaluate(point, gradient, hessian);
}

internal enum ProgramStatus
{
    Converged,

    /// <summary>The least violation that a local search finds is not 0.</summary>
    Infeasible,
    Diverged,

    /// <summary>Iterations, time or accuracy ran out.</summary>
    Stopped,
}

/// <param name="Duals">The change in cost for each unit added to a row's active side.</param>
/// <param name="Bound">For a convex programme, no feasible point costs less. Otherwise −∞.</param>
/// <param name="Work">Multiplications, roughly.</param>
internal sealed record ProgramSolution(ProgramStatus Status, double[] Point, double[] Duals, double Bound, int Iterations, double Work)
{
    /// <summary>The method ended inside its bounds, so the duals hold only to its tolerance, in the programme's units.</summary>
    public bool IsRough { get; init; }
}
