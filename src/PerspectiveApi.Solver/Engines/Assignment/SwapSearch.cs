using System.Runtime.CompilerServices;
using static PerspectiveApi.Solving.Engines.Assignment.AssignmentForm;

namespace PerspectiveApi.Solving.Engines.Assignment;

/// <summary>
/// Rounds a relaxation to one choice for each group, and improves that by moves and swaps. They are judged on a quadratic model of the dual:
/// the choices cost Σδ, and a row that they miss by g costs about g²/2H more, where H says how readily the powers make up for it.
/// </summary>
internal sealed class SwapSearch(AssignmentForm form, Incumbent incumbent, Budget budget)
{
    private const int Partners = 100;
    private const int Passes = 8;

    private readonly GroupLagrangian prices = new(form);
    private readonly int[] choiceOfClass = ChoicesByClass(form);
    private readonly double[] activities = new double[form.FirstCount];
    private readonly double[] curvatures = new double[form.FirstCount];
    private readonly double[] penalties = new double[form.FirstCount];
    private readonly double[] changes = new double[form.FirstCount];
    private readonly int[] changed = new int[4 * form.FirstCount];
    private int changedCount;
    private int shift;
    private long work;

    public long Work => work + Fixed.Lagrangian.Work;

    /// <summary>The dual of the choices that were completed last.</summary>
    public DualAscent Fixed { get; } = new(form, budget);

    public void Run(DualAscent relaxed)
    {
        var (chosen, guide, cost) = (Round(relaxed.Lagrangian), relaxed, double.PositiveInfinity);
        for (var round = 0; round < 6 && (Improve(chosen, guide) || round == 0); round++)
        {
            if (!TryComplete(chosen, guide.Lagrangian.Multipliers) || Fixed.Bound >= cost)
                return;
            (cost, guide) = (Fixed.Bound, Fixed);
            if (incumbent.Cutoff <= relaxed.Bound)
                return;
        }
    }

    /// <summary>Finds the best powers for the choices, and offers that solution.</summary>
    /// <param name="start">The multipliers to begin from.</param>
    public bool TryComplete(int[] chosen, double[] start)
    {
        var lagrangian = Fixed.Lagrangian;
        Array.Copy(start, lagrangian.Multipliers, form.FirstCount);
        Array.Clear(lagrangian.IsAllowed);
        Array.ForEach(chosen, choice => lagrangian.IsAllowed[choice] = true);
        if (!Fixed.Solve(double.PositiveInfinity, 1e-10, isFixed: true))
            return false;
        if (Fixed.Bound < incumbent.Cost)
            incumbent.Offer(incumbent.Check(form.ToValues(lagrangian, isFixed: true), [.. chosen]));
        return true;
    }

    private static int[] ChoicesByClass(AssignmentForm form)
    {
        int[] choices = [.. Enumerable.Repeat(-1, form.GroupCount * (form.ClassCount + 1))];
        for (var group = 0; group < form.GroupCount; group++)
        {
            foreach (var choice in form.ChoicesOf(group).Where(choice => form.IsAllowed[choice]))
                choices[group * (form.ClassCount + 1) + form.Choices[choice].Class] = choice;
        }

        return choices;
    }

    /// <summary>Rounds the counts first, and then shares them out so that each class's rounding errors cancel.</summary>
    private int[] Round(GroupLagrangian relaxed)
    {
        double[] counts = [.. relaxed.Activities[form.FirstCount..], form.GroupCount - relaxed.Activities[form.FirstCount..].Sum()];
        var left = counts.Select((count, index) => Math.Max(Math.Round(count), index < form.ClassCount && count > 1e-3 ? 1 : 0)).ToArray();
        for (var excess = (int)left.Sum() - form.GroupCount; excess != 0; excess -= Math.Sign(excess))
        {
            var sign = Math.Sign(excess);
            left[Enumerable.Range(0, left.Length).MinBy(index => Math.Pow(left[index] - sign - counts[index], 2) / Math.Max(left[index] - sign, 1e-9)
                - Math.Pow(left[index] - counts[index], 2) / Math.Max(left[index], 1e-3))] -= sign;
        }

        var (chosen, owed) = (new int[form.GroupCount], new double[left.Length]);
        foreach (var group in Enumerable.Range(0, chosen.Length)
            .OrderByDescending(group => form.ChoicesOf(group).Max(choice => relaxed.Shares[choice])))
        {
            foreach (var choice in form.ChoicesOf(group))
                owed[form.Choices[choice].Class] += relaxed.Shares[choice];
            chosen[group] = form.ChoicesOf(group).Where(choice => relaxed.IsAllowed[choice]).MaxBy(choice => form.Choices[choice].Class is var index
                ? owed[index] + relaxed.Shares[choice] - (relaxed.Shares[choice] < 1e-6 ? 100 : 0) - (left[index] < 1 ? 10 : 0) : 0);
            owed[form.Choices[chosen[group]].Class]--;
            left[form.Choices[chosen[group]].Class]--;
        }

        work += 100L * form.Choices.Length;
        return chosen;
    }

    /// <returns>Whether any choice has changed.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Improve(int[] chosen, DualAscent guide)
    {
        BuildModel(chosen, guide);
        var (least, classes, isChanged) = (1e-9 * guide.CostSize, form.ClassCount + 1, false);
        for (var (pass, gain) = (0, double.PositiveInfinity); pass < Passes && gain > 100 * least; pass++)
        {
            gain = 0;
            for (var group = 0; group < chosen.Length; group++)
            {
                for (var choice = form.GroupStarts[group]; choice < form.GroupStarts[group + 1]; choice++)
                {
                    if (form.IsAllowed[choice] && choice != chosen[group] && Settle(Exchange(chosen[group], choice), least) is > 0 and var saved)
                        (chosen[group], gain) = (choice, gain + saved);
                }

                for (var partner = 0; partner < Math.Min(Partners, chosen.Length / 2); partner++)
                {
                    var other = (group + 1 + (shift + partner) % (chosen.Length / 2)) % chosen.Length;
                    var (mine, theirs) = (form.Choices[chosen[group]].Class, form.Choices[chosen[other]].Class);
                    var (taken, given) = (choiceOfClass[group * classes + theirs], choiceOfClass[other * classes + mine]);
                    if (mine != theirs && taken >= 0 && given >= 0
                        && Settle(Exchange(chosen[group], taken) + Exchange(chosen[other], given), least) is > 0 and var saved)
                    {
                        (chosen[group], chosen[other], gain) = (taken, given, gain + saved);
                    }
                }
            }

            (shift, isChanged) = ((shift + Partners) % chosen.Length, isChanged || gain > 0);
        }

        return isChanged;
    }

    private void BuildModel(int[] chosen, DualAscent guide)
    {
        Array.Copy(guide.Lagrangian.Multipliers, prices.Multipliers, form.FirstCount);
        for (var choice = 0; choice < form.Choices.Length; choice++)
            prices.Price(choice);
        for (var row = FirstRow; row < form.FirstCount; row++)
            (activities[row], curvatures[row]) = (0, 1e-3 * Math.Pow(guide.SizeOf(row), 2) / guide.CostSize);
        foreach (var choice in chosen)
        {
            var position = form.EntryStarts[choice];
            foreach (var entry in form.EntriesOf(choice))
            {
                var use = prices.Uses[position++];
                if (entry.Row < FirstRow || entry.Row >= form.FirstCount)
                    continue;
                activities[entry.Row] += use;
                curvatures[entry.Row] += prices.Flexibilities[choice] * Math.Pow(prices.SlopeOf(choice, entry), 2);
            }
        }

        for (var row = FirstRow; row < form.FirstCount; row++)
            penalties[row] = Penalty(row, activities[row]);
    }

    /// <summary>max over m of m·(activity − side) − μ·activity − H·(m − μ)²/2.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Penalty(int row, double activity)
    {
        var (multiplier, curvature, sides) = (prices.Multipliers[row], curvatures[row], form.Sides[row]);
        var wanted = activity + multiplier * curvature;
        var side = sides.Clamp(wanted);
        var best = (wanted - side) / curvature;
        return best * (activity - side) - multiplier * activity - curvature * (best - multiplier) * (best - multiplier) / 2;
    }

    /// <summary>Notes what it does to the rows when one choice takes another's place, and returns what it does to Σδ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Exchange(int old, int fresh)
    {
        Note(old, -1);
        Note(fresh, 1);
        return prices.Worths[fresh] - prices.Worths[old];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Note(int choice, int sign)
    {
        for (var position = form.EntryStarts[choice]; position < form.EntryStarts[choice + 1]; position++)
        {
            if (form.Entries[position].Row is >= FirstRow and var row && row < changes.Length)
                changes[changed[changedCount++] = row] += sign * prices.Uses[position];
        }
    }

    /// <summary>Keeps the changes that were noted if they save more than the least, and returns that saving, or else 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Settle(double cost, double least)
    {
        Span<(int Row, double Activity, double Penalty)> moved = stackalloc (int, double, double)[changedCount];
        var count = 0;
        foreach (var row in changed.AsSpan(0, changedCount))
        {
            if (changes[row] == 0)
                continue;
            moved[count] = (row, activities[row] + changes[row], Penalty(row, activities[row] + changes[row]));
            (cost, changes[row]) = (cost + moved[count++].Penalty - penalties[row], 0);
        }

        (changedCount, work) = (0, work + 100);
        if (!(cost < -least))
            return 0;
        foreach (var (row, activity, penalty) in moved[..count])
            (activities[row], penalties[row]) = (activity, penalty);
        return -cost;
    }
}
