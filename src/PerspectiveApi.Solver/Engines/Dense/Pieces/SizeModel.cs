using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// A model without the rows that say t ≥ |a·x + b| for a single x. The range of x is cut at the kinks, and x is the sum of a part for each stretch,
/// all under its switch. The first part is x up to the first kink, and each other is how far x has gone along its stretch. While the parts fill in
/// order, t is linear in them. Out of order they only make t and the cost larger, which gains nothing. A bound on t is a bound on x.
/// </summary>
internal sealed class SizeModel : Restatement
{
    /// <summary>A value is at a kink or a bound within this share of their sizes.</summary>
    private const double Near = 1e-9;

    private readonly List<Measured> measured;
    private readonly OnOffStructure structure;

    private SizeModel(Model sent, List<Measured> measured, Func<Curvature, double[]> split) : base(sent, split)
    {
        (this.measured, structure) = (measured, SwitchDetector.Detect(sent));
        var sizes = measured.SelectMany(own => own.Sizes).ToList();
        HashSet<int> replaced = [.. measured.Select(own => own.Variable), .. sizes.Select(size => size.Variable)];
        Substitution = new Substitution(sent.Variables.Count, replaced);
        PartCount = sizes.Count;
        DroppedRows =
        [
            .. sizes.SelectMany(size => new[] { size.Rising.Row, size.Falling.Row }),
            .. structure.BoundRows.Where(row => replaced.Contains(row.Variable)).Select(row => row.Row),
        ];
        measured.ForEach(Substitute);
    }

    public override Substitution Substitution { get; }

    public override HashSet<int> DroppedRows { get; }

    public override int PartCount { get; }

    /// <summary>Null when the model has no such rows.</summary>
    /// <param name="split">Gives the diagonal of a whole matrix.</param>
    public static SizeModel? Find(Model model, Func<Curvature, double[]> split)
    {
        var structure = SwitchDetector.Detect(model);
        List<Measured> measured =
        [
            .. AbsoluteValues.Find(model).Where(size => size.Form.Variables.Length == 1).GroupBy(size => size.Form.Variables[0])
                .Where(sizes => model.Variables.Types[sizes.Key] == VariableType.Continuous)
                .Select(sizes => Measure(structure, sizes.Key, [.. sizes])).OfType<Measured>(),
        ];
        return measured.Count == 0 ? null : new SizeModel(model, measured, split);
    }

    public override double[] Project(double[] start)
    {
        var parts = new double[Substitution.Count];
        foreach (var (position, variable) in Substitution.Kept.Index())
            parts[position] = start[variable];
        foreach (var own in measured)
        {
            var x = start[own.Variable];
            var isOff = x == 0 && own.Switch >= 0 && !(start[own.Switch] > 0.5);
            foreach (var (stretch, part) in Substitution.Terms[own.Variable].Index())
                parts[part.Position] = isOff ? 0 : own.RangeOfPart(stretch).Clamp(x - part.Start);
        }

        return parts;
    }

    public override double[] Restore(double[] values)
    {
        var restored = base.Restore(values);
        foreach (var own in measured)
        {
            if (own.Switch < 0 || restored[own.Switch] == 1)
                restored[own.Variable] = own.Range.Clamp(restored[own.Variable]);
            foreach (var size in own.Sizes)
                restored[size.Variable] = Math.Abs(size.Form.Evaluate(restored).Value) + size.Least;
        }

        return restored;
    }

    /// <summary>
    /// The slope of the cost in t is shared by its two rows. Off the kink one has it all; at the kink they cancel as much of the slope in x as
    /// they can. What is left of that goes to a bound of x, or through a row to a bound of t.
    /// </summary>
    public override Dictionary<string, double>? RestoreDuals(Dictionary<string, double> duals, double[] values, bool isFixed)
    {
        if (!isFixed)
            return null;
        var slopes = Array.ConvertAll(Sent.ReducedCosts(duals, values), slope => Sent.Sign * slope);
        double[] all = [.. Sent.Constraints.Names.Select(name => Sent.Sign * duals.GetValueOrDefault(name))];
        var left = new double[values.Length];
        bool IsOff(int variable) => structure.Switches[variable] is >= 0 and var binary && values[binary] == 0;
        bool IsHeld(int variable, double slope) => IsOff(variable)
            || ((slope > 0 ? structure.Ranges[variable].Lower : structure.Ranges[variable].Upper) is var end
                && double.IsFinite(end) && Math.Abs(values[variable] - end) <= Near * Math.Abs(end));
        foreach (var (variable, sizes, _, _, _) in measured)
        {
            int SideOf(AbsoluteValue size) => size.Form.Evaluate(values) is var sum && Math.Abs(sum.Value) > Near * sum.LargestTerm
                ? Math.Sign(sum.Value) : 0;
            void Price(AbsoluteValue size, double total, double net)
            {
                all[size.Rising.Row] += (total + net) / 2 / size.Rising.Coefficient;
                all[size.Falling.Row] += (total - net) / 2 / size.Falling.Coefficient;
                slopes[variable] += net * size.Form.Coefficients[0];
            }

            double Cancelling(AbsoluteValue size) => -slopes[variable] / size.Form.Coefficients[0];
            foreach (var size in sizes.OrderBy(size => SideOf(size) == 0))
            {
                var price = Math.Max(slopes[size.Variable], 0);
                Price(size, price, SideOf(size) == 0 ? Math.Clamp(Cancelling(size), -price, price) : SideOf(size) * price);
            }

            if (IsHeld(variable, slopes[variable]))
            {
                left[variable] = slopes[variable];
            }
            else if (sizes.Find(size => IsHeld(size.Variable, -1) && SideOf(size) * Cancelling(size) >= 0) is { } limiting)
            {
                left[limiting.Variable] = -Math.Abs(Cancelling(limiting));
                Price(limiting, Math.Abs(Cancelling(limiting)), Cancelling(limiting));
            }
        }

        RowDuals.PriceBounds(Sent, all, isFixed, variable => (left[variable], 1, IsOff(variable)));
        return RowDuals.Named(Sent, all, Sent.Sign, isFixed);
    }

    protected override List<Rivalry> Write(ModelBuilder builder, int? choiceRows)
    {
        AddKeptVariables(builder);
        var names = new UniqueNames(Sent.Variables.Names);
        foreach (var own in measured)
        {
            for (var stretch = 0; stretch <= own.Kinks.Length; stretch++)
            {
                var (lower, upper) = own.RangeOfPart(stretch);
                var name = Sent.Variables.Names[own.Variable];
                var part = builder.AddVariable(stretch == 0 ? name : names.Take($"{name}+{stretch}"), VariableType.Continuous, lower, upper);
                if (own.Switch >= 0)
                    builder.SetIndicator(part, Substitution.PositionOf(own.Switch));
            }
        }

        foreach (var row in Enumerable.Range(0, Sent.Constraints.Count).Where(row => !DroppedRows.Contains(row)))
            AddRow(builder, row);

        // Where x at 0 would break a bound on t, the switch must be on. The row that is gone lends its name.
        foreach (var own in measured.Where(own => own.Switch >= 0))
        {
            if (own.Sizes.Find(size => Math.Abs(size.Form.Constant) + size.Least > structure.Ranges[size.Variable].Upper) is { } broken)
                AddRow(builder, broken.Rising.Row, Function.Zero.Plus(own.Switch, 1), new Interval(1, double.PositiveInfinity));
        }

        return [];
    }

    private static double KinkOf(AbsoluteValue size) => -size.Form.Constant / size.Form.Coefficients[0] + 0.0;

    /// <summary>Null where the variable is better left as it is. A switch on t is one on x, if t is 0 just where x is.</summary>
    private static Measured? Measure(OnOffStructure structure, int variable, List<AbsoluteValue> sizes)
    {
        var (range, binary) = (structure.Ranges[variable], structure.Switches[variable]);
        foreach (var size in sizes)
        {
            var (allowed, own) = (structure.Ranges[size.Variable], structure.Switches[size.Variable]);
            if (binary == OnOffStructure.NoSwitch && own >= 0 && range.HasZero)
                binary = own;
            var isSwitchKept = own == OnOffStructure.NoSwitch || (own == binary && size.Form.Constant == 0 && size.Least == 0);
            if (!isSwitchKept || allowed.Lower > size.Least || allowed.Upper < size.Least)
                return null;
            var reach = (allowed.Upper - size.Least) / Math.Abs(size.Form.Coefficients[0]);
            range = range.Intersect(new Interval(KinkOf(size) - reach, KinkOf(size) + reach));
        }

        double[] kinks = [.. sizes.Where(size => size.IsUsed).Select(KinkOf).Where(kink => kink > range.Lower && kink < range.Upper).Distinct()];
        return binary == OnOffStructure.OwnSwitch || range.IsEmpty ? null : new Measured(variable, sizes, binary, range, [.. kinks.Order()]);
    }

    /// <summary>While x is on, |x − kink| is the kink less the parts below it plus those above, or x less the kink if none is below.</summary>
    private void Substitute(Measured own)
    {
        Addend[] parts = [.. own.Kinks.Prepend(0).Select(start => new Addend(Substitution.Add(), 1, start))];
        Substitution.Terms[own.Variable] = parts;
        foreach (var size in own.Sizes)
        {
            var (kink, scale) = (KinkOf(size), Math.Abs(size.Form.Coefficients[0]));
            var isAllAbove = kink <= own.Range.Lower;
            var (whileOn, whileOff) = (scale * (isAllAbove ? -kink : kink), scale * Math.Abs(kink));
            var terms = parts.Select((part, stretch) => part with { Factor = isAllAbove || (stretch > 0 && part.Start >= kink) ? scale : -scale });
            Substitution.Origins[size.Variable] = size.Least + (own.Switch >= 0 ? whileOff : whileOn);
            Substitution.Terms[size.Variable] = own.Switch >= 0 && whileOn != whileOff
                ? [.. terms, new Addend(Substitution.PositionOf(own.Switch), whileOn - whileOff, 0)] : [.. terms];
        }
    }

    /// <summary>A variable x, with the absolute values that measure it.</summary>
    /// <param name="Range">Where it lies while it is on.</param>
    /// <param name="Kinks">Those inside the range, ascending.</param>
    private sealed record Measured(int Variable, List<AbsoluteValue> Sizes, int Switch, Interval Range, double[] Kinks)
    {
        public Interval RangeOfPart(int stretch) => (stretch < Kinks.Length ? Kinks[stretch] : Range.Upper) is var end && stretch == 0
            ? new Interval(Range.Lower, end) : new Interval(0, end - Kinks[stretch - 1]);
    }
}
