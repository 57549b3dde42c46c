using System.Runtime.InteropServices;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Relaxations;
using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>What a node hands to its children: the states that are fixed, the rows that have prices, and the step of the ascent.</summary>
internal sealed record PricedStart(Allowed[] States, (Row Row, double Price)[] Prices, double Step) : ISubproblem
{
    public long Bytes => States.Length + 16L * Prices.Length;
}

/// <summary>
/// A node's Lagrangian relaxation, in which each chain lies in the convex hull of its schedules. A node's variables are the columns, and
/// after them the sums of states. A bound on a state goes into its chain, and any other becomes a row with a price.
/// </summary>
internal sealed class ScheduleRelaxation : IRelaxation
{
    private const double Integrality = 1e-3;
    private const double Rounding = 1e-9;

    /// <summary>The prices are good enough when this share of the way to the cut-off is left to gain, or this share of the allowed gap.</summary>
    private const double OpenShare = 0.05;
    private const double GapShare = 0.02;

    /// <summary>Neither counts as more than this share of the bound.</summary>
    private const double WidestGap = 1e-3;

    /// <summary>The first step of the ascent, in units of cost.</summary>
    private const double FirstStep = 0.1;
    private const int RootRounds = 300;
    private const int NodeRounds = 40;

    /// <summary>A whole mixture must meet its rows so well. Until it does, the step grows and the tolerance shrinks, at most so many times.</summary>
    private const double LargestImbalance = 1e-8;
    private const double StepGrowth = 10;
    private const double Sharpening = 0.3;
    private const int MostSharpenings = 10;

    /// <summary>Rounds of cuts go on while each gains so many times the tolerance.</summary>
    private const double LeastCutGain = 1;

    /// <summary>A row whose price is below this share of the bound is not handed on.</summary>
    private const double LeastPrice = 1e-7;

    /// <summary>The most rows with prices, beyond the long ones: cuts and broken rows, a network's limits, and branchings.</summary>
    private const int SlotsForCuts = 160;
    private const int SlotsForLimits = 400;
    private const int SlotsForBranchings = 48;

    private readonly int mostRows;
    private readonly LiftedProblem problem;
    private readonly Decomposition parts;
    private readonly Market market;
    private readonly PriceAscent ascent;
    private readonly RowSeparator separator;
    private readonly OtherIntegers others;
    private readonly List<Candidate> candidates = [];
    private readonly Dictionary<int, Interval> branchings = [];
    private readonly HashSet<Row> longRows;
    private readonly HashSet<Row> wanted = [];

    public ScheduleRelaxation(LiftedProblem problem, Decomposition parts)
    {
        this.problem = problem;
        this.parts = parts;
        mostRows = parts.LongRows.Length + SlotsForCuts + Math.Min(parts.Limits.Length, SlotsForLimits);
        market = new Market(parts.Formulation, parts.CreateBlocks(), mostRows + SlotsForBranchings);
        States = new ChainStates(parts, market);
        separator = new RowSeparator(problem, parts);
        others = new OtherIntegers(parts);
        ascent = new PriceAscent(market, problem.Budget);
        Point = new double[Formulation.ColumnCount];
        var rows = Array.ConvertAll(parts.LongRows, row => Formulation.Rows[row]);
        longRows = [.. rows];
        First = new PricedStart([.. States.Allowed], [.. rows.Zip(FirstPrices.Of(problem, parts))], FirstStep * problem.CostUnit);
        Node = new Node(parts);
    }

    public double Bound { get; private set; }

    public ReadOnlySpan<Candidate> Candidates => CollectionsMarshal.AsSpan(candidates);

    public long Work => market.Work + separator.Work;

    /// <summary>The node that was solved last.</summary>
    public Node Node { get; private set; }

    /// <summary>The start of a node that has none.</summary>
    private PricedStart First { get; }

    private ChainStates States { get; }

    /// <summary>The mixture, in the columns that can have a price.</summary>
    public double[] Point { get; }

    /// <summary>The most rounds of cuts in one solve.</summary>
    public int CutRounds { get; set; }

    /// <summary>The whole mixtures that had no solution, or a much dearer one. Many show that the chains leave out rows that matter.</summary>
    public int Misses { get; private set; }

    private Formulation Formulation => parts.Formulation;

    public RelaxationStatus Solve(Node node, double cutoff)
    {
        using var phase = problem.Budget.Profile.Time("prices");
        Node = node;
        Bound = double.PositiveInfinity;
        candidates.Clear();
        if (TryLoad(node))
            Raise(cutoff, node.SharedStart is null ? RootRounds : NodeRounds);
        return Bound == double.PositiveInfinity ? RelaxationStatus.Infeasible : RelaxationStatus.Bounded;
    }

    /// <summary>What the known offers expect of the bound after each of some changes, one at a time, while the caller asks for more.</summary>
    public void Probe(double cutoff, Action<Func<BoundChange, double>> ask)
    {
        var (weights, node) = (market.Mixture.ReadWeights(), Node.Copy());
        SaveWarmStart(node);
        ask(change =>
        {
            market.Mixture.SetWeights(weights);
            node.Changes.Add(change);
            var isLoaded = TryLoad(node);
            node.Changes.RemoveAt(node.Changes.Count - 1);
            var changed = change.Variable < Formulation.ColumnCount ? market.OwnerOf(change.Variable) : null;
            return isLoaded ? ascent.Expect(changed, ToleranceAt(Bound, cutoff)) : double.PositiveInfinity;
        });
        market.Mixture.SetWeights(weights);
        TryLoad(node);
    }

    public Solution? Complete()
    {
        if (!double.IsFinite(Bound) || problem.Budget.IsSpent)
            return null;
        parts.WriteWholeFees(Point);
        var (completion, isNew) = problem.Completer.Complete(parts.Form.ToLifted(Point));
        Misses += isNew && !(completion.Solution?.Cost <= Bound + WidestGap * Math.Abs(Bound)) ? 1 : 0;
        if (FindAnySplit() is null && parts.StatesDecideAll)
            Bound = Math.Max(Bound, completion.Bound);
        return completion.Solution;
    }

    public double Tighten(Node node, double cutoff)
    {
        if (!double.IsFinite(cutoff - ascent.Bound))
            return double.PositiveInfinity;
        using var phase = problem.Budget.Profile.Time("fixing");
        States.FindRegrets();
        var discarded = Math.Max(ascent.Bound + States.FixBeyond(cutoff - ascent.Bound), cutoff);
        SaveWarmStart(node);
        return discarded;
    }

    /// <summary>For a heuristic: holds whole states as the mixture has them, those of most regret first, until few of each value are free.</summary>
    public void KeepFree(int mostOff, int mostOn)
    {
        States.FindRegrets();
        foreach (var (value, most) in (ReadOnlySpan<(int, int)>)[(0, mostOff), (1, mostOn)])
        {
            var whole = Enumerable.Range(0, parts.States.Length)
                .Where(place => States.Allowed[place] == Allowed.Both && Math.Abs(Point[parts.States[place]] - value) < Rounding);
            foreach (var place in whole.OrderBy(States.RegretOf).Skip(most))
                States.TryFix(place, Interval.At(value));
        }
    }

    /// <summary>The states in which the mixture differs from a guide, or of which that says nothing.</summary>
    public int[] StatesUnlike(double[] guide) => Array.FindAll(parts.States, state => !(Math.Abs(Point[state] - guide[state]) <= Integrality));

    /// <summary>For a heuristic: a root with the present prices, in which all states but some are held as a guide has them.</summary>
    /// <param name="guide">By column.</param>
    public Node Holding(double[] guide, Predicate<int> isFree)
    {
        Allowed StateOf(int state, Allowed first) => first != Allowed.Both || isFree(state) ? first : guide[state] > 0.5 ? Allowed.On : Allowed.Off;
        var node = new Node(parts);
        SaveWarmStart(node);
        node.SharedStart = (PricedStart)node.SharedStart! with { States = [.. parts.States.Zip(First.States, StateOf)] };
        return node;
    }

    public bool TryNarrow(Node node, double cutoff) => false;

    public void SaveWarmStart(Node node) =>
        node.SharedStart = new PricedStart([.. States.Allowed], [.. market.PricedRows().Where(entry => !IsIdle(entry.Row))], ascent.Step);

    public Candidate? FindAnySplit() => double.IsFinite(Bound) && Array.IndexOf(States.Allowed, Allowed.Both) is >= 0 and var place
        ? new Candidate(parts.States[place], parts.States[place], 0, 1, 0.5) : null;

    private static bool IsFractional(double value) => Math.Abs(value - Math.Round(value)) > Integrality;

    private bool IsIdle(Row row) => Math.Abs(market.PriceOf(row)) <= LeastPrice * Math.Abs(Bound) && !longRows.Contains(row);

    private double ToleranceAt(double bound, double cutoff) => Math.Max(
        OpenShare * Math.Min(cutoff - bound, WidestGap * Math.Abs(bound)),
        GapShare * Math.Min(bound - problem.GapRule.Cutoff(bound), WidestGap * Math.Abs(bound)));

    /// <summary>Climbs, and again after each round of broken rows or of cuts.</summary>
    private void Raise(double cutoff, int rounds)
    {
        ascent.Restart();
        var (sharpenings, cutRounds, beforeCuts) = (0, 0, double.NegativeInfinity);
        while (true)
        {
            var sharpness = Math.Pow(Sharpening, sharpenings);
            ascent.Climb(cutoff, bound => sharpness * ToleranceAt(bound, cutoff), rounds);
            Bound = ascent.Bound;
            candidates.Clear();
            if (!double.IsFinite(Bound) || Bound >= cutoff)
                return;
            market.ReadPoint(Point);
            FindCandidates();
            if (problem.Budget.IsSpent)
                return;
            var mayBreakRows = Node.SharedStart is null || candidates.Count == 0 || separator.HasFoundBrokenRows;
            if (mayBreakRows && TryPrice(separator.BrokenRows(Point, market.HasPrice)))
                continue;
            if (candidates.Count == 0 && market.Mixture.Imbalance > LargestImbalance && sharpenings++ < MostSharpenings)
            {
                ascent.Step *= StepGrowth;
                continue;
            }

            if (candidates.Count == 0 || cutRounds++ == CutRounds || Bound - beforeCuts < LeastCutGain * ToleranceAt(Bound, cutoff))
                return;
            beforeCuts = Bound;
            var cuts = separator.Cuts(Point);
            if (cuts.Count == 0)
                return;
            market.RemoveAll(row => !Decomposition.IsBranchRow(row) && IsIdle(row));
            TryPrice(cuts);
            ascent.Restart();
        }
    }

    /// <summary>A new row starts at the price 0, which leaves the bound as it is.</summary>
    private bool TryPrice(List<Row> rows)
    {
        var before = market.RowCount;
        foreach (var row in rows.TakeWhile(_ => market.RowCount < mostRows))
            market.TrySet(row, new Interval(row.Lower, row.Upper));
        return market.RowCount > before;
    }

    private bool TryLoad(Node node)
    {
        var start = (PricedStart?)node.SharedStart ?? First;
        start.States.CopyTo(States.Allowed, 0);
        branchings.Clear();
        foreach (var (variable, lower, upper) in node.Changes)
        {
            if (parts.PlaceOfState(variable) is not (>= 0 and var place))
                branchings[variable] = branchings.GetValueOrDefault(variable, Interval.All).Intersect(new Interval(lower, upper));
            else if (!States.TryFix(place, new Interval(lower, upper)))
                return false;
        }

        States.Apply();
        var branchRows = branchings.ToDictionary(entry => parts.RowOf(entry.Key), entry => entry.Value);
        wanted.Clear();
        wanted.UnionWith(start.Prices.Select(entry => entry.Row).Where(row => !Decomposition.IsBranchRow(row)).Concat(branchRows.Keys));
        market.RemoveAll(row => !wanted.Contains(row));
        if (!wanted.All(row => market.TrySet(row, branchRows.GetValueOrDefault(row, new Interval(row.Lower, row.Upper)))))
            return false;
        market.SetCentre(start.Prices);
        ascent.Step = start.Step;
        return true;
    }

    /// <summary>The other integers wait until the states are whole.</summary>
    private void FindCandidates()
    {
        foreach (var column in parts.States)
            Consider(column, Point[column]);
        var hasRoom = branchings.Count < SlotsForBranchings;
        if (candidates.Count > 0)
        {
            if (hasRoom)
                parts.Sums.Evaluate(Point, (sum, value) => Consider(Formulation.ColumnCount + sum, value));
            return;
        }

        others.Round(Point, column => Formulation.Cost[column] != 0 || branchings.ContainsKey(column));
        foreach (var column in hasRoom ? parts.OtherIntegers : [])
            Consider(column, Point[column]);
    }

    /// <summary>A mixture may miss a branching's row a little, and must not be split there again.</summary>
    private void Consider(int variable, double value)
    {
        if (!IsFractional(value))
            return;
        var (below, range) = (Math.Floor(value), branchings.GetValueOrDefault(variable, Interval.All));
        if (below >= range.Lower && below < range.Upper)
            candidates.Add(new Candidate(variable, variable, below, below + 1, value - below));
    }
}
