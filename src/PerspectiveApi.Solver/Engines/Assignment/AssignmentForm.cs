using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Assignment;

/// <summary>What a choice adds to a row: Linear·p − Logarithmic·log(1 + p/noise) + Constant.</summary>
internal record struct Entry(int Row, double Linear, double Logarithmic, double Constant);

/// <summary>One way to settle a group: a binary with its variable p, or none of the group's binaries.</summary>
/// <param name="Binary">−1 for none.</param>
/// <param name="Variable">−1 when the binary switches no variable.</param>
/// <param name="Class">The count that it belongs to, or the number of counts when it has none.</param>
internal readonly record struct Choice(int Binary, int Variable, Interval Range, double Noise, int Class);

/// <summary>
/// Minimise F/D, where each group makes one of its choices, and F, D and a few rows are sums over the choices made. Row 0 is F and row 1 is D.
/// The model's own rows follow, and then one count for each class: the choices with a logarithm in the same row, such as one user's.
/// </summary>
internal sealed record AssignmentForm
{
    public const int Numerator = 0;
    public const int Denominator = 1;
    public const int FirstRow = 2;

    public required Model Model { get; init; }

    public required Choice[] Choices { get; init; }

    /// <summary>False for a choice that the model's bounds rule out.</summary>
    public required bool[] IsAllowed { get; init; }

    /// <summary>Where each group's choices begin, and where the last ends.</summary>
    public required int[] GroupStarts { get; init; }

    /// <summary>For each group, the model's row that makes it one, or −1.</summary>
    public required int[] GroupRows { get; init; }

    public required Entry[] Entries { get; init; }

    /// <summary>Where each choice's entries begin, and where the last ends.</summary>
    public required int[] EntryStarts { get; init; }

    /// <summary>The model's row for each row from <see cref="FirstRow"/> on, up to the counts.</summary>
    public required int[] ModelRows { get; init; }

    /// <summary>Where each row's sum must lie, without its constant. Those of F, D and the counts are open.</summary>
    public required Interval[] Sides { get; init; }

    /// <summary>The constants of F and D.</summary>
    public required (double Numerator, double Denominator) Constants { get; init; }

    public int GroupCount => GroupRows.Length;

    public int RowCount => Sides.Length;

    public int FirstCount => FirstRow + ModelRows.Length;

    public int ClassCount => RowCount - FirstCount;

    public ReadOnlySpan<Entry> EntriesOf(int choice) => Entries.AsSpan(EntryStarts[choice]..EntryStarts[choice + 1]);

    public IEnumerable<int> ChoicesOf(int group) => Enumerable.Range(GroupStarts[group], GroupStarts[group + 1] - GroupStarts[group]);

    /// <summary>A row's sum at the ends of the choices' ranges. The upper end is exact for a convex row, and both are for a linear one.</summary>
    public Interval Extremes(int row)
    {
        var total = Interval.At(row == Numerator ? Constants.Numerator : row == Denominator ? Constants.Denominator : 0);
        for (var group = 0; group < GroupCount; group++)
        {
            var ends = Interval.Empty;
            foreach (var choice in ChoicesOf(group).Where(choice => IsAllowed[choice]))
                ends = ends.Hull(Interval.Between(Use(choice, row, Choices[choice].Range.Lower), Use(choice, row, Choices[choice].Range.Upper)));
            total = total.Plus(ends.IsEmpty ? default : ends);
        }

        return total;
    }

    /// <summary>The user's variables at a Lagrangian's optimum.</summary>
    /// <param name="isFixed">Then a binary that is on for nothing goes off, if its group lets it.</param>
    public double[] ToValues(GroupLagrangian lagrangian, bool isFixed)
    {
        var values = new double[Model.Variables.Count];
        for (var group = 0; group < GroupCount; group++)
        {
            var mayBeOff = isFixed && IsAllowed[GroupStarts[group + 1] - 1];
            foreach (var index in ChoicesOf(group).Where(index => lagrangian.Shares[index] > 0 && Choices[index].Binary >= 0))
            {
                var (choice, share) = (Choices[index], lagrangian.Shares[index]);
                var isIdle = mayBeOff && lagrangian.Powers[index] == 0
                    && Array.TrueForAll(EntriesOf(index).ToArray(), entry => entry.Constant == 0 || entry.Row >= FirstCount);
                values[choice.Binary] = isIdle ? 0 : share;
                if (choice.Variable >= 0)
                    values[choice.Variable] = share * lagrangian.Powers[index];
            }
        }

        return values;
    }

    /// <summary>The multipliers are those of F − λ·D, so the ratio's are theirs over D.</summary>
    /// <param name="isFixed">Leaves out the rows of integers alone.</param>
    public Dictionary<string, double> ToDuals(GroupLagrangian lagrangian, bool isFixed)
    {
        var rows = Model.Constraints;
        var duals = new double[rows.Count];
        foreach (var (index, row) in ModelRows.Index())
            duals[row] = -lagrangian.Multipliers[FirstRow + index];
        foreach (var (group, row) in GroupRows.Index().Where(entry => entry.Item >= 0 && !isFixed))
            duals[row] = ChoicesOf(group).Where(choice => IsAllowed[choice]).Min(choice => lagrangian.Worths[choice])
                / rows.Linear.CoefficientsOf(row)[0];
        var boundRows = SwitchDetector.Detect(Model).BoundRows.ToLookup(bound => bound.Variable);
        var values = ToValues(lagrangian, isFixed);
        foreach (var (index, choice) in Choices.Index().Where(entry => boundRows.Contains(entry.Item.Variable)))
        {
            var isOff = isFixed && values[choice.Binary] == 0;
            if (isOff && Model.Variables.HasIndicator(choice.Variable))
                continue;
            if (isOff)
                lagrangian.Powers[index] = 0;
            var (slope, p) = (0.0, lagrangian.Powers[index]);
            foreach (var entry in EntriesOf(index))
                slope += lagrangian.Multipliers[entry.Row] * lagrangian.SlopeOf(index, entry);
            bool Holds(BoundRow bound) => (isOff ? bound.Off : bound.On) is var range && (slope < 0 ? range.Upper : range.Lower) == p;
            foreach (var bound in boundRows[choice.Variable].Where(Holds).Take(1))
                duals[bound.Row] = slope / bound.Coefficient * (isFixed || bound.Binary != OnOffStructure.NoSwitch ? 1 : lagrangian.Shares[index]);
        }

        var factor = Model.Sign / lagrangian.Activities[Denominator];
        return RowDuals.Named(Model, duals, factor, isFixed);
    }

    private double Use(int choice, int row, double p)
    {
        foreach (var entry in EntriesOf(choice))
        {
            if (entry.Row == row)
                return entry.Linear * p - entry.Logarithmic * Math.Log(1 + p / Choices[choice].Noise) + entry.Constant;
        }

        return 0;
    }
}
