using System.Runtime.CompilerServices;

namespace PerspectiveApi.Solving.Engines.Assignment;

/// <summary>
/// φ(λ, μ) = min F − λ·D + Σ μ·(row − side), which splits by group. A choice is worth δ = min a·p − b·log(1 + p/noise) + c,
/// at the water-filling level p = b/a − noise, and a group its least δ. For Newton's method that minimum is smoothed to
/// −τ·log Σ exp(−δ/τ), which shares the group among its choices. Bounds come from the exact φ alone.
/// </summary>
internal sealed class GroupLagrangian(AssignmentForm form)
{
    /// <summary>A choice that is this many τ worse than the best has no share.</summary>
    private const double Negligible = 30;

    /// <summary>The share of the size of a sum's terms that rounding can add to it: several times the last digit, for each of a few steps.</summary>
    private const double Rounding = 2e-15;

    /// <summary>For each choice, the most that rounding has added to its δ.</summary>
    private readonly double[] errors = new double[form.Choices.Length];
    private readonly double[] mean = new double[form.RowCount];
    private readonly int[] touched = new int[form.RowCount];
    private readonly bool[] isTouched = new bool[form.RowCount];

    public bool[] IsAllowed { get; } = [.. form.IsAllowed];

    public Interval[] Sides { get; } = [.. form.Sides];

    /// <summary>1, −λ and then μ, which is above 0 at an upper side.</summary>
    public double[] Multipliers { get; } = [1, .. new double[form.RowCount - 1]];

    public double Level { get => -Multipliers[AssignmentForm.Denominator]; set => Multipliers[AssignmentForm.Denominator] = -value; }

    /// <summary>Each choice's δ.</summary>
    public double[] Worths { get; } = new double[form.Choices.Length];

    /// <summary>Each choice's p.</summary>
    public double[] Powers { get; } = new double[form.Choices.Length];

    /// <summary>How fast each choice's p falls as its price rises; 0 at an end of its range.</summary>
    public double[] Flexibilities { get; } = new double[form.Choices.Length];

    public double[] Shares { get; } = new double[form.Choices.Length];

    /// <summary>What each entry adds to its row at that p.</summary>
    public double[] Uses { get; } = new double[form.Entries.Length];

    /// <summary>The rows' sums under the shares. Those of F and D include their constants.</summary>
    public double[] Activities { get; } = new double[form.RowCount];

    /// <summary>The same sums in absolute values.</summary>
    public double[] Sizes { get; } = new double[form.RowCount];

    /// <summary>Minus the Hessian of the smoothed φ, in the rows from <see cref="AssignmentForm.FirstRow"/> on.</summary>
    public double[][] Curvature { get; } = [.. form.Sides.Select(_ => new double[form.RowCount])];

    /// <summary>φ, less what rounding may have added.</summary>
    public double Exact { get; private set; }

    public double Smoothed { get; private set; }

    /// <summary>What the shares cost beyond each group's best choice. The smoothing loses no more than this.</summary>
    public double Slackness { get; private set; }

    /// <summary>The most that rounding has added to φ.</summary>
    public double Error { get; private set; }

    public long Work { get; private set; }

    /// <summary>Finds a choice's p, δ and uses.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining | MethodImplOptions.AggressiveOptimization)]
    public double Price(int choice)
    {
        var (a, b, c) = (0.0, 0.0, 0.0);
        var entries = form.EntriesOf(choice);
        foreach (ref readonly var entry in entries)
        {
            var multiplier = Multipliers[entry.Row];
            (a, b, c) = (a + multiplier * entry.Linear, b + multiplier * entry.Logarithmic, c + multiplier * entry.Constant);
        }

        ref readonly var own = ref form.Choices[choice];
        var p = Powers[choice] = a > 0 ? own.Range.Clamp(b / a - own.Noise) : own.Range.Upper;
        var logarithm = p == 0 ? 0 : Math.Log(1 + p / own.Noise);
        Flexibilities[choice] = p > own.Range.Lower && p < own.Range.Upper ? (own.Noise + p) * (own.Noise + p) / b : 0;

        // The terms can cancel. A logarithm is also off by the last digit of 1 + p/noise, however small p is.
        var size = 0.0;
        var logarithmSize = Math.Abs(logarithm) + (p == 0 ? 0 : 1);
        for (int k = 0, first = form.EntryStarts[choice]; k < entries.Length; k++)
        {
            var (row, linear, logarithmic, constant) = entries[k];
            Uses[first + k] = linear * p - logarithmic * logarithm + constant;
            size += Math.Abs(Multipliers[row]) * (Math.Abs(linear * p) + Math.Abs(logarithmic) * logarithmSize + Math.Abs(constant));
        }

        errors[choice] = Rounding * size;
        return Worths[choice] = a * p - b * logarithm + c;
    }

    /// <summary>The derivative of an entry's use in p.</summary>
    public double SlopeOf(int choice, in Entry entry) => entry.Linear - entry.Logarithmic / (form.Choices[choice].Noise + Powers[choice]);

    /// <summary>Every group must have a choice that is allowed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(double smoothing)
    {
        Array.Clear(Activities);
        Array.Clear(Sizes);
        Array.Clear(Shares);
        Array.ForEach(Curvature, row => Array.Clear(row));
        var sum = new TermSum();
        var (error, entropy, slackness) = (0.0, 0.0, 0.0);
        for (var group = 0; group < form.GroupCount; group++)
        {
            var (first, end, least, total) = (form.GroupStarts[group], form.GroupStarts[group + 1], double.PositiveInfinity, 0.0);
            var surelyLeast = double.PositiveInfinity;
            for (var choice = first; choice < end; choice++)
            {
                if (!IsAllowed[choice])
                    continue;
                least = Math.Min(least, Price(choice));
                surelyLeast = Math.Min(surelyLeast, Worths[choice] - errors[choice]);
            }

            for (var choice = first; choice < end; choice++)
            {
                if (IsAllowed[choice] && (Worths[choice] - least) / smoothing is < Negligible and var excess)
                    total += Shares[choice] = excess == 0 ? 1 : Math.Exp(-excess);
            }

            sum.Add(least);
            error += least - surelyLeast;
            entropy += total == 1 ? 0 : Math.Log(total);
            slackness += AddGroup(first, end, least, total, total > 1 ? 1 / smoothing : 0);
        }

        (Activities[0], Activities[1]) = (Activities[0] + form.Constants.Numerator, Activities[1] + form.Constants.Denominator);
        (Sizes[0], Sizes[1]) = (Sizes[0] + Math.Abs(form.Constants.Numerator), Sizes[1] + Math.Abs(form.Constants.Denominator));
        sum.Add(form.Constants.Numerator);
        sum.Add(-Level * form.Constants.Denominator);
        var magnitude = 0.0;
        for (var row = 0; row < form.RowCount; row++)
        {
            var multiplier = Multipliers[row];
            var side = row < AssignmentForm.FirstRow || multiplier == 0 ? 0 : multiplier > 0 ? Sides[row].Upper : Sides[row].Lower;
            sum.Add(-multiplier * side);
            magnitude += Math.Abs(multiplier) * (Sizes[row] + Math.Abs(side));
        }

        Error = error + Rounding * magnitude;
        Exact = sum.Value - Error;
        Smoothed = sum.Value - smoothing * entropy;
        Slackness = slackness;
        Work += 2000 + form.Choices.Length;
    }

    /// <summary>Adds a group's mean uses to the rows, and to the curvature their covariance over τ and the give of each p.</summary>
    /// <returns>The group's slackness.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double AddGroup(int first, int end, double least, double total, double sharpness)
    {
        var (slackness, count) = (0.0, 0);
        for (var choice = first; choice < end; choice++)
        {
            if (Shares[choice] == 0)
                continue;
            var share = Shares[choice] /= total;
            slackness += share * (Worths[choice] - least);
            var entries = form.EntriesOf(choice);
            var uses = Uses.AsSpan(form.EntryStarts[choice]);
            for (var k = 0; k < entries.Length; k++)
            {
                var row = entries[k].Row;
                (Activities[row], Sizes[row]) = (Activities[row] + share * uses[k], Sizes[row] + share * Math.Abs(uses[k]));
                if (row < AssignmentForm.FirstRow)
                    continue;
                if (!isTouched[row])
                    (isTouched[row], mean[row], touched[count++]) = (true, 0, row);
                mean[row] += share * uses[k];
                var (give, spread) = (share * Flexibilities[choice] * SlopeOf(choice, entries[k]), share * sharpness * uses[k]);
                for (var other = 0; other < entries.Length; other++)
                    Curvature[row][entries[other].Row] += give * SlopeOf(choice, entries[other]) + spread * uses[other];
            }

            Work += 150;
        }

        var rows = touched.AsSpan(0, count);
        foreach (var row in rows)
        {
            isTouched[row] = false;
            var line = Curvature[row];
            var factor = sharpness * mean[row];
            foreach (var other in sharpness > 0 ? rows : [])
                line[other] -= factor * mean[other];
        }

        return slackness;
    }
}
