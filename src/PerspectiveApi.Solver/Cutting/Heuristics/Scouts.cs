namespace PerspectiveApi.Solving.Cutting;

/// <summary>
/// While the first thread works at the root, each of the others searches a copy of the problem for solutions, beginning with a heuristic
/// of its own. They stop when this is disposed of. A start that has yet to be tried goes first, so then none sets out.
/// </summary>
internal sealed class Scouts : IDisposable
{
    private readonly CancellationTokenSource recall = new();
    private readonly List<Task> searches = [];

    /// <inheritdoc cref="BranchAndCut.Seed" path="/param"/>
    public Scouts(CutProblem problem, double[] arguments, double[]? liftedPoint)
    {
        var context = problem.Context.Under(problem.Context.Budget.Until(recall.Token));
        var awaitsStart = context.Run.Options.Start is not null && context.Incumbent.Best is null;
        for (var scout = 1; scout < context.Run.Threads && problem.Integers.Length > 0 && !awaitsStart; scout++)
        {
            var copy = problem.PartOn(problem.Stated, problem.Implications, context, scout);
            searches.Add(Task.Factory.StartNew(() => Search(copy, arguments, liftedPoint), TaskCreationOptions.LongRunning));
        }
    }

    public void Dispose()
    {
        if (recall.IsCancellationRequested)
            return;

        recall.Cancel();
        Task.WhenAll(searches).GetAwaiter().GetResult();
        recall.Dispose();
    }

    private static void Search(CutProblem copy, double[] arguments, double[]? liftedPoint)
    {
        using var phase = copy.Context.Budget.Profile.TimeWhole("scouting");
        using var search = new BranchAndCut(copy);
        search.Seed(arguments, liftedPoint).Cut(integerRounds: 0);
        search.Search(copy.Context.Run.NodeLimit);
    }
}
