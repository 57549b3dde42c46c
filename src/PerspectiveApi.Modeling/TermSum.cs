namespace PerspectiveApi.Modeling;

/// <summary>A compensated sum that also remembers its largest term, the yardstick for a violation.</summary>
internal struct TermSum
{
    private double sum;
    private double compensation;

    public readonly double Value => double.IsFinite(sum) ? sum + compensation : sum;

    public double LargestTerm { get; private set; }

    public void Add(double term)
    {
        var next = sum + term;
        compensation += Math.Abs(sum) >= Math.Abs(term) ? sum - next + term : term - next + sum;
        sum = next;
        LargestTerm = Math.Max(LargestTerm, Math.Abs(term));
    }
}
