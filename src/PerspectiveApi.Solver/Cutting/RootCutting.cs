using PerspectiveApi.Numerics.LinearProgramming;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Cutting;

/// <summary>Builds the LP at the root: first tangents, then rounds of cuts while they raise the bound.</summary>
internal static class RootCutting
{
    /// <summary>With fewer atoms, rough tangents are cheap enough to add beside the known ones.</summary>
    private const int FewAtoms = 300;

    /// <summary>A round that closes less than this share of the gap is idle.</summary>
    private const double LeastGain = 0.02;
    private const int MostIdleRounds = 3;

    /// <summary>Adds tangents at the given arguments, or rough ones where there are none, and the rows that are tight at a point.</summary>
    /// <param name="arguments">By the atoms' origins; NaN or absent where unknown.</param>
    public static void Seed(CutProblem problem, LinearRelaxation relaxation, double[] arguments, double[]? point)
    {
        var rows = new List<LinearRow>();
        foreach (var (index, atom) in problem.Formulation.Atoms.Index().Where(entry => entry.Item.IsConvex))
        {
            var known = atom.Origin < arguments.Length ? arguments[atom.Origin] : double.NaN;
            IEnumerable<double> first = double.IsFinite(known) ? [known] : [];
            if (!double.IsFinite(known) || problem.Formulation.Atoms.Length < FewAtoms)
                first = first.Concat(relaxation.Tangents.FirstArguments(index));
            rows.AddRange(first.Select(argument => relaxation.Tangents.At(index, argument)).OfType<Cut>());
        }

        rows.AddRange(problem.Lazy.Where(row => point is null ? problem.Lazy.Length < 3000 : row.Violation(point) > -1e-5));
        relaxation.AddRows(rows);
    }

    /// <summary>Leaves the relaxation on the root's last LP. False when that is infeasible.</summary>
    public static bool Run(CutProblem problem, LinearRelaxation relaxation, Node root, int mostRounds, Action<double> report)
    {
        var (context, lp, rounds) = (problem.Context, relaxation.Lp, relaxation.Rounds);
        var (separator, first, idle) = (new IntegerCuts(problem.Formulation, problem.Implications, context.Budget), double.NaN, 0);
        relaxation.Rounds = 30;
        for (var round = 0; ; round++)
        {
            var before = root.Bound;
            if (relaxation.Solve(root, context.Incumbent.Cutoff) == RelaxationStatus.Infeasible)
                return false;
            report(root.Bound = Math.Max(root.Bound, relaxation.Bound));
            first = round == 0 ? root.Bound : first;
            var gap = context.Incumbent.Cutoff - root.Bound;
            idle = round == 0 || root.Bound - before > LeastGain * (root.Bound - first + (double.IsFinite(gap) ? gap : 0))
                + 1e-6 * Math.Abs(root.Bound) ? 0 : idle + 1;
            if (round >= mostRounds || idle >= MostIdleRounds || gap <= 0 || !relaxation.HasPoint
                || relaxation.Candidates.IsEmpty || context.Budget.IsSpent
                || separator.Separate(lp, Math.Max(100, lp.Rows.Count / 10)) is not [_, ..] cuts)
            {
                break;
            }

            problem.Pool.AddRange(cuts);
            relaxation.AddRows(cuts);
        }

        relaxation.Rounds = rounds;
        return true;
    }
}
