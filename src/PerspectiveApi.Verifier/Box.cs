namespace PerspectiveApi.Verifying;

/// <summary>
/// A part of the model's solutions, as a range for each variable. The model's n variables come first. Then comes, for each semicontinuous x,
/// the binary z that is 1 where x is not 0, at n + x. Last come the proof's sums. A variable with a switch is 0 while that is 0, and its range
/// holds while that is 1.
/// </summary>
internal sealed class Box
{
    public const int None = -1;

    private readonly VariableTable declared;
    private readonly List<Interval> ranges;
    private readonly int[] switches;
    private readonly bool[] isBinary;
    private readonly Stack<(int Variable, Interval Range)> trail = new();

    public Box(VariableTable declared)
    {
        this.declared = declared;
        ModelCount = declared.Count;
        isBinary = [.. Enumerable.Range(0, ModelCount).Select(declared.IsBinary)];
        ranges = [.. new Interval[2 * ModelCount]];
        switches = new int[ModelCount];
        for (var variable = 0; variable < ModelCount; variable++)
        {
            // A binary's indicator is a row, so that no switch has a switch.
            var hasIndicator = declared.Indicators[variable] != None;
            var mayBeZero = IsSemi(variable) || (hasIndicator && IsBinary(variable));
            switches[variable] = IsBinary(variable) ? None : declared.Indicators[variable];
            ranges[variable] = Whole(variable, mayBeZero ? Declared(variable).WithZero() : Declared(variable));
            ranges[ModelCount + variable] = new Interval(0, 1);
        }
    }

    public int ModelCount { get; }

    public int Count => ranges.Count;

    /// <summary>The number of changes so far, to go back to.</summary>
    public int Mark => trail.Count;

    public Interval this[int variable] => ranges[variable];

    public bool IsBinary(int variable) => variable < ModelCount && isBinary[variable];

    public bool IsSemi(int variable) => variable < ModelCount && declared.IsSemi(variable);

    public bool IsInteger(int variable) => variable >= ModelCount || declared.IsIntegral(variable);

    public int SwitchOf(int variable) => variable < ModelCount ? switches[variable] : None;

    public Interval Declared(int variable) => Whole(variable, new Interval(declared.Lower[variable], declared.Upper[variable]));

    /// <summary>The values other than 0 of a semicontinuous variable whose z is 1.</summary>
    public Interval Running(int variable) => this[ModelCount + variable].Has(1) ? this[variable].Within(Declared(variable)) : Interval.Empty;

    /// <summary>Holds every value that a variable takes in the box.</summary>
    public Interval Hull(int variable)
    {
        var range = !IsSemi(variable) ? this[variable] : this[variable].Has(0) ? Running(variable).WithZero() : Running(variable);
        return SwitchOf(variable) is var binary && binary == None ? range
            : !this[binary].Has(1) ? 0
            : this[binary].Has(0) ? range.WithZero() : range;
    }

    public bool IsZero(int variable) => Hull(variable) is { Lower: >= 0, Upper: <= 0 };

    public Interval Activity(Row row)
    {
        Interval sum = 0;
        for (var term = 0; term < row.Variables.Length; term++)
            sum += Hull(row.Variables.Span[term]) * row.Coefficients.Span[term];
        return sum;
    }

    /// <summary>Adds an integer variable that equals the terms of a row.</summary>
    public void AddSum(Row terms) => ranges.Add(Whole(Count, new Interval(double.NegativeInfinity, double.PositiveInfinity).Within(Activity(terms))));

    /// <summary>Keeps the solutions in which a variable lies within a range.</summary>
    public void Restrict(int variable, Interval range)
    {
        Shrink(variable, range);
        if (SwitchOf(variable) != None && !range.Has(0))
            Shrink(SwitchOf(variable), 1);
    }

    public void GoBackTo(int mark)
    {
        while (trail.Count > mark && trail.Pop() is var (variable, range))
            ranges[variable] = range;
    }

    /// <summary>
    /// Gives each variable of a row the range that the sides and the others leave it, while its own switch is 1. No solution is lost. The terms
    /// are taken a little wide, so that the rounding of the data, as in 0.1 + 0.2 − 0.3, forces no integer.
    /// </summary>
    public void Narrow(Row row)
    {
        var variables = row.Variables.Span;
        var coefficients = row.Coefficients.Span;
        var later = new Interval[variables.Length + 1];
        for (var term = variables.Length - 1; term >= 0; term--)
            later[term] = later[term + 1] + (Hull(variables[term]) * coefficients[term]).Widened();

        Interval earlier = 0;
        for (var term = 0; term < variables.Length; term++)
        {
            var (variable, binary) = (variables[term], SwitchOf(variables[term]));
            var others = variables.Length == 2 && variables[1 - term] == binary
                ? ((Interval)coefficients[1 - term]).Widened() : earlier + later[term + 1];
            if (row.When is not { } when || (when.IsOn && when.Variable == binary) || !this[when.Variable].Has(when.IsOn ? 0 : 1))
                Shrink(variable, (row.Sides.Widened() - others) / coefficients[term]);
            earlier += (Hull(variable) * coefficients[term]).Widened();
        }
    }

    /// <summary>Makes a binary the switch of some variables, if the rows leave them no value but 0 while it is 0.</summary>
    public bool TryLink(int binary, List<int> variables, List<Row> rows)
    {
        if (!IsBinary(binary) || variables.Exists(variable => variable >= ModelCount || IsBinary(variable) || switches[variable] != None))
            return false;
        var mark = Mark;
        Shrink(binary, 0);
        rows.ForEach(Narrow);
        var isForced = variables.TrueForAll(IsZero);
        GoBackTo(mark);
        variables.ForEach(variable => switches[variable] = isForced ? binary : None);
        return isForced;
    }

    private void Shrink(int variable, Interval range)
    {
        range = Whole(variable, ranges[variable].Within(range));
        if (range == ranges[variable])
            return;
        trail.Push((variable, ranges[variable]));
        ranges[variable] = range;
    }

    private Interval Whole(int variable, Interval range) => IsInteger(variable) ? new(Math.Ceiling(range.Lower), Math.Floor(range.Upper)) : range;
}
