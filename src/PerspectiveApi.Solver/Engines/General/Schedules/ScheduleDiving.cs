using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>Which way a dive rounds a mixed state.</summary>
internal enum Leaning
{
    /// <summary>More capacity seldom leaves a row without a solution.</summary>
    On,

    /// <summary>It wastes less.</summary>
    Nearest,
}

/// <summary>
/// Looks for a solution below a node by rounding mixed states, the large units' first, so that the small ones are left to make up the
/// difference. A step that costs much is tried the other way too, and the dive goes on from the cheaper one.
/// </summary>
internal sealed class ScheduleDiving(LiftedProblem problem, Decomposition parts, ScheduleRelaxation relaxation, int seed)
{
    /// <summary>A dive is given up when its bound has risen by this share.</summary>
    private const double MostLoss = 0.1;
    private const int MostBacktracks = 4;

    /// <summary>After a step that lost less than this share of the allowed gap, the next takes twice as many chains, up to a share of them.</summary>
    private const double SmallLoss = 0.01;
    private const double LargestBatch = 0.25;

    /// <summary>A step costs much if it loses this share of the allowed gap, or of <see cref="UsualGap"/> if that is more.</summary>
    private const double LargeLoss = 0.05;
    private const double UsualGap = 1e-3;

    /// <summary>Once in so many steps it holds all but so many of the states that are off, and of those that are on.</summary>
    private const int HoldingInterval = 8;
    private const int MostFree = 700;

    /// <summary>Until it has lost this share of the allowed gap it hurries: it makes no cuts, and holds more states on at each step.</summary>
    private const double HurriedShare = 0.15;
    private const double Narrowing = 0.8;


    /// <summary>A step that loses this share of the allowed gap either way may do so only because too much is held.</summary>
    private const double DeadEnd = 0.5;

    /// <summary>Each dive after the first scales the candidates' worth at random, by up to this share.</summary>
    private const double Noise = 0.3;

    /// <summary>States of one chain whose values are so near go together.</summary>
    private const double Alike = 1e-6;

    private readonly Random random = new(seed);
    private readonly double[] sizes = [.. parts.Chains.Select(chain => chain.Strands[0].Max(amount => amount.Most))];

    /// <summary>The first dive of a search is not.</summary>
    public bool IsRandom { get; set; }

    /// <summary>A dearer solution is not wanted, so a dive that passes it does not backtrack.</summary>
    public double Ceiling { get; init; } = double.PositiveInfinity;

    /// <param name="node">Has a bound and a start. It is changed.</param>
    /// <returns>The work that it took.</returns>
    public long Dive(Node node, Leaning leaning)
    {
        var before = relaxation.Work;


        var hopeless = node.Bound + MostLoss * Math.Max(Math.Abs(node.Bound), problem.CostUnit);
        var cutoff = Math.Min(Math.Min(hopeless, Ceiling), problem.Incumbent.Cost);
        var allowed = Math.Max(node.Bound - problem.GapRule.Cutoff(node.Bound), UsualGap * Math.Abs(node.Bound));
        var others = new Stack<Node>();
        var (first, free, unheld) = (node.Bound, MostFree, ((PricedStart)node.SharedStart!).States);
        relaxation.CutRounds = 0;
        Solve(node, cutoff);
        for (var (step, batch, backtracks) = (0, 1, 0); !problem.Budget.IsSpent; step++)
        {
            var candidates = relaxation.Candidates.ToArray().Where(candidate => candidate.Variable < parts.Formulation.ColumnCount).ToList();
            if (node.Bound >= cutoff || candidates.Count == 0)
            {
                var solution = node.Bound < cutoff ? relaxation.Complete() : null;
                problem.Incumbent.Offer(solution);
                if (solution is not null || others.Count == 0 || backtracks++ == MostBacktracks || cutoff == Ceiling)
                    break;
                Solve(node = others.Pop(), cutoff);
                continue;
            }

            var isHurried = node.Bound - first < HurriedShare * allowed;
            free = isHurried ? (int)(Narrowing * free) : free;
            relaxation.CutRounds = isHurried ? 0 : 1;
            if (isHurried || step % HoldingInterval == 0)
                relaxation.KeepFree(MostFree, free);
            relaxation.SaveWarmStart(node);
            var (bound, other) = (node.Bound, Split(node, candidates, leaning, batch));
            Solve(node, cutoff);
            batch = node.Bound - bound < SmallLoss * allowed ? 2 * Math.Min(batch, parts.Chains.Count) : 1;
            if (node.Bound - bound > LargeLoss * allowed)
                (node, other) = Cheaper(node, other, cutoff);
            if (node.Bound - bound > DeadEnd * allowed && free < MostFree)
            {
                Release(node, unheld, cutoff);
                free = MostFree;
            }

            if (other.Bound < cutoff)
                others.Push(other);
        }

        IsRandom = true;
        return relaxation.Work - before;
    }

    private void Solve(Node node, double cutoff)
    {
        relaxation.Solve(node, cutoff);
        node.Bound = Math.Max(node.Bound, relaxation.Bound);
    }

    /// <summary>Keeps the roundings, and frees the states that were only held.</summary>
    private void Release(Node node, Allowed[] unheld, double cutoff)
    {
        node.SharedStart = (PricedStart)node.SharedStart! with { States = unheld };
        node.Bound = double.NegativeInfinity;
        Solve(node, cutoff);
    }

    /// <summary>The cheaper node first, which is then the one that was solved last.</summary>
    private (Node, Node) Cheaper(Node solved, Node other, double cutoff)
    {
        if (solved.Bound < cutoff)
            relaxation.SaveWarmStart(solved);
        Solve(other, Math.Min(solved.Bound, cutoff));
        if (other.Bound < solved.Bound || solved.Bound >= cutoff)
            return (other, solved);
        Solve(solved, cutoff);
        return (solved, other);
    }

    /// <summary>Rounds the best candidate of each of some chains, and those like it. Several chains at once all go on.</summary>
    /// <returns>The node with the very best candidate the other way.</returns>
    private Node Split(Node node, List<Candidate> candidates, Leaning leaning, int batch)
    {
        bool GoesUp(Candidate candidate) => leaning == Leaning.On || batch > 1 || candidate.Fraction > 0.5;
        double Nearness(Candidate candidate) => GoesUp(candidate) ? candidate.Fraction : 1 - candidate.Fraction;
        int? ChainOf(Candidate candidate) => parts.Layout.Places[candidate.Variable] is { Role: Role.State } place ? place.Chain : null;
        double Worth(Candidate candidate) => (ChainOf(candidate) is { } chain ? sizes[chain] : 1) * Nearness(candidate);
        var chains = candidates.OrderByDescending(candidate => (1 + (IsRandom ? Noise * random.NextDouble() : 0)) * Worth(candidate))
            .GroupBy(candidate => ChainOf(candidate) ?? -1 - candidate.Variable).ToList();
        var other = node.Copy();
        other.Changes.Add(chains[0].First().Side(!GoesUp(chains[0].First())));
        foreach (var chain in chains.Take(Math.Min(batch, (int)Math.Ceiling(LargestBatch * chains.Count))))
        {
            var best = chain.First();
            bool IsLike(Candidate own) => GoesUp(own) == GoesUp(best) && Nearness(own) >= Math.Max(Nearness(best) - Alike, 0.5);
            node.Changes.AddRange(chain.Where(own => own == best || IsLike(own)).Select(own => own.Side(GoesUp(own))));
        }

        return other;
    }
}
