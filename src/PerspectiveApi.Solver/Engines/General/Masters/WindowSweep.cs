using PerspectiveApi.Solving.Cutting;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// Finds solutions by solving the master with most integers held: as a relaxation has them at first, and then as the incumbent does.
/// Continuous columns far from a window are held too, which keeps the LPs small; completing a solution frees them again.
/// </summary>
/// <param name="relaxed">A relaxation's optimum, in the problem's columns.</param>
internal sealed class WindowSweep(CutProblem problem, Master master, double[] relaxed)
{
    private const double Integrality = 1e-3;

    /// <summary>A sweep ends after this many windows in a row that close less than <see cref="LeastGain"/> of the gap.</summary>
    private const int MostFailures = 6;
    private const double LeastGain = 0.02;

    /// <summary>A window holds a quarter of the integers, or this many if that is fewer.</summary>
    private const int LargestWindow = 3000;

    public NeighbourhoodSearch Search => field ??= new(problem.Integers, Integrality, master.SolvePart);

    private LiftedProblem Context => problem.Context;

    private LinkedBlocks Blocks => field ??= new LinkedBlocks(problem);

    private double[]? Best => problem.Guide;

    public void SearchDifferences() => Search.Around(relaxed, Best);

    /// <summary>Sweeps windows while that pays. With no incumbent yet, it first frees every block that holds a fraction.</summary>
    public void Improve()
    {
        var blocks = problem.Integers.Where(column => Math.Abs(Math.Round(relaxed[column]) - relaxed[column]) > Integrality)
            .Select(Blocks.BlockOf).ToHashSet();
        if (Best is null)
            Search.Holding(relaxed, column => !blocks.Contains(Blocks.BlockOf(column)));
        var size = Math.Min(problem.Integers.Length / 4, LargestWindow);
        for (var sweep = 0; Best is not null && Sweep(sweep % 2 == 0 ? size : 1.5 * size); sweep++)
            SearchDifferences();
    }

    /// <summary>Goes through windows of so many integers, overlapping by half, first where the incumbent is far from the relaxation.</summary>
    private bool Sweep(double size)
    {
        var (isSeen, isBetter) = (new bool[relaxed.Length], false);
        for (var failures = 0; failures < MostFailures && !master.IsDone;)
        {
            var best = Best!;
            var centre = Blocks.LinkingRows.Where(row => 2 * row.Columns.Count(column => isSeen[column]) < row.Columns.Length)
                .MaxBy(row => row.Columns.Zip(row.Values).Sum(term => Math.Abs(term.Second * (best[term.First] - relaxed[term.First]))));
            if (centre is null)
                break;
            var (isHeld, integers) = ((bool[])problem.Formulation.IsInteger.Clone(), 0);
            Array.ForEach(centre.Columns, column => isSeen[column] = true);
            foreach (var column in Blocks.Near(centre.Columns))
            {
                var isInteger = problem.Formulation.IsInteger[column];
                integers += isInteger ? 1 : 0;
                isSeen[column] |= 2 * integers < size;
                isHeld[column] = integers > (isInteger ? size : 2 * size);
            }

            (isBetter, failures) = SearchWindow(best, isHeld) ? (true, 0) : (isBetter, failures + 1);
        }

        return isBetter;
    }

    /// <summary>Whether it closed a good part of the gap.</summary>
    private bool SearchWindow(double[] best, bool[] isHeld)
    {
        var cost = Context.Incumbent.Cost;
        var far = Enumerable.Range(0, best.Length).Where(column => isHeld[column] && !problem.Formulation.IsInteger[column]);
        var window = new NeighbourhoodSearch(
            problem.Integers, Integrality, held => master.SolvePart([.. held, .. far.Select(column => (column, best[column]))]));
        window.Holding(best, column => isHeld[column]);
        return cost - Context.Incumbent.Cost >= LeastGain * (cost - master.Bound);
    }
}
