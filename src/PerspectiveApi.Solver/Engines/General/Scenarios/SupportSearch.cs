using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;
using PerspectiveApi.Solving.Relaxations;

namespace PerspectiveApi.Solving.Engines.General;

/// <summary>
/// A first bound and good solutions for on/off blocks under many long inequalities, such as the scenarios of a tail loss. The whole
/// relaxation of such a model is slow, and that of a few blocks under the few rows that bind is quick. So the blocks that the relaxation uses
/// are thinned out until all can be on, and then swapped one for one while that gains.
/// </summary>
internal sealed class SupportSearch
{
    /// <summary>The search is for so many inequalities of at least so many terms.</summary>
    private const int ManyRows = 200;
    private const int LongRow = 20;

    /// <summary>It may take this share of the work, and ends after so many restarts in a row that gain nothing.</summary>
    private const double Share = 0.6;
    private const int MostFailures = 10;

    /// <summary>About what the whole relaxation takes by interior points, for each product of two terms of a row.</summary>
    private const double WorkOfProduct = 40;

    /// <summary>The blocks that enter the relaxation at a time, and the share of the long rows that it starts with.</summary>
    private const int Newcomers = 30;
    private const double SeededShare = 0.1;

    /// <summary>The share of the blocks in use that one step of thinning turns off.</summary>
    private const double Thinning = 0.12;

    /// <summary>The blocks that are tried in the place of each one, and the swaps that are forced for a restart.</summary>
    private const int Entrants = 5;
    private const int ForcedSwaps = 2;

    /// <summary>A restart is followed to its end if it comes within this share of the gap.</summary>
    private const double NearShare = 0.3;

    /// <summary>A swap must gain this share of the cost.</summary>
    private const double LeastGain = 1e-6;

    private const double Zero = 1e-7;

    private readonly LiftedProblem problem;
    private readonly Formulation formulation;
    private readonly LazyProgram program;
    private readonly List<Block> blocks;
    private readonly int[] otherIntegers;
    private readonly double[] reducedCosts;
    private readonly Random random;

    /// <summary>The blocks that a restart has turned off. They stay off until the others have settled.</summary>
    private readonly HashSet<Block> banned = [];

    /// <summary>Whether the time limit leaves too little for even the whole relaxation, so that this search may as well go on to the end.</summary>
    private readonly bool isAlone;

    /// <summary>The cost and the point of the present choice of blocks.</summary>
    private (double Cost, double[] Point) current = (double.PositiveInfinity, []);

    /// <summary>The restarts since the last gain. Each adds to the blocks that are tried.</summary>
    private int failures;

    private SupportSearch(LiftedProblem problem, Formulation formulation, LazyProgram program)
    {
        this.problem = problem;
        this.formulation = formulation;
        this.program = program;
        blocks =
        [
            .. LinksOf(problem.Lifted).Where(link => formulation.IsBinary(link.On.Column)).GroupBy(link => link.On.Column)
                .Select(links => new Block(links.Key, [.. links], links.Sum(link => program.LengthOf(link.Column)))),
        ];
        otherIntegers = [.. formulation.Integers.Except(blocks.Select(block => block.Binary))];
        reducedCosts = new double[formulation.ColumnCount];
        random = new Random(problem.Run.Options.Seed);
        isAlone = WorkOfProduct * formulation.Rows.Where(IsLong).Sum(row => Math.Pow(row.Columns.Length, 2)) > (1 - Share) * problem.Budget.Work;
    }

    private bool IsOver => problem.Budget.IsSpent || (!isAlone && program.Work >= Share * problem.Budget.Work);

    /// <summary>Offers what it finds, and gives a bound in the user's units; −∞ for a model of another kind.</summary>
    public static double Run(LiftedProblem problem)
    {
        var lifted = problem.Lifted;
        if (lifted.StatedLinks.Count == 0 || lifted.Formulation.Rows.Count(IsLong) < ManyRows)
            return double.NegativeInfinity;
        using var phase = problem.Budget.Profile.TimeWhole("swaps");
        var formulation = lifted.WithImpliedBounds with { Lower = [.. lifted.WithImpliedBounds.Lower], Upper = [.. lifted.WithImpliedBounds.Upper] };
        foreach (var (column, _, _, range) in LinksOf(lifted))
            (formulation.Lower[column], formulation.Upper[column]) = formulation.RangeOf(column).Intersect(range.WithZero());
        formulation = Conditions.Linearise(formulation, keepsRest: false).Formulation;
        using var program = new LazyProgram(formulation, problem.Switches, problem.Budget);
        return new SupportSearch(problem, formulation, program).Search();
    }

    private double Search()
    {
        if (Sift() is not (< double.PositiveInfinity and var relaxed))
            return double.NegativeInfinity;
        var bound = program.FindBound(relaxed - LeastGain * Math.Abs(relaxed)) * problem.CostUnit;
        problem.Run.Report(bound, 0, "Solved the relaxation on the rows that bind.");
        if (!TryThin())
            return bound;
        var best = (current.Cost, On: blocks.FindAll(block => block.IsOn == true));
        Offer(bound);
        for (; (isAlone || failures < MostFailures) && !IsOver && bound < problem.Incumbent.Cutoff; failures++)
        {
            Descend();
            if (banned.Count > 0 && current.Cost < best.Cost + NearShare * (best.Cost - relaxed))
            {
                banned.Clear();
                Descend();
            }

            if (Gains(best.Cost) > current.Cost)
            {
                (best, failures) = ((current.Cost, blocks.FindAll(block => block.IsOn == true)), 0);
                Offer(bound);
            }

            blocks.ForEach(block => Set(block, best.On.Contains(block)));
            Shake();
        }

        return bound;
    }

    private static IEnumerable<Switch> LinksOf(LiftedModel lifted) =>
        lifted.StatedSwitches.Where(link => link is { OffValue: 0, On.IsOn: true, OnRange.IsEmpty: false }).DistinctBy(link => link.Column);

    private static bool IsLong(Row row) => !row.IsEquality && row.Columns.Length >= LongRow;

    private static double Gains(double cost) => double.IsFinite(cost) ? cost - LeastGain * Math.Abs(cost) : cost;

    private void Offer(double bound)
    {
        var completer = problem.Completer;
        var solution = (formulation.Atoms is [] ? completer.Check(current.Point) : null) ?? completer.Complete(current.Point).Completion.Solution;
        problem.Incumbent.Offer(solution);
        problem.Run.Watch(bound, 0);
    }

    /// <summary>Solves the relaxation over a few blocks with short columns, and lets others in while their reduced costs ask for it.</summary>
    private double Sift()
    {
        var point = new double[formulation.ColumnCount];
        foreach (var (rank, block) in blocks.OrderBy(block => block.Length).Index())
        {
            Set(block, rank < Newcomers ? null : false);
            Array.ForEach(block.Links, link => point[link.Column] = rank < Newcomers ? link.OnRange.Clamp(1) / Newcomers : 0);
        }

        program.Seed(point, LongRow, (int)(SeededShare * formulation.Rows.Count(IsLong)));
        while (true)
        {
            var (cost, off) = (program.Solve(), blocks.FindAll(block => block.IsOn == false));
            if (double.IsFinite(cost))
            {
                program.Price(reducedCosts);
                off.RemoveAll(block => block.SlopeAt(reducedCosts) >= 0 && reducedCosts[block.Binary] >= 0);
                off = [.. off.OrderBy(block => block.SlopeAt(reducedCosts)).Take(Newcomers)];
            }

            if (off.Count == 0 || IsOver)
                return cost;
            off.ForEach(block => Set(block, null));
        }
    }

    /// <summary>From the relaxation's optimum. Where the least used blocks cannot be off, the least of them stays on.</summary>
    private bool TryThin()
    {
        while (!IsOver)
        {
            var used = blocks.Where(block => block.IsOn is null).Select(block => (Block: block, Use: block.UseAt(program.Point)))
                .Where(entry => entry.Use > Zero).OrderBy(entry => entry.Use).Select(entry => entry.Block).ToList();
            blocks.FindAll(block => block.IsOn is null).ForEach(block => Set(block, used.Contains(block)));
            if (TryAccept(double.PositiveInfinity))
                return true;
            if (used.Count == 0)
                return false;
            var least = used[..(int)Math.Ceiling(Thinning * used.Count)];
            used.ForEach(block => Set(block, least.Contains(block) ? false : null));
            if (double.IsFinite(program.Solve()))
                continue;
            least.ForEach(block => Set(block, block == least[0] ? true : null));
            if (!double.IsFinite(program.Solve()))
                return false;
        }

        return false;
    }

    /// <summary>Adds, drops and swaps blocks until none of those gains.</summary>
    private void Descend()
    {
        List<Block> tried = [];
        while (!IsOver && LessUsed().Except(tried).FirstOrDefault() is { } leaving)
        {
            if (tried.Count == 0 && TryEnter(null, Gains(current.Cost)))
                continue;
            tried.Add(leaving);
            Set(leaving, false);
            if (TryEnter(leaving, Gains(current.Cost)))
                tried.RemoveRange(0, tried.Count / 2);
            else
                Set(leaving, true);
        }
    }

    /// <summary>The two thirds of the blocks that are on whose loss is the easiest to make up for, least used first.</summary>
    private List<Block> LessUsed() => blocks.FindAll(block => block.IsOn == true) is var on && on.Count > 0
        ? [.. on.OrderBy(block => block.UseAt(current.Point)).Take(Math.Max(2 * on.Count / 3, Entrants))] : on;

    /// <summary>Swaps a few blocks that are drawn at random, whatever that costs.</summary>
    private void Shake()
    {
        TryAccept(double.PositiveInfinity);
        banned.Clear();
        for (var swap = 0; swap < ForcedSwaps && LessUsed() is [_, ..] on; swap++)
        {
            var leaving = on[random.Next(on.Count)];
            banned.Add(leaving);
            Set(leaving, false);
            if (!TryEnter(leaving, double.PositiveInfinity))
                Set(leaving, true);
        }
    }

    /// <summary>Tries the blocks with the steepest reduced costs, one at a time, and keeps the first that gets below the cut-off.</summary>
    /// <param name="left">A block that has just been turned off. It may be better off with nothing in its place.</param>
    private bool TryEnter(Block? left, double cutoff)
    {
        if (program.Solve() is < double.PositiveInfinity and var without)
        {
            program.Price(reducedCosts);
            if (left is not null && without < Gains(current.Cost) && TryAccept(Gains(current.Cost)))
                return true;
        }

        var entrants = blocks.Where(block => block.IsOn == false && block != left).Except(banned)
            .OrderBy(block => block.SlopeAt(reducedCosts)).Take(Entrants + 2 * failures);
        foreach (var entering in entrants.ToList())
        {
            Set(entering, true);
            if (TryAccept(cutoff))
                return true;
            Set(entering, false);
        }

        return false;
    }

    /// <summary>Makes the present choice the current one if, with the other integers rounded in turn, it costs less than the cut-off.</summary>
    private bool TryAccept(double cutoff)
    {
        var cost = program.Solve(cutoff);
        double Distance(int column) => Math.Abs(program.Point[column] - Math.Round(program.Point[column]));
        List<int> rounded = [];
        while (double.IsFinite(cost) && otherIntegers.Where(column => Distance(column) > Zero).Except(rounded).ToList() is [_, ..] fractional)
        {
            var column = fractional.MinBy(Distance);
            var (value, nearest) = (program.Point[column], Math.Round(program.Point[column]));
            rounded.Add(column);
            program.SetRange(column, Interval.At(nearest));
            if (double.IsFinite(cost = program.Solve(cutoff)))
                continue;
            program.SetRange(column, Interval.At(nearest + Math.Sign(value - nearest)));
            cost = program.Solve(cutoff);
        }

        if (double.IsFinite(cost))
            current = (cost, [.. program.Point]);
        rounded.ForEach(column => program.SetRange(column, formulation.RangeOf(column)));
        foreach (var block in blocks.Where(block => rounded.Count > 0 && Array.Exists(block.Links, link => rounded.Contains(link.Column))))
            Apply(block);
        return double.IsFinite(cost);
    }

    private void Set(Block block, bool? isOn)
    {
        if (block.IsOn == isOn)
            return;
        block.IsOn = isOn;
        Apply(block);
    }

    private void Apply(Block block)
    {
        program.SetRange(block.Binary, block.IsOn is { } isOn ? Interval.At(isOn ? 1 : 0) : new Interval(0, 1));
        foreach (var (column, _, _, range) in block.Links)
            program.SetRange(column, block.IsOn switch { true => range, false => Interval.At(0), null => formulation.RangeOf(column) });
    }

    /// <param name="length">Of its columns in the rows.</param>
    private sealed class Block(int binary, Switch[] links, double length)
    {
        public int Binary => binary;

        public Switch[] Links => links;

        public double Length => length;

        /// <summary>Null while it is free.</summary>
        public bool? IsOn { get; set; }

        /// <summary>How much of their ranges its columns use.</summary>
        public double UseAt(double[] point) => links.Sum(link =>
            Math.Abs(point[link.Column]) / (link.OnRange is { IsBounded: true, Magnitude: > 0 and var size } ? size : 1));

        /// <summary>How fast the cost falls as it comes on, for each unit by which the rows move.</summary>
        public double SlopeAt(double[] reducedCosts) => links.Sum(link => link.OnRange switch
        {
            { Lower: >= 0 } => reducedCosts[link.Column],
            { Upper: <= 0 } => -reducedCosts[link.Column],
            _ => -Math.Abs(reducedCosts[link.Column]),
        }) / length;
    }
}
