using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>One thread's searches for solutions, each with its share of the work.</summary>
internal sealed class DenseHeuristics : IHeuristic
{
    /// <summary>With the incumbent of nearly the same model, a tree of this much work does as well alone.</summary>
    private const long HeadStart = 30_000_000;

    /// <summary>A tree that ends within this much work gains nothing from further dives and swaps, unless its leaves must be rounded.</summary>
    private const long ShortSearch = 200_000_000;

    /// <summary>Where the root's bound is below this share of the incumbent's cost, the tree is unlikely to end, or to find much.</summary>
    private const double WeakBound = 0.25;

    /// <summary>Small trees get a fifth of the work while they succeed, and then a tenth.</summary>
    private static readonly Pause ExchangePause = new(First: 4, Step: 3, Most: 10);
    private static readonly Pause DivePause = new(First: 0.5, Step: 1.5, Most: 20);

    /// <summary>Swaps get little beside a good bound, and most of the work beside a weak one.</summary>
    private static readonly Pause SwapPause = new(First: 10, Step: 30, Most: 200);
    private static readonly Pause UnguidedSwapPause = new(First: 0.2, Step: 0.01, Most: 3);

    /// <summary>Beside such a bound, the tree's work counts this many times over towards a <see cref="SubsetProof"/>.</summary>
    private const double Impatience = 1000;

    private readonly Incumbent incumbent;
    private readonly DenseRelaxation searcher;
    private readonly HeuristicSchedule unguided;
    private readonly HeuristicSchedule[] schedules;
    private double? rootBound;

    /// <param name="hasNeighbour">Whether the incumbent comes from the optimum of nearly the same model.</param>
    public DenseHeuristics(DenseForm form, SolveRun run, DenseProblem root, DenseRelaxation searcher, int seed, bool hasNeighbour)
    {
        (incumbent, this.searcher) = (run.Incumbent, searcher);
        var rounding = new LotRounding(form, run);
        var swaps = new BlockSwaps(form, run, root, rounding, new Random(seed));
        Heuristic Swaps(bool isUnguided) => new("swaps", () => swaps.Applies && run.Incumbent.Best is not null && IsWeak == isUnguided, _ =>
        {
            var before = swaps.Work + rounding.Work;
            swaps.Run(run.Incumbent.Best!);
            return swaps.Work + rounding.Work - before;
        });
        HeuristicSchedule Schedule(long start, Pause pause, params Heuristic[] turns) =>
            new(searcher, run.Incumbent, run.Budget, pause, turns) { NextVisit = start };
        var (exchange, first) = (new BlockExchange(form, run, root, seed), hasNeighbour ? HeadStart : 0);
        var dive = exchange.TurnFor(searcher, isAroundIncumbent: false, dives: true);
        schedules =
        [
            Schedule(first, ExchangePause, exchange.TurnFor(searcher, isAroundIncumbent: false), exchange.TurnFor(searcher, isAroundIncumbent: true)),
            Schedule(rounding.IsNeeded ? first : ShortSearch, DivePause, dive with { Applies = () => !IsWeak && dive.Applies() }),
            Schedule(ShortSearch, SwapPause, Swaps(isUnguided: false)),
        ];
        unguided = Schedule(first, UnguidedSwapPause, Swaps(isUnguided: true));
    }

    /// <summary>Only one thread has one.</summary>
    public SubsetProof? Proof { get; init; }

    private bool IsWeak => incumbent.Best is { Cost: var cost } && rootBound < cost - (1 - WeakBound) * Math.Abs(cost);

    public void Visit(Node node)
    {
        rootBound ??= node.Bound;
        unguided.Visit(node);
        if (Proof?.TryProve((IsWeak ? Impatience : 1) * searcher.Work) == true)
            node.Bound = incumbent.Cutoff;
        for (var next = 0; next < schedules.Length && node.Bound < incumbent.Cutoff; next++)
            schedules[next].Visit(node);
    }
}
