using System.Globalization;
using System.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Engines;
using PerspectiveApi.Solving.Engines.Dense;
using PerspectiveApi.Solving.Engines.Separable;
using PerspectiveApi.Verifying;

namespace PerspectiveApi.Solving.Planning;

/// <summary>A solve under the option <c>proof</c>: what it covers, and its end, where the checker confirms the bound.</summary>
internal static class Proving
{
    /// <summary>The bound that a cost gives a variable lies this many times further out than it must.</summary>
    private const double Room = 2;

    /// <exception cref="UnsupportedException">An option or a term of the model rules a proof out.</exception>
    public static void EnsureCovered(Model model, SolveOptions options)
    {
        var clash = options switch
        {
            { Relax: true } => "relax",
            { Fix.Count: > 0 } => "fix",
            { Method: not (Method.Auto or Method.P2r) } => $"method: {PublicNames.Of(options.Method)}",
            { PerspectiveCuts: PerspectiveCuts.Off } => "perspectiveCuts: off",
            { RatioCuts: not null } => "ratioCuts",
            _ => null,
        };
        if (clash is not null)
            throw new UnsupportedException(UnsupportedException.Option, $"A solve with '{clash}' writes no proof.", "proof");
        if (Verifier.Obstacle(model) is { } obstacle)
            throw Refusal(obstacle);
    }

    /// <summary>The one engine of a solve with a proof. It takes the model as it stands.</summary>
    /// <exception cref="UnsupportedException">No engine that writes proofs fits.</exception>
    public static PlanStep Choose(SolveRun run)
    {
        var separable = SeparableEngine.Fit(run);
        if (separable.Engine is not null && run.Forced != EngineLabel.Dense)
            return separable;
        var dense = DenseFit.ForProof(run);
        return dense.Engine is not null ? dense : throw Refusal($"Not dense: {dense.Reason} Not knapsack, flow or facility: {separable.Reason}");
    }

    /// <summary>Writes the proof out, and has it checked while there is time.</summary>
    public static (Findings Findings, byte[] Proof) Conclude(SolveRun run, ProofLog log, Findings findings)
    {
        using var phase = run.Budget.Profile.Time("proof");
        var proof = Assemble(log, [log.Premises, log.FirstDiagonal, FirstSteps(log, findings)], log.Root);
        if (findings.IsUnbounded)
            return (findings, proof);
        var isSettled = findings.Solution is { } found ? run.GapRule.IsMet(found, Math.Min(findings.Bound, found.Cost))
            : findings.Bound == double.PositiveInfinity;
        if (log.IsFull && !isSettled)
            findings = findings with { Limit = Limit.Memory };
        try
        {
            var bound = CostBound(log, proof, run.Budget.ForPolishing().ThrowIfSpent);
            return (WithBound(run, findings, bound, isSettled), proof);
        }
        catch (OperationCanceledException)
        {
            run.Warnings.Add(new Warning("proof-not-checked", "The solve was stopped before its proof was checked, so the bound is the search's."));
            return (findings, proof);
        }
    }

    private static UnsupportedException Refusal(string reason) =>
        new(UnsupportedException.Model, $"No proof can be written for this model. {reason}", "proof");

    private static Findings WithBound(SolveRun run, Findings findings, double bound, bool wasSettled)
    {
        var isSettled = findings.Solution is { } found ? run.GapRule.IsMet(found, Math.Min(bound, found.Cost)) : bound == double.PositiveInfinity;
        if (wasSettled && !isSettled)
        {
            var claim = run.ToObjective(findings.Bound) is { } claimed ? $"the bound {claimed:g10}" : "no solution";
            run.Warnings.Add(new Warning(
                "weak-proof", $"The search found {claim}, but its proof does not establish that. Bounds on all variables usually help."));
        }

        return findings with { Bound = Math.Min(bound, findings.Bound), IsExplained = findings.IsExplained || (wasSettled && !isSettled) };
    }

    /// <summary>A step that the checker refuses leaves no bound.</summary>
    private static double CostBound(ProofLog log, byte[] proof, Action? watch)
    {
        try
        {
            return log.Sent.Sign * Verifier.Bound(log.Sent, proof, watch);
        }
        catch (InvalidProofException)
        {
            return double.NegativeInfinity;
        }
    }

    /// <summary>The steps of the root that no engine takes, or that need the final cost.</summary>
    private static ProofNode FirstSteps(ProofLog log, Findings findings)
    {
        var (writer, rows) = (new ProofWriter(log, new ProofNode()), log.Sent.Constraints);
        if (findings.Solution is { } solution)
        {
            BoundByCost(log, writer, solution.Cost);
            return writer.Node;
        }

        writer.Word("ray"u8);
        foreach (var row in Enumerable.Range(0, rows.Count).Where(row => rows.SidesOf(row).IsEmpty).Take(1))
            writer.Name(new ProofName(row)).Number(1).Name(new ProofName(row)).Number(-1);
        writer.End();
        return writer.Node;
    }

    /// <summary>
    /// Rounding leaves a slope on each variable that the rows should cancel, and over an open range that costs everything. Where a variable's own
    /// cost grows towards its open end, solutions that lie far out cost more than the one that is known, and are dropped.
    /// </summary>
    private static void BoundByCost(ProofLog log, ProofWriter writer, double cost)
    {
        var model = log.Sent;
        var costly = model.Objective.Variables.Zip(model.Objective.Coefficients, (variable, slope) => (Variable: variable, Slope: model.Sign * slope))
            .Where(term => (term.Slope > 0 ? model.Variables.Upper[term.Variable] : -model.Variables.Lower[term.Variable]) > ProofPremises.Wide)
            .ToDictionary();
        foreach (var variable in costly.Count == 0 ? [] : model.Objective.CurvedVariables())
            costly.Remove(variable);
        if (costly.Count == 0)
            return;

        writer.Word("prices"u8).End();
        var least = CostBound(log, Assemble(log, [log.Premises, log.FirstDiagonal], writer.Node), null);
        var spare = Room * (Math.Abs(cost - least) + Math.Abs(cost));
        writer.Word("keep"u8);
        foreach (var (variable, slope) in costly)
        {
            var hull = model.Variables.HullOf(variable);
            var end = (slope > 0 ? Math.Max(hull.Lower, 0) : Math.Min(hull.Upper, 0)) + spare / slope;
            if (Math.Abs(end) < ProofPremises.LargestCut)
                writer.Side(new ProofCut(new ProofName(variable), slope > 0 ? Math.Ceiling(end) : Math.Floor(end) - 1, IsAbove: slope < 0));
        }

        writer.End();
    }

    /// <summary>The heading, the steps of some nodes that have no split, a tree, and the checksum.</summary>
    private static byte[] Assemble(ProofLog log, ProofNode[] first, ProofNode tree)
    {
        static byte[] EndOf(ulong checksum) => Encoding.ASCII.GetBytes($"end {checksum.ToString("x16", CultureInfo.InvariantCulture)}\n");
        var heading = Encoding.ASCII.GetBytes($"perspective-proof 1 {log.Sent.Variables.Count} {log.Sent.Constraints.Count}\n");
        List<byte[]> pieces = [heading, .. first.Select(node => node.Steps), .. tree.Pieces()];
        var (text, length) = (GC.AllocateUninitializedArray<byte>(pieces.Sum(piece => piece.Length) + EndOf(0).Length), 0);
        foreach (var piece in pieces)
        {
            piece.CopyTo(text, length);
            length += piece.Length;
        }

        EndOf(Verifier.Checksum(text.AsSpan(0, length))).CopyTo(text, length);
        return text;
    }
}
