using PerspectiveApi.Solving.Search;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>
/// For a tree that only seeks solutions, on a problem from <see cref="LotRounding.Relax"/>. It branches on switches alone, and a node whose
/// switches are whole is rounded and closed. So its bounds prove nothing.
/// </summary>
internal sealed class RoundedRelaxation(DenseRelaxation relaxation, LotRounding rounding) : IRelaxation
{
    private bool isRounded;

    public double Bound => isRounded ? double.PositiveInfinity : relaxation.Bound;

    public ReadOnlySpan<Candidate> Candidates => relaxation.Candidates;

    public long Work => relaxation.Work + rounding.Work;

    public RelaxationStatus Solve(Node node, double cutoff)
    {
        isRounded = false;
        return relaxation.Solve(node, cutoff);
    }

    public Solution? Complete()
    {
        isRounded = true;
        return rounding.Round(relaxation.Iterate);
    }

    public double Tighten(Node node, double cutoff) => relaxation.Tighten(node, cutoff);

    public bool TryNarrow(Node node, double cutoff) => relaxation.TryNarrow(node, cutoff);

    public void SaveWarmStart(Node node) => relaxation.SaveWarmStart(node);

    public Candidate? FindAnySplit() => null;
}
